import type { Handler, Scope, Site } from "../inference/flow/flow";
import { ANY_TESTED, existenceOf } from "../inference/flow/tests";
import type { Inference } from "../inference/inference";
import { scopeOfEntry } from "../inference/scopes";
import { targetsOfCall } from "../inference/selves";
import type { Node } from "../syntax/nodes";
import { literalName } from "../syntax/reading";
import type { SourceFile } from "../syntax/source-file";
import { USE, useKey } from "../syntax/uses";

/** How ready the code around a call is for its refusal. */
export type Readiness = "expected" | "rescued" | undefined;

/** `isAbsent` says that the name is refused for not being there, rather than for its visibility. */
export function readinessAt(inference: Inference, site: Site<Node>, name: string, isAbsent: boolean): Readiness {
  for (let guard = site.guards; guard; guard = guard.outer) {
    const isOfName = guard.name === name || guard.name === ANY_TESTED || (isAbsent && guard.name === existenceOf(name));
    if (isOfName || (site.node.kind === "super" && guard.name === "super")) return "expected";
  }
  const all = [readinessOf(site.handlers), ...blocksAround(site.scope).flatMap((block) => readinessOfCallee(inference, block))];
  return all.includes("expected") ? "expected" : all.includes("rescued") ? "rescued" : undefined;
}

export function readinessOf(innermost: Handler | undefined): Readiness {
  let readiness: Readiness;
  for (let handler = innermost; handler; handler = handler.outer) {
    const names = handler.classes.map((each) => (each.kind === "constant" ? each.name : undefined));
    if (names.includes("NoMethodError") || names.includes("NameError")) return "expected";
    if (names.length > 0 && !names.some((name) => name === undefined || name === "StandardError" || name === "Exception"))
      continue;
    if (handler.isExpectation) return "expected";
    readiness = "rescued";
  }
  return readiness;
}

function blocksAround(scope: Scope): Scope[] {
  return scope.node.kind === "block" && scope.parent ? [scope, ...blocksAround(scope.parent)] : [];
}

/** A method may rescue around its `yield`. */
function readinessOfCallee(inference: Inference, { call, parent }: Scope): Readiness[] {
  if (call?.kind !== "call" || !parent) return [];
  const { targets } = targetsOfCall(inference, call, parent, inference.context(2));
  return targets.flatMap(({ entry }) => {
    const uses = entry.definedAt?.file.origin === "project" ? scopeOfEntry(inference, entry)?.blockUses : undefined;
    return uses?.map(({ handlers }) => readinessOf(handlers)) ?? [];
  });
}

/** A test that stubs a method calls the stub, whose visibility we can't tell. */
export function isStubbed({ libraries, units }: Inference, file: SourceFile, name: string): boolean {
  const key = useKey(USE.mentioned, name);
  return units.usingIn(file, key).some((def) =>
    units.flowOf(file, def).sites.some(({ node }) => {
      return (
        node.kind === "call" &&
        literalName(node.args[0]) === name &&
        libraries.some(({ stubbers }) => stubbers?.includes(node.name))
      );
    }),
  );
}

/** For a load-time step, which is no call site of its own. */
export function readinessAround({ units }: Inference, file: SourceFile, node: Node): Readiness {
  const { sites, keywordSites } = units.flowOf(file, null);
  const site = [...sites, ...keywordSites].find((each) => each.node.start <= node.start && node.end <= each.node.end);
  return readinessOf(site?.handlers);
}
