import { closest, distance } from "fastest-levenshtein";
import type { Graph } from "../graph/graph";
import { inForce } from "../graph/lookup/history";
import { lookUp } from "../graph/lookup/methods";
import { NONE } from "../graph/model/lists";
import type { MethodEntry, RubyModule } from "../graph/model/modules";
import { isCallable } from "../graph/model/modules";
import type { View } from "../graph/model/timeline";
import type { MissingTarget } from "../graph/records/steps";
import type { Unseen } from "../inference/absence/unseen-methods";
import { whyItMayHave } from "../inference/absence/unseen-methods";
import type { Inference } from "../inference/inference";
import type { SourceFile } from "../syntax/source-file";
import { USE, useKey } from "../syntax/uses";
import { MODIFIERS } from "../syntax/vocabulary";
import type { Doubted } from "./certainty";
import { handlingAround } from "./expectation";
import { viewpointOf } from "./verdict";

/** Where a load-time step finds no method or constant of the name that it is given: what could still have put one there. */
export function refusalOfTarget(inference: Inference, step: MissingTarget, file: SourceFile): Doubted | undefined {
  const { graph } = inference;
  const { module, name, time, node } = step;
  const view = { file, from: time, to: time };
  if (!isMissing(graph, step, view)) return undefined;
  const unseen = whyItMayHave(inference, module, name, { viewpoint: viewpointOf(inference, view, null), isLoadTimeStep: true });
  const doubts = [
    ...[...unseen].filter((doubt) => bearsOn(step, doubt)),
    ...(step.among === "own constants" ? module.constantGaps : NONE),
  ];
  return { doubts, handling: doubts.length > 0 ? undefined : handlingAround(inference, file, node) };
}

function isMissing(graph: Graph, { module, name, among, verb }: MissingTarget, view: View): boolean {
  if (among === "own constants")
    return !module.constants?.get(name)?.some(({ stamp }) => stamp.time <= view.to || stamp.file !== view.file);
  if (among === "own methods")
    return !inForce(module.methods.get(name) ?? [], module, view, graph.order).changes.some(isCallable);
  // A modifier does not look in the modules that are prepended.
  const lastPrepended = MODIFIERS.has(verb)
    ? module.chain[module.chain.findIndex((link) => link.module === module) - 1]
    : undefined;
  const starts = module.isClass ? [module] : [module, module.refined ?? graph.object];
  return starts.every((start) => {
    const options = start === module && lastPrepended ? { after: lastPrepended.module } : undefined;
    return !lookUp(graph, start, name, view, options).entries.some(isCallable);
  });
}

function bearsOn({ module, name, among, verb }: MissingTarget, { about, cause, place }: Unseen): boolean {
  if (about !== "any object" || place) return true;
  // `remove_method` looks in the class alone.
  if (among !== "ancestors") return false;
  // `alias plain_json to_json`, where an absent gem gives every object one. A near miss of the class's own is a slip.
  return cause !== "missing-gem" || (!MODIFIERS.has(verb) && !similarMethodOf(module, name) && !definesLater(module, name, verb));
}

/** An `alias` in front of its `def`, where that does not call the alias as a wrapper would. */
function definesLater({ methods }: RubyModule, name: string, verb: string): boolean {
  const aliases = [...methods].flatMap(([other, history]) =>
    history.some(({ body }) => body.kind === "generated" && body.aliasOf === name) ? other : [],
  );
  const isOriginal = ({ body }: MethodEntry): boolean =>
    body.kind === "def" && !aliases.some((each) => body.file.unitsUsing(useKey(USE.sentToSelf, each)).includes(body.def));
  return verb.startsWith("alias") && methods.get(name)?.some(isOriginal) === true;
}

/** The class's own method that a name looks like a slip for. */
export function similarMethodOf({ methods }: RubyModule, name: string): string | undefined {
  const isWritten = ({ kind, body }: MethodEntry): boolean =>
    kind === "definition" && !(body.kind === "generated" && body.aliasOf);
  const others = [...methods].flatMap(([other, entries]) => (other !== name && entries.some(isWritten) ? [other] : []));
  const similar = others.length > 0 ? closest(name, others.sort()) : undefined;
  return similar && distance(name, similar) <= Math.max(1, name.length / 2) ? similar : undefined;
}
