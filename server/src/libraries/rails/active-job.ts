import { receiverOf } from "../../inference/selves";
import { instancesOf } from "../../inference/values";
import { withoutParentheses } from "../../syntax/reading";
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
      const args = isPlain && node.args[0]?.kind !== "splat" ? node.args.slice(Number(/_(?:in|at)$/.test(node.name))) : null;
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
