import { dispatch } from "../dispatch/dispatch";
import { messagesOf } from "../dispatch/messages";
import { isSentByPeer } from "../dispatch/verdict";
import { inForce } from "../graph/lookup/history";
import { type MethodEntry, methodLabel, type Visibility } from "../graph/model/modules";
import { FINAL_VIEW } from "../graph/model/timeline";
import { traceOf } from "../graph/records/traces";
import type { Site } from "../inference/flow/flow";
import type { Inference } from "../inference/inference";
import type { Call, Def } from "../syntax/nodes";
import { USE, useKey } from "../syntax/uses";
import { type Fix, type Fixer, insert, type Workbench } from "./fix";
import { removeStatement, statementAt } from "./statements";
import { changeVisibility } from "./visibility-edits";

/** A request for code actions must stay quick, so of a common word only so many units are looked at. */
const MAX_UNITS = 150;

/** On a `def`: each other visibility, with the number of known callers that it would break. */
export function visibilityChoices(bench: Workbench, def: Def): Fix[] {
  const { graph } = bench.inference;
  const [defined] = traceOf(def).entries;
  const inForceNow = defined
    ? inForce(defined.owner.methods.get(defined.name) ?? [], defined.owner, FINAL_VIEW, graph.order).changes
    : [];
  const [entry] = inForceNow;
  if (!entry || inForceNow.length > 1 || entry.body !== defined?.body || entry.name === "initialize") return [];
  const callers = outsideCallersOf(bench.inference, entry);
  return (["private", "protected", "public"] as const).flatMap((visibility) => {
    const edits = visibility === entry.visibility ? undefined : changeVisibility(bench, entry, visibility);
    const broken = callers.broken[visibility];
    const count = `${callers.isPartial ? "at least " : ""}${broken} known ${broken === 1 ? "caller" : "callers"}`;
    const effect =
      visibility === "public" ? "" : broken > 0 || callers.isPartial ? ` (breaks ${count})` : " (breaks no known caller)";
    return edits
      ? [{ title: `Make \`${methodLabel(entry.owner, entry.name)}\` ${visibility}${effect}`, edits, isSafe: false }]
      : [];
  });
}

/** For a `def self.name` under `private`, unless something calls it from outside. */
export const usePrivateClassMethod: Fixer = ({ subject, file }, bench) => {
  if (!subject || !("kind" in subject)) return undefined;
  const isUnused = (entry: MethodEntry | undefined): boolean =>
    entry !== undefined && outsideCallersOf(bench.inference, entry).broken.private === 0;
  if (subject.kind === "ignored-section") {
    const isPlain =
      subject.modifier.node.kind === "call" &&
      subject.modifier.node.name === "private" &&
      statementAt(bench, { file, node: subject.node })?.node === subject.node;
    return isPlain && isUnused(subject.entry)
      ? { title: "Use `private_class_method`", edits: [insert(file, subject.node.start, "private_class_method ")], isSafe: false }
      : undefined;
  }
  const statement =
    subject.kind === "idle-modifier" && subject.verb === "private_class_method"
      ? statementAt(bench, { file, node: subject.node })
      : undefined;
  const defs =
    statement?.siblings.filter(
      (each): each is Def => each.kind === "def" && each.target?.kind === "self" && each.start > subject.node.start,
    ) ?? [];
  if (!statement || defs.length === 0 || !defs.every((def) => isUnused(traceOf(def).entries[0]))) return undefined;
  const edits = [removeStatement(statement), ...defs.map((def) => insert(file, def.start, "private_class_method "))];
  return { title: "Write `private_class_method` in front of each class method below", edits, isSafe: false };
};

/** How many calls that now run the method each visibility would refuse. */
function outsideCallersOf(inference: Inference, entry: MethodEntry): { broken: Record<Visibility, number>; isPartial: boolean } {
  const { graph, units } = inference;
  const { name } = entry;
  const users = [...units.using(useKey(USE.sent, name)), ...units.using(useKey(USE.mentioned, name))];
  const isUnique = graph.owners.get(name)?.length === 1 && !graph.builtIns.hasPublicMethod(name);
  const broken = { public: 0, protected: 0, private: 0 };
  for (const flow of new Set(users.slice(0, MAX_UNITS).map(({ file, def }) => units.flowOf(file, def)))) {
    const messages = flow.sites.flatMap((site) => (site.node.kind === "call" ? messagesOf(inference, site as Site<Call>) : []));
    for (const message of messages) {
      if (message.name !== name || !["receiver", "symbol", "public_send"].includes(message.route)) continue;
      const { cases, attempt, isClosed, refusal } = dispatch(inference, message, inference.context());
      const reaches = cases.some(({ verdict }) => verdict.kind !== "missing" && verdict.entries.includes(entry));
      if (!attempt || refusal || !(reaches || (isUnique && !isClosed))) continue;
      broken.private++;
      if (message.route !== "receiver" || isSentByPeer(inference, entry, attempt.sender()) !== true) broken.protected++;
    }
  }
  return { broken, isPartial: users.length > MAX_UNITS };
}
