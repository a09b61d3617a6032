import { descendsFrom, someAncestor } from "../../graph/lookup/ancestry";
import { ConstantFinder } from "../../graph/lookup/constants";
import { doubtOf } from "../../inference/doubts";
import { alternativeOf, kindOf, only, unknownFor } from "../../inference/types";
import type { Library } from "../library";

/** A mailer's class answers each of its public instance methods with a delivery, through `method_missing`. */
export function actionMailer(): Library {
  return {
    macros: {},
    resultOf({ name }, receiver, { graph }) {
      const mailer = receiver?.module.attached;
      if (!receiver || name === "new" || mailer?.kind !== "module" || !descendsFrom(mailer, "ActionMailer::Base"))
        return undefined;
      // `with` gives an object that answers the same actions.
      if (name === "with") return only(receiver);
      const delivery = new ConstantFinder(graph, undefined).path(graph.topLevel, "ActionMailer::MessageDelivery");
      const isAction = someAncestor(mailer, ({ home, methods }) => home?.origin === "project" && methods.has(name));
      return delivery && isAction
        ? kindOf(delivery)
        : unknownFor(doubtOf("method-missing", "a mailer's class answers with a delivery"));
    },
    handsOn({ module: { attached }, isExact }) {
      return attached?.kind === "module" && descendsFrom(attached, "ActionMailer::Base")
        ? [alternativeOf(attached, isExact)]
        : undefined;
    },
    passesRefusalsOn(module, name, { attached: mailer }) {
      if ((module.attached?.label ?? module.label) !== "ActionMailer::Base") return false;
      return (
        mailer?.kind !== "module" || !someAncestor(mailer, ({ home, methods }) => home?.origin === "project" && methods.has(name))
      );
    },
  };
}
