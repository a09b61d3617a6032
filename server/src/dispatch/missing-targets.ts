import { isStandardFeature } from "../graph/built-ins/built-ins";
import { gapsAffecting } from "../graph/gaps/reach";
import type { Graph } from "../graph/graph";
import { isNamedAfter } from "../graph/loading/load-path";
import { inherits, linksOf } from "../graph/lookup/ancestry";
import { inForce } from "../graph/lookup/history";
import { lookUp } from "../graph/lookup/methods";
import { NONE } from "../graph/model/lists";
import type { RubyModule } from "../graph/model/modules";
import { isCallable } from "../graph/model/modules";
import { MAYBE_BUILT_IN } from "../graph/model/timeline";
import type { MissingTarget } from "../graph/records/steps";
import type { Inference } from "../inference/inference";
import type { SourceFile } from "../syntax/source-file";
import { MODIFIERS } from "../syntax/vocabulary";
import { viewpointOf } from "./verdict";

/** Whether a load-time step surely raises for want of the method or the constant that it names. */
export function isSurelyMissing(
  inference: Inference,
  { module, name, among, time, verb }: MissingTarget,
  file: SourceFile,
): boolean {
  const { graph } = inference;
  const view = { file, from: time, to: time };
  const searched =
    among === "ancestors" ? linksOf(module).flatMap((link) => (link.stamp === MAYBE_BUILT_IN ? [] : link.module)) : [module];
  const attached = module.attached?.kind === "module" ? module.attached : undefined;
  if (searched.some((each) => mayHaveMore(graph, each, module)) || mayReopenUnreadClass(graph, attached ?? module, file))
    return false;
  if (gapsAffecting(graph, module, name, NONE, viewpointOf(inference, view, null)).length > 0) return false;
  if (among === "own constants") {
    const isSet = module.constants?.get(name)?.some(({ stamp }) => stamp.time <= view.to || stamp.file !== view.file);
    return !isSet && module.constantGaps.length === 0;
  }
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

/** Gems and the standard library differ by version and may be written in C, and an unread gem may add to any class. */
function mayHaveMore(graph: Graph, ancestor: RubyModule, module: RubyModule): boolean {
  const named = ancestor.attached?.kind === "module" ? ancestor.attached : ancestor;
  const isShared = inherits(graph.core("Class"), ancestor) && ancestor !== module;
  if (!isShared && named.macroGaps.length > 0) return true;
  return (
    named.home?.origin === "gem" ||
    named.origin === "library" ||
    (ancestor === module && named.origin === "core" && graph.gaps.absentCode.length > 0)
  );
}

/** `require "stationery"; class Envelope; alias plain_seal seal`: what was required has most likely defined the class. */
function mayReopenUnreadClass(graph: Graph, module: RubyModule, file: SourceFile): boolean {
  if (module.isOriginal || module.home !== file) return false;
  if (graph.gaps.absentCode.length > 0 && !isNamedAfter(file, module.label)) return true;
  const isKnown = (feature: string): boolean =>
    graph.loadPath.feature(file, feature) !== undefined || (isStandardFeature(feature) && !feature.includes("/"));
  return file.facts.requires.some(({ path, relative }) => (relative ? !graph.loadPath.relative(file, path) : !isKnown(path)));
}
