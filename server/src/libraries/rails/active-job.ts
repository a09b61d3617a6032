import { someAncestor } from "../../graph/lookup/ancestry";
import type { Inference } from "../../inference/inference";
import { receiverOf } from "../../inference/selves";
import type { Type } from "../../inference/types";
import { instancesOf } from "../../inference/values";
import type { Call } from "../../syntax/nodes";
import { withoutParentheses } from "../../syntax/reading";
import type { SourceFile } from "../../syntax/source-file";
import { USE, useKey } from "../../syntax/uses";
import { MUTATORS } from "../../syntax/vocabulary";
import type { Library } from "../library";

/** Active Job's, and Sidekiq's. The last two take a time first. */
const ENQUEUERS = ["perform_later", "perform_now", "perform_async", "perform_inline", "perform_in", "perform_at"];

/** A job's class methods hand their arguments to `perform`. */
export function activeJob(): Library {
  return {
    macros: {},
    senders: ENQUEUERS,
    callsRunning: (name) => (name === "perform" ? ENQUEUERS : undefined),
    sendsBy({ node, scope }, inference) {
      const written = node.receiver && withoutParentheses(node.receiver);
      const job = written?.kind === "call" && written.name === "set" ? written : node;
      const isOwn = inference.graph.owners.get(node.name)?.some(({ home }) => home?.origin === "project");
      if (job.receiver?.kind !== "constant" || isOwn) return undefined;
      // Sidekiq passes a hash of keywords on as a plain argument.
      const isPlain = /_(?:later|now)$/.test(node.name) || node.args.at(-1)?.kind !== "hash";
      const args =
        isPlain &&
        node.args[0]?.kind !== "splat" &&
        !mayChangeArguments(inference, receiverOf(inference, job, scope, inference.context(1)))
          ? node.args.slice(Number(/_(?:in|at)$/.test(node.name)))
          : null;
      return [
        {
          name: "perform",
          written: node,
          route: "macro",
          args,
          recipient: (context) => instancesOf(receiverOf(inference, job, scope, context), true),
        },
      ];
    },
  };
}

/** A callback may add to a job's `arguments` before `perform` gets them. */
function mayChangeArguments({ units }: Inference, jobs: Type): boolean {
  const users = [USE.sent, USE.sentToSelf].flatMap((kind) =>
    ["arguments", "arguments="].flatMap((name) => units.filesUsing(useKey(kind, name))),
  );
  const changes = (file: SourceFile): boolean =>
    [null, ...file.defs].some((def) =>
      units.flowOf(file, def).sites.some(({ node }) => node.kind === "call" && changesArguments(node)),
    );
  return jobs.alternatives.some(({ module }) =>
    someAncestor(module.named, ({ home }) => home?.origin === "project" && users.includes(home) && changes(home)),
  );
}

function changesArguments({ name, receiver }: Call): boolean {
  return name === "arguments=" || (receiver?.kind === "call" && receiver.name === "arguments" && MUTATORS.test(name));
}
