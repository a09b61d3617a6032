import type { Viewpoint } from "../graph/gaps/gap";
import { gapsAffectingConstant } from "../graph/gaps/reach";
import type { Graph } from "../graph/graph";
import { inherits } from "../graph/lookup/ancestry";
import { ConstantFinder } from "../graph/lookup/constants";
import { inForce } from "../graph/lookup/history";
import { lookUp } from "../graph/lookup/methods";
import { NONE } from "../graph/model/lists";
import type { MethodEntry, Place, RubyModule } from "../graph/model/modules";
import type { View } from "../graph/model/timeline";
import { traceOf } from "../graph/records/traces";
import type { Doubt } from "../inference/doubts";
import { doubtOf } from "../inference/doubts";
import type { Site } from "../inference/flow/flow";
import type { Context, Inference } from "../inference/inference";
import { nestingOf, viewOf } from "../inference/scopes";
import type { Constant } from "../syntax/nodes";
import type { Handling } from "./expectation";
import { handlingAt } from "./expectation";
import { viewpointOf } from "./verdict";

export interface ConstantRefusal {
  node: Constant;
  owner: RubyModule;
  hiddenAt: Place;
  handling: Handling;
  /** What could still let the reference through. */
  doubts: readonly Doubt[];
}

/** Where `Scope::Name` names a private constant, for every module that the scope is known to be. */
export function refusalOfConstant(inference: Inference, site: Site<Constant>, context: Context): ConstantRefusal | undefined {
  const { graph, stubs } = inference;
  const { node, scope } = site;
  const view = viewOf(site);
  if (!view) return undefined;
  const type = node.scope ? inference.typeOf(node.scope, scope, context) : undefined;
  const holders = type?.alternatives.flatMap(({ module: { attached }, isExact }) => {
    return attached?.kind === "module" ? (isExact ? [attached] : (graph.familyOf(attached) ?? [undefined])) : [undefined];
  }) ?? [graph.object];
  const viewpoint = viewpointOf(inference, view, scope.flow.def);
  const refusals = holders.map((holder) => holder && refusalBy(graph, holder, node.name, viewpoint));
  const [first] = refusals;
  if (!first || refusals.includes(undefined)) return undefined;
  const doubts = [
    ...(type?.doubts ?? NONE),
    stubs.ofConstant(view.file, node) ?? [],
    ...refusals.map((each) => each?.doubts ?? []),
  ];
  return { ...first, node, handling: handlingAt(inference, site, node.name, false), doubts: doubts.flat() };
}

function refusalBy(
  graph: Graph,
  holder: RubyModule,
  name: string,
  from: Viewpoint,
): Pick<ConstantRefusal, "owner" | "hiddenAt" | "doubts"> | undefined {
  const { view } = from;
  const found = new ConstantFinder(graph, view.file).scoped(holder, name);
  const history = found?.owner.constantVisibilities?.get(name);
  if (!found || !history) return undefined;
  const { owner, stamp } = found;
  const { changes, mayBeNone } = inForce(history, owner, view, graph.order);
  const [latest] = changes;
  if (!latest || !changes.every(({ isPrivate }) => isPrivate)) return undefined;
  // `autoload :Grid`: the file that gives the constant hides it before the lookup ends.
  const comesWithIt = latest.stamp.file === stamp.file && stamp.file !== view.file && latest.stamp.region === stamp.region;
  const doubts: Doubt[] = [
    ...(mayBeNone && !comesWithIt ? [doubtOf("load-order", `${name} may not be private yet`, latest.place)] : []),
    ...gapsAffectingConstant(graph, holder, owner, name, from),
    ...hooksOf(graph, holder, view).map(({ definedAt }) => doubtOf("method-missing", "a `const_missing` may take it", definedAt)),
  ];
  return { owner, hiddenAt: latest.place, doubts };
}

/** As with methods, the refusal goes to a hook first. Those that gems give every module end in the same error. */
export function hooksOf(graph: Graph, holder: RubyModule, view: View): MethodEntry[] {
  return lookUp(graph, graph.singletonOf(holder), "const_missing", view).entries.filter(
    ({ definedAt, owner }) => definedAt?.file.origin === "project" || (definedAt && !inherits(graph.core("Class"), owner)),
  );
}

/** The modules around the code, whose own constants count, and those whose ancestors' do. Undefined where one is not known. */
export function holdersSearched(
  inference: Inference,
  { node, scope }: Site<Constant>,
  context: Context,
): { lexical: RubyModule[]; innermost: RubyModule[] } | undefined {
  const { graph } = inference;
  if (node.rooted) return { lexical: [], innermost: [graph.object] };
  if (node.scope) {
    const { alternatives, doubts } = inference.typeOf(node.scope, scope, context);
    const families = alternatives.map(({ module: { attached }, isExact }) =>
      attached?.kind !== "module" || attached.origin === "unresolved"
        ? undefined
        : isExact
          ? [attached]
          : graph.familyOf(attached),
    );
    const isKnown = doubts.length === 0 && families.length > 0 && !families.includes(undefined);
    return isKnown ? { lexical: [], innermost: (families as RubyModule[][]).flat() } : undefined;
  }
  const lexical: RubyModule[] = [];
  for (let nesting = nestingOf(graph, scope); nesting.parent; nesting = nesting.parent) {
    if (!nesting.module) return undefined;
    lexical.push(nesting.module);
  }
  const [first] = lexical;
  // Inside `class << self`, Ruby searches what the class extends, and then the class's own ancestors.
  const attached = first?.attached?.kind === "module" ? [first.attached] : NONE;
  // A template is compiled into the class of its view.
  const view = first ? undefined : traceOf(scope.flow.file.program).keptSelf?.module;
  return { lexical, innermost: [...(first ? [first] : view ? [view] : NONE), ...attached, graph.object] };
}
