import { NONE } from "../../graph/model/lists";
import type { MethodEntry } from "../../graph/model/modules";
import type { GivenName } from "../../inference/conventions";
import type { Expression, Site } from "../../inference/flow/flow";
import type { Inference } from "../../inference/inference";
import { spellingsIn } from "../../inference/spellings";
import { mayHaveString } from "../../syntax/facts";
import type { Call, Node } from "../../syntax/nodes";
import { dispatch } from "../dispatch";
import { messagesNamedBy, namesGivenTo } from "../names/given-names";
import type { Reach, Sought } from "./reach";
import { reachOf } from "./reach";
/** `where(title: …)` and `includes(:author)` name a column or an association, and `update(state: …)` a writer. */
export function placesNamingAsData(inference: Inference, entry: MethodEntry, sought: Sought): (Expression & { reach: Reach })[] {
  const { name, body, definedAt } = entry;
  const isWriter = name.endsWith("=");
  if (!isWriter && body.kind !== "generated") return [];
  const stem = name.replace(/=$/, "");
  inference.units.readAll();
  const files = inference.graph.loadPath.files.filter(({ origin, facts }) => origin === "project" && mayHaveString(facts, stem));
  const flows = files.flatMap((file) => {
    const defs = (spellingsIn(file).literals.get(stem) ?? NONE).map((node) => inference.units.flowAround(file, node));
    return [...new Set(defs)];
  });
  return flows
    .flatMap(({ sites }) => sites.filter((site): site is Site<Call> => site.node.kind === "call"))
    .flatMap((site) => {
      const { scope } = site;
      if (!isWriter) {
        const isIt = (given: GivenName): boolean => given.entry?.name === name && given.entry.definedAt?.node === definedAt?.node;
        return namesGivenTo(inference, site)
          .filter(isIt)
          .map(({ written }) => ({ node: written, scope, reach: "proven" as Reach }));
      }
      // In `update(state:)`, the one word is a local too.
      const isShorthand = (key: Node): boolean =>
        site.node.args.some(
          (each) =>
            each.kind === "hash" &&
            each.entries.some((pair) => pair.kind === "pair" && pair.key === key && pair.value.start === key.start),
        );
      return messagesNamedBy(inference, site)
        .filter((message) => message.name === name && !isShorthand(message.written))
        .flatMap((message) => {
          const isOfIt = reachOf(inference, dispatch(inference, message, inference.context(), false), sought) === "likely";
          // A gem may take a key out first.
          return isOfIt ? { node: message.written, scope, reach: "possible" as Reach } : [];
        });
    });
}
