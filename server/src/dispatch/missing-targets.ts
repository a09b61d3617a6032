import { closest, distance } from "fastest-levenshtein";
import { isStandardFeature } from "../graph/built-ins/built-ins";
import { gapsAffecting } from "../graph/gaps/reach";
import type { Graph } from "../graph/graph";
import { isNamedAfter } from "../graph/loading/load-path";
import { inherits, linksOf } from "../graph/lookup/ancestry";
import { inForce } from "../graph/lookup/history";
import { lookUp } from "../graph/lookup/methods";
import { NONE } from "../graph/model/lists";
import type { MethodEntry, RubyModule } from "../graph/model/modules";
import { isCallable } from "../graph/model/modules";
import type { View } from "../graph/model/timeline";
import { MAYBE_BUILT_IN } from "../graph/model/timeline";
import type { MissingTarget } from "../graph/records/steps";
import { doubtOf } from "../inference/doubts";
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
  const unread = whyItMayHaveMore(graph, step, file);
  const doubts = unread
    ? [doubtOf("unread-file", unread)]
    : [
        ...gapsAffecting(graph, module, name, NONE, viewpointOf(inference, view, null)),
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

/** A proof that a name is absent needs all of the class in sight, which the proof that one is hidden does not. */
function whyItMayHaveMore(graph: Graph, { module, name, among, verb }: MissingTarget, file: SourceFile): string | undefined {
  const hasAbsentCode = graph.gaps.absentCode.length > 0;
  const { named } = module;
  const isTopLevel = module === graph.object || module.attached === graph.main;
  const searched =
    among === "ancestors" ? linksOf(module).flatMap((link) => (link.stamp === MAYBE_BUILT_IN ? [] : link.module)) : [module];
  const foreign = searched.find((each) => isPartlyUnread(graph, each, module));
  if (foreign) return `${foreign.label} may have methods that were not read`;
  if (hasAbsentCode && (isTopLevel || named.origin === "core")) return "a gem that was not found may add to it";
  // `alias plain_json to_json`, where that gem gives every object one. A near miss of the class's own is a slip.
  if (
    hasAbsentCode &&
    among === "ancestors" &&
    !MODIFIERS.has(verb) &&
    !similarMethodOf(module, name) &&
    !definesLater(module, name, verb)
  )
    return "a gem that was not found may give every object such a method";
  if (isTopLevel && mayBeEvaluated(graph, file)) return "the file may be evaluated inside some class";
  return mayReopenUnreadClass(graph, named, file)
    ? `${named.label} may be a class of a library that is reopened here`
    : undefined;
}

/** Gems and the standard library differ by version, and may be written in C. */
function isPartlyUnread(graph: Graph, ancestor: RubyModule, module: RubyModule): boolean {
  const { named } = ancestor;
  const isShared = inherits(graph.core("Class"), ancestor) && ancestor !== module;
  return (!isShared && named.macroGaps.length > 0) || named.home?.origin === "gem" || named.origin === "library";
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

/** `class_eval(File.read(path))`, by the project or by a gem, on a file that nothing requires. */
function mayBeEvaluated({ order, gaps, loadPath }: Graph, file: SourceFile): boolean {
  const hasEvaluator =
    gaps.evaluatedFiles.some(({ place }) => place?.file !== file) || loadPath.allFiles.some(({ origin }) => origin === "gem");
  return hasEvaluator && !order.isRequired(file);
}

/** `require "stationery"; class Envelope; alias plain_seal seal`: what was required has most likely defined the class. */
function mayReopenUnreadClass(graph: Graph, module: RubyModule, file: SourceFile): boolean {
  if (module.isOriginal || module.home !== file) return false;
  if (graph.gaps.absentCode.length > 0 && !isNamedAfter(file, module.label)) return true;
  const isKnown = (feature: string): boolean =>
    graph.loadPath.feature(file, feature) !== undefined || (isStandardFeature(feature) && !feature.includes("/"));
  return file.facts.requires.some(({ path, relative }) => (relative ? !graph.loadPath.relative(file, path) : !isKnown(path)));
}

/** The class's own method that a name looks like a slip for. */
export function similarMethodOf({ methods }: RubyModule, name: string): string | undefined {
  const isWritten = ({ kind, body }: MethodEntry): boolean =>
    kind === "definition" && !(body.kind === "generated" && body.aliasOf);
  const others = [...methods].flatMap(([other, entries]) => (other !== name && entries.some(isWritten) ? [other] : []));
  const similar = others.length > 0 ? closest(name, others.sort()) : undefined;
  return similar && distance(name, similar) <= Math.max(1, name.length / 2) ? similar : undefined;
}
