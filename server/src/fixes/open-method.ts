import type { Outcome } from "../dispatch/outcome";
import { isSentByPeer } from "../dispatch/verdict";
import { inherits } from "../graph/lookup/ancestry";
import { lookUp } from "../graph/lookup/methods";
import { isCallable, type MethodEntry, methodLabel, type Visibility } from "../graph/model/modules";
import { isOpen } from "../inference/types";
import { combined, type Edit, type FixContext, type Fixer, hiddenCallOf } from "./fix";
import { changeVisibility } from "./visibility-edits";

export const makeProtected: Fixer = (problem, context) => {
  const outcome = hiddenCallOf(problem);
  const sender = outcome?.attempt?.sender();
  if (!outcome || !sender || isOpen(sender) || outcome.message.route !== "receiver" || outcome.refusal?.reason !== "private")
    return undefined;
  if (!entriesInTheWay(context, outcome).every((entry) => isSentByPeer(context.inference, entry, sender))) return undefined;
  const edits = openTo(context, outcome, "protected");
  return edits && { title: `Make \`${labelOf(outcome)}\` protected`, edits, isSafe: false };
};

export const makePublic: Fixer = (problem, context) => {
  const outcome =
    problem.rule.name === "respond-to-private" && problem.subject && "message" in problem.subject
      ? problem.subject
      : hiddenCallOf(problem);
  const edits = outcome && openTo(context, outcome, "public");
  return (
    edits && {
      title: `Make \`${labelOf(outcome)}\` public${cautionFor(context, entriesInTheWay(context, outcome))}`,
      edits,
      isSafe: false,
    }
  );
};

export function cautionFor({ inference: { graph, libraries } }: FixContext, entries: readonly MethodEntry[]): string {
  const mayBeAction = entries.some(({ owner }) => libraries.some((library) => library.hasActions?.(owner, graph)));
  return mayBeAction ? " (caution: a controller's public method can become an action)" : "";
}

/** Edits that give that visibility to each method in the call's way. None is made inside a gem. */
export function openTo(context: FixContext, outcome: Outcome, visibility: Visibility): Edit[] | undefined {
  const entries = entriesInTheWay(context, outcome).filter((entry) => entry.visibility !== visibility);
  const isUnknown = outcome.cases.some(({ verdict }) => verdict.kind === "refused" && verdict.reason === "undef");
  if (entries.length === 0 || isUnknown || entries.some((entry) => isOpenedAndRemovedBelow(context, entry))) return undefined;
  // Two names of one list can't both be taken out of it by separate edits, but can both be set again after it.
  return (
    combined(entries.map((entry) => changeVisibility(context, entry, visibility))) ??
    combined(entries.map((entry) => changeVisibility(context, entry, visibility, true)))
  );
}

/** Once the method is public, a subclass's `public :name` adds no entry, and the `remove_method` of that entry raises. */
function isOpenedAndRemovedBelow({ inference: { graph } }: FixContext, { owner, name }: MethodEntry): boolean {
  const isSo = (history: readonly MethodEntry[] = []): boolean =>
    history.some(({ kind }, index) => kind === "removal" && history[index - 1]?.kind === "override");
  return (
    graph.owners.get(name)?.some((other) => other !== owner && inherits(other, owner) && isSo(other.methods.get(name))) === true
  );
}

/** With `order.total += 1`, the reader and the writer both. */
export function entriesInTheWay({ inference: { graph } }: FixContext, { cases, message, attempt }: Outcome): MethodEntry[] {
  const { node, scope } = message.site;
  const partners = scope.flow.sites.flatMap((site) =>
    site.node.kind === "call" && node === message.written && node.kind === "call" && site.node.nameStart === node.nameStart
      ? [site.node.name]
      : [],
  );
  const names = new Set([message.name, ...partners]);
  const found = cases.flatMap(({ receiver }) =>
    attempt ? [...names].flatMap((name) => lookUp(graph, receiver, name, attempt.view, attempt.options).entries) : [],
  );
  return [...new Set(found)].filter((entry) => isCallable(entry) && entry.visibility !== "public");
}

export function labelOf({ cases, message }: Outcome): string {
  const owners = new Set(
    cases.flatMap(({ verdict }) => (verdict.kind === "missing" ? [] : verdict.entries.map(({ owner }) => owner))),
  );
  const [owner] = owners;
  return owner && owners.size === 1 ? methodLabel(owner, message.name) : message.name;
}
