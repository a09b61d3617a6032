import type { Outcome } from "../dispatch/dispatch";
import { isSentByPeer } from "../dispatch/verdict";
import { lookUp } from "../graph/lookup/methods";
import { isCallable, type MethodEntry, methodLabel, type Visibility } from "../graph/model/modules";
import { combined, type Edit, type Fixer, hiddenCallOf, type Workbench } from "./fix";
import { changeVisibility } from "./visibility-edits";

export const makeProtected: Fixer = (problem, bench) => {
  const outcome = hiddenCallOf(problem);
  const sender = outcome?.attempt?.sender();
  if (!outcome || !sender || sender.isOpen || outcome.message.route !== "receiver" || outcome.refusal?.reason !== "private")
    return undefined;
  if (!entriesInTheWay(bench, outcome).every((entry) => isSentByPeer(bench.inference, entry, sender))) return undefined;
  const edits = openTo(bench, outcome, "protected");
  return edits && { title: `Make \`${labelOf(outcome)}\` protected`, edits, isSafe: false };
};

export const makePublic: Fixer = (problem, bench) => {
  const outcome =
    problem.rule.name === "respond-to-private" && problem.subject && "message" in problem.subject
      ? problem.subject
      : hiddenCallOf(problem);
  const edits = outcome && openTo(bench, outcome, "public");
  return edits && { title: `Make \`${labelOf(outcome)}\` public`, edits, isSafe: false };
};

/** Edits that give that visibility to each method in the call's way. None is made inside a gem. */
export function openTo(bench: Workbench, outcome: Outcome, visibility: Visibility): Edit[] | undefined {
  const entries = entriesInTheWay(bench, outcome).filter((entry) => entry.visibility !== visibility);
  const isUnknown = outcome.cases.some(({ verdict }) => verdict.kind === "refused" && verdict.reason === "undef");
  if (entries.length === 0 || isUnknown) return undefined;
  // Two names of one list can't both be taken out of it by separate edits, but can both be set again after it.
  return (
    combined(entries.map((entry) => changeVisibility(bench, entry, visibility))) ??
    combined(entries.map((entry) => changeVisibility(bench, entry, visibility, true)))
  );
}

/** With `order.total += 1`, the reader and the writer both. */
function entriesInTheWay({ inference: { graph } }: Workbench, { cases, message, attempt }: Outcome): MethodEntry[] {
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
