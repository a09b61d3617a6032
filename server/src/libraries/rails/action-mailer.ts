import { inheritsFrom, someAncestor } from "../../graph/lookup/ancestry";
import { doubtOf } from "../../inference/doubts";
import { unknownFor } from "../../inference/types";
import type { Library } from "../library";

/** A mailer's class answers each of its public instance methods with a delivery, through `method_missing`. */
export function actionMailer(): Library {
  return {
    macros: {},
    resultOf({ name }, receiver) {
      const mailer = receiver?.module.attached;
      return name !== "new" && mailer?.kind === "module" && inheritsFrom(mailer, "ActionMailer::Base")
        ? unknownFor(doubtOf("method-missing", "a mailer's class answers with a delivery"))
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
