import { dispatch, type Outcome } from "../dispatch/dispatch";
import { messagesOf } from "../dispatch/messages";
import type { Graph } from "../graph/graph";
import { definitionsOf, type LookupOptions, lookUp } from "../graph/lookup/methods";
import { isCallable, type MethodEntry, type RubyModule } from "../graph/model/modules";
import { FINAL_VIEW, MAYBE_BUILT_IN, type View } from "../graph/model/timeline";
import { momentOf } from "../graph/records/traces";
import type { Flow, Scope, Site } from "../inference/flow/flow";
import type { Inference } from "../inference/inference";
import { entriesOf } from "../inference/scopes";
import type { Call, Node, Span } from "../syntax/nodes";
import { contains, literalName, nameSpan } from "../syntax/reading";
import type { SourceFile } from "../syntax/source-file";
import { DEFINERS } from "../syntax/vocabulary";

/** What there is to say of the method that is named at some place. Hover, go to definition and `explain` all show this. */
export interface Inspection {
  name: string;
  span: Span;
  walks: Walk[];
  /** Where the place is a call. */
  outcome: Outcome | undefined;
}

/** One lookup, as Ruby walks it. */
export interface Walk {
  receiver: RubyModule;
  name: string;
  /** Up to the ancestor that ends it. */
  steps: WalkStep[];
  /** What may be found: more than one entry where we can't tell. */
  entries: readonly MethodEntry[];
  /** The bodies behind those. */
  definitions: readonly MethodEntry[];
  /** The next method behind the one that is found. */
  overridden: MethodEntry | undefined;
}

export interface WalkStep {
  module: RubyModule;
  relation: "itself" | "singleton" | "prepended" | "included" | "extended" | "inherited" | "refinement";
  /** The class or module in whose own chain it stands. */
  holder: RubyModule;
  entries: readonly MethodEntry[];
}

export function walkOf(
  graph: Graph,
  receiver: RubyModule,
  name: string,
  view: View = FINAL_VIEW,
  options: LookupOptions = {},
): Walk {
  const steps: WalkStep[] = [];
  const { entries } = lookUp(graph, receiver, name, view, {
    ...options,
    onStep({ module, stamp }, holder, found) {
      // What the standard library would add, were it required, is noise unless it has the method.
      if (stamp !== MAYBE_BUILT_IN || found.length > 0)
        steps.push({ module, relation: relationOf(module, holder, receiver), holder, entries: found });
    },
  });
  const definitions = definitionsOf(graph, receiver, entries, view);
  const last = definitions.at(-1);
  const overridden =
    last &&
    lookUp(graph, receiver, name, view, { after: last.owner }).entries.find(
      (entry) => isCallable(entry) && entry.stamp !== MAYBE_BUILT_IN,
    );
  return { receiver, name, steps, entries, definitions, overridden };
}

function relationOf(module: RubyModule, holder: RubyModule, receiver: RubyModule): WalkStep["relation"] {
  if (module.refined) return "refinement";
  if (module === holder) return module !== receiver ? "inherited" : module.attached ? "singleton" : "itself";
  const indexOf = (sought: RubyModule): number => holder.chain.findIndex((link) => link.module === sought);
  return indexOf(module) < indexOf(holder) ? "prepended" : holder.attached ? "extended" : "included";
}

export function inspectAt(inference: Inference, file: SourceFile, offset: number): Inspection | undefined {
  const flow = inference.units.flowAround(file, { start: offset, end: offset });
  return inspectDef(inference, flow, offset) ?? inspectNamed(inference, flow, offset) ?? inspectCall(inference, flow, offset);
}

function inspectDef({ graph }: Inference, { scopes, file }: Flow, offset: number): Inspection | undefined {
  const scope = scopes.find(({ node }) => node.kind === "def" && contains(nameSpan(node), offset));
  const [first, ...others] = scope ? entriesOf(scope).filter(({ original }) => !original) : [];
  if (!scope || !first) return undefined;
  const owners = new Set([first, ...others].filter(({ name }) => name === first.name).map(({ owner }) => owner));
  return {
    name: first.name,
    span: nameSpan(scope.node),
    walks: [...owners].map((owner) => walkOf(graph, owner, first.name, { ...FINAL_VIEW, file })),
    outcome: undefined,
  };
}

/** A name given to `private`, `alias`, `undef`, `attr_reader` and their kin. */
function inspectNamed({ graph }: Inference, { sites, keywordSites, file }: Flow, offset: number): Inspection | undefined {
  for (const { node, scope } of [...keywordSites, ...sites]) {
    const isDefiner = node.kind === "call" && DEFINERS.has(node.name) && !node.name.includes("const");
    const names: readonly Node[] =
      node.kind === "alias" ? [node.name, node.original] : node.kind === "undef" ? node.names : isDefiner ? node.args : [];
    const written = names
      .flatMap((each) => (each.kind === "array" ? each.elements : [each]))
      .find((each) => each.kind === "literal" && contains(each, offset));
    const name = literalName(written);
    if (!written || name === undefined) continue;
    const modules = modulesActedOn(graph, node, scope).map((module) =>
      node.kind === "call" && /class_method|singleton/.test(node.name) ? graph.singletonOf(module) : module,
    );
    const defined = node.kind === "call" && node.name === "attr_writer" ? `${name}=` : name;
    const walks = modules.map((module) => walkOf(graph, module, defined, { ...FINAL_VIEW, file }));
    return walks.length > 0 ? { name: defined, span: nameSpan(written), walks, outcome: undefined } : undefined;
  }
  return undefined;
}

function modulesActedOn(graph: Graph, node: Node, scope: Scope): RubyModule[] {
  const values = momentOf(node.kind === "call" ? node : scope.node)?.values ?? [];
  return values.flatMap((value) => (value.kind === "module" ? [value] : value === graph.main ? [graph.object] : []));
}

function inspectCall(inference: Inference, { sites }: Flow, offset: number): Inspection | undefined {
  const near = sites.filter(({ node }) => node.kind !== "constant" && contains(node, offset));
  const messages = near
    .flatMap((site) => messagesOf(inference, site as Site<Call>))
    .filter(({ written }) => contains(written.kind === "literal" ? written : nameSpan(written), offset));
  // The range of `list[…]` covers its arguments, which may have something nearer to say.
  const widthOf = ({ written }: { written: Node }): number => nameSpan(written).end - nameSpan(written).start;
  const isInsideBrackets = ({ written }: { written: Node }): boolean =>
    written.kind === "call" && written.name.startsWith("[]") && offset > written.nameStart && offset < written.nameEnd - 1;
  const outcomes = messages
    .filter((each) => !isInsideBrackets(each))
    .sort((left, right) => widthOf(left) - widthOf(right))
    .map((message) => dispatch(inference, message, inference.context()));
  const outcome = outcomes.find(({ refusal }) => refusal) ?? outcomes[0];
  if (!outcome?.attempt) return undefined;
  const { name, view, options } = outcome.attempt;
  const walks = outcome.cases.map(({ receiver }) => walkOf(inference.graph, receiver, name, view, options));
  return walks.length > 0 ? { name, span: nameSpan(outcome.message.written), walks, outcome } : undefined;
}
