import { isAtLeast } from "../graph/built-ins/built-ins";
import { readAt, type Scope } from "../inference/flow/flow";
import { isOpen } from "../inference/types";
import type { Node } from "../syntax/nodes";
import { isSentToSelf, withoutParentheses } from "../syntax/reading";
import { type Fixer, hiddenCallOf, replace } from "./fix";

const KEYWORDS =
  /^(?:[A-Z].*|class|module|def|end|if|unless|while|until|for|in|do|then|case|when|else|begin|next|break|return|self|nil|true|false|not|and|or|redo|retry|super|yield|alias|undef|ensure|rescue)$/;

export const dropReceiver: Fixer = (problem, { inference }) => {
  const outcome = hiddenCallOf(problem);
  const call = outcome?.message.site.node;
  if (!outcome?.attempt || outcome.message.route !== "receiver" || call?.kind !== "call" || !call.receiver) return undefined;
  const { scope } = outcome.message.site;
  const isSelf = isSelfInEffect(call.receiver, scope);
  // `Report.cache` inside a class method of Report. For a subclass the receiver would change, so it is not applied unseen.
  const sender = outcome.attempt.sender();
  const isOwnName =
    call.receiver.kind === "constant" &&
    !isOpen(sender) &&
    sender.alternatives.every(({ module }) => module.attached && outcome.cases.every(({ receiver }) => receiver === module));
  if (!isSelf && !isOwnName) return undefined;

  const { file } = problem;
  const isShadowed = KEYWORDS.test(call.name) || hasLocal(scope, call.name);
  if (call.form === "named" && !isShadowed) {
    return {
      title: `Call \`${call.name}\` without the receiver`,
      edits: [replace(file, { start: call.receiver.start, end: call.nameStart }, "")],
      isSafe: isSelf,
    };
  }
  const isSelfAllowed = isAtLeast(inference.graph.rubyVersion, "2.7") || call.form === "setter" || call.form === "index-setter";
  return isSelfAllowed
    ? { title: `Call \`${call.name}\` on a literal \`self\``, edits: [replace(file, call.receiver, "self")], isSafe: isSelf }
    : undefined;
};

function isSelfInEffect(written: Node, scope: Scope): boolean {
  const node = withoutParentheses(written);
  if (node.kind === "call") return node.name === "itself" && isSentToSelf(node);
  const binding = node.kind === "local" ? readAt(node)?.binding : undefined;
  return (
    node.kind === "self" || (binding?.kind === "value" && binding.value.scope === scope && binding.value.node.kind === "self")
  );
}

function hasLocal(scope: Scope | undefined, name: string): boolean {
  return scope !== undefined && (scope.locals.includes(name) || (scope.node.kind === "block" && hasLocal(scope.parent, name)));
}
