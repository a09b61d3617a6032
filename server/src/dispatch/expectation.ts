import type { Handler, Scope, Site } from "../inference/flow/flow";
import { assignedValueOf, bodyAround } from "../inference/flow/flow";
import { ANY_TESTED, existenceOf } from "../inference/flow/tests";
import type { Inference } from "../inference/inference";
import { entriesOf, scopeOfEntry } from "../inference/scopes";
import { targetsOfCall } from "../inference/selves";
import type { Node } from "../syntax/nodes";
import { contains } from "../syntax/reading";
import type { SourceFile } from "../syntax/source-file";
import { USE, useKey } from "../syntax/uses";

/** How ready the code around a call is for its refusal. Forwardable `tolerates` it, with a warning of its own. */
export type Handling = "expected" | "rescued" | "tolerated" | undefined;

/** `isAbsent` says that the name is refused for not being there, rather than for its visibility. */
export function handlingAt(
  inference: Inference,
  site: Site<Node>,
  name: string,
  isAbsent: boolean,
  errors = NAME_ERRORS,
): Handling {
  for (let guard = site.guards; guard; guard = guard.outer) {
    const isOfName = guard.name === name || guard.name === ANY_TESTED || (isAbsent && guard.name === existenceOf(name));
    if (isOfName || (site.node.kind === "super" && guard.name === "super")) return "expected";
  }
  const all = handlingsAt(inference, site, MAX_HANDOVERS, errors);
  return all.includes("expected") ? "expected" : all.includes("rescued") ? "rescued" : undefined;
}

const NAME_ERRORS: readonly string[] = ["NoMethodError", "NameError"];

export function handlingOf(innermost: Handler | undefined, errors = NAME_ERRORS): Handling {
  let handling: Handling;
  for (let handler = innermost; handler; handler = handler.outer) {
    const names = handler.classes.map((each) => (each.kind === "constant" ? each.name : undefined));
    if (errors.some((error) => names.includes(error))) return "expected";
    if (names.length > 0 && !names.some((name) => name === undefined || name === "StandardError" || name === "Exception"))
      continue;
    if (handler.isExpectation) return "expected";
    handling = "rescued";
  }
  return handling;
}

function blocksAround(scope: Scope): Scope[] {
  return scope.node.kind === "block" && scope.parent ? [scope, ...blocksAround(scope.parent)] : [];
}

/** A block or a helper is followed to the code that runs it through this many others. */
const MAX_HANDOVERS = 3;

function handlingsAt(inference: Inference, { handlers, scope }: Site<Node>, left: number, errors: readonly string[]): Handling[] {
  if (left === 0) return [handlingOf(handlers, errors)];
  const blocks = blocksAround(scope);
  const runners = [...blocks, bodyAround(scope)].flatMap((code) => sitesRunning(inference, code));
  // Only an assertion speaks for all who run the code. One caller's `rescue` does nothing for the others.
  const isAsserted =
    runners.some((site) => hasAssertion(site) && handlingOf(site.handlers, errors) === "expected") ||
    (scope.flow.file.isTest && runners.some((site) => handlingsAt(inference, site, left - 1, errors).includes("expected")));
  const yields = blocks
    .flatMap((block) => yieldsTo(inference, block))
    .flatMap((site) => handlingsAtYield(inference, site, left - 1, errors));
  return [isAsserted ? "expected" : handlingOf(handlers, errors), ...yields];
}

function hasAssertion({ handlers }: Site<Node>): boolean {
  for (let handler = handlers; handler; handler = handler.outer) if (handler.isExpectation) return true;
  return false;
}

/** A method may rescue around its `yield`, or pass its block on to one that does. */
function handlingsAtYield(
  inference: Inference,
  { node, scope, handlers }: Site<Node>,
  left: number,
  errors: readonly string[],
): Handling[] {
  const passedOn =
    left > 0 ? [...(node.kind === "call" && node.block ? [{ call: node, parent: scope }] : []), ...blocksAround(scope)] : [];
  const further = passedOn.flatMap((block) => yieldsTo(inference, block));
  return [handlingOf(handlers, errors), ...further.flatMap((site) => handlingsAtYield(inference, site, left - 1, errors))];
}

function yieldsTo(inference: Inference, { call, parent }: Pick<Scope, "call" | "parent">): Site<Node>[] {
  if (call?.kind !== "call" || !parent) return [];
  const { targets } = targetsOfCall(inference, call, parent, inference.context(2));
  return targets.flatMap(({ entry }) =>
    entry.definedAt?.file.origin === "project" ? (scopeOfEntry(inference, entry)?.blockUses ?? []) : [],
  );
}

/** The places in the same file that run a method, a `let` or a lambda by its name. */
function sitesRunning({ units }: Inference, code: Scope): Site<Node>[] {
  const { flow, node, call } = code;
  const lambda = call?.kind === "call" && (call.name === "lambda" || call.name === "proc" || call.name === "new") ? call : node;
  const uses = flow.assertedLocals.filter((site) => assignedValueOf(site.node) === lambda);
  const names = new Set(entriesOf(code).flatMap(({ name }) => (name === "subject" ? [name, "is_expected"] : name)));
  const defs = new Set(
    [...names].flatMap((name) => [USE.sentToSelf, USE.sent].flatMap((kind) => units.usingIn(flow.file, useKey(kind, name)))),
  );
  const calls = [...defs].flatMap((def) =>
    units.flowOf(flow.file, def).sites.filter((site) => site.node.kind === "call" && names.has(site.node.name)),
  );
  // A `let` is called from the group that it stands in.
  const group =
    node.kind === "block" &&
    code.parent?.node.kind === "block" &&
    code.parent.call?.kind === "call" &&
    !code.parent.call.name.startsWith("shared")
      ? code.parent.node
      : undefined;
  return [...uses, ...calls.filter((site) => !group || contains(group, site.node.start))];
}

/** For a load-time step, which is no call site of its own. */
export function handlingAround({ units }: Inference, file: SourceFile, node: Node): Handling {
  const { sites, keywordSites } = units.flowAround(file, node);
  const site = [...sites, ...keywordSites].find((each) => each.node.start <= node.start && node.end <= each.node.end);
  return handlingOf(site?.handlers);
}
