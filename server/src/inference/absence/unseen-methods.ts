import { isStandardFeature } from "../../graph/built-ins/built-ins";
import type { Gap, Viewpoint } from "../../graph/gaps/gap";
import { gapsAffecting, unresolvedAncestorsOf } from "../../graph/gaps/reach";
import { gapsOfUnreadFiles } from "../../graph/gaps/unread-files";
import type { Graph } from "../../graph/graph";
import { isNamedAfter } from "../../graph/loading/load-path";
import { inherits, linksOf, someAncestor } from "../../graph/lookup/ancestry";
import { NONE } from "../../graph/model/lists";
import type { Link, RubyModule } from "../../graph/model/modules";
import { FINAL_VIEW, MAYBE_BUILT_IN } from "../../graph/model/timeline";
import { matchesPattern } from "../../graph/model/values";
import type { Node } from "../../syntax/nodes";
import type { SourceFile } from "../../syntax/source-file";
import type { Sent } from "../conventions";
import type { Doubt } from "../doubts";
import { doubtOf } from "../doubts";
import type { Expression } from "../flow/flow";
import type { Inference } from "../inference";
import { macroGiven } from "./macro-arguments";
import { interceptionOf, NO_INTERCEPTION } from "./method-missing";
import { lenderOf } from "./temporary-handlers";

/** Why an object may have a method that the lookup does not find. */
export interface Unseen extends Doubt {
  /** Whether the cause speaks of this very name, of any name on this class, or of any name on any object. */
  about: "the name" | "the class" | "any object";
}

/** What is known of the code that asks. All of it narrows the answer. */
export interface Asker {
  /** Without one, every gap of the class's own ancestors counts, and none that could be on any object. */
  viewpoint?: Viewpoint | undefined;
  site?: Expression | undefined;
  call?: { route: Sent["route"] | undefined; args: readonly Node[] | null } | undefined;
  /** `private :name` and `alias` look the method up while the class is being built, and ask no `method_missing`. */
  isLoadTimeStep?: boolean;
}

/**
 * May this object have that name? It is the one place that says so: with no doubt, the name is absent. The cheap reasons come
 * first, since most who ask want one.
 */
export function* whyItMayHave(inference: Inference, receiver: RubyModule, name: string, asker: Asker = {}): Generator<Unseen> {
  const { graph, libraries } = inference;
  const { viewpoint, site, call = { route: undefined, args: null }, isLoadTimeStep } = asker;
  const view = viewpoint?.view ?? FINAL_VIEW;
  // `Billing::Client.new.charge`, with the gem absent.
  if (receiver.named.origin === "unresolved")
    yield ofClass(doubtOf("unresolved-constant", `${receiver.named.label} was not found`));
  for (const [ancestor, gap] of unresolvedAncestorsOf(graph, receiver, view))
    if (!libraries.some((library) => library.lacksMethod?.(ancestor, name))) yield ofClass(gap);

  const { handler, doubts } = isLoadTimeStep
    ? NO_INTERCEPTION
    : interceptionOf(inference, receiver, { name, owner: receiver }, { view, site });
  const ofHandler = (doubt: Doubt): Unseen => ({
    ...doubt,
    about: hasOwnMethodMissing(graph, receiver) ? "the class" : "any object",
  });
  if (handler) {
    const subject = `the \`method_missing\` of ${handler.owner.label}`;
    // One that stands only while some block runs is no home for a method.
    if (lenderOf(handler))
      yield ofHandler(doubtOf("method-missing", `${subject} may take the call for a while`, handler.definedAt));
    else
      yield {
        ...doubtOf("method-missing", `${subject} takes the call`, handler.definedAt),
        effect: "publishes",
        about: "the name",
      };
  }
  for (const doubt of doubts) if (doubt.cause === "method-missing") yield ofHandler(doubt);

  const unreadPart = graph.gaps.unreadPartOf(receiver.named);
  // The project's own extension in C, as opposed to a gem's, may as well be about any other class.
  const isAnyones = unreadPart?.cause === "native-extension" && receiver.named.isOriginal && receiver.home?.origin === "project";
  if (unreadPart && receiver.origin !== "unresolved") yield { ...unreadPart, about: isAnyones ? "any object" : "the class" };
  const own = ownGapsOf(inference, receiver);
  const gaps = viewpoint
    ? gapsAffecting(graph, receiver, name, NONE, viewpoint)
    : [...own, ...gapsOfUnreadFiles(graph, receiver, name, undefined)].filter(({ names }) => matchesPattern(names, name));
  for (const gap of gaps) {
    if (gap.cause === "unresolved-ancestor" || gap === unreadPart) continue;
    yield { ...gap, about: /[^\W_]/.test(gap.names) ? "the name" : own.has(gap) ? "the class" : "any object" };
  }
  if (isLoadTimeStep && viewpoint) return yield* whyAStepMayFind(graph, receiver, viewpoint.view.file);

  for (const library of libraries) {
    const doubt = library.unseenMethodOf?.(inference, receiver, name, call);
    if (doubt) yield { ...doubt, about: "the name" };
  }
  const macro = viewpoint && macroGiven(inference, receiver, name);
  if (macro)
    yield {
      ...doubtOf("unknown-macro", `a macro is given \`${name}\`, and may define it`, macro),
      effect: "publishes",
      about: "the name",
    };
}

/** The first reason that is about this class or this name. */
export function mayHaveUnseen(inference: Inference, receiver: RubyModule, name: string): Unseen | undefined {
  const first = (): Unseen | undefined => {
    for (const doubt of whyItMayHave(inference, receiver, name)) if (doubt.about !== "any object") return doubt;
    return undefined;
  };
  return inference.ask(receiver, `may have ${name}`, 0, undefined, first, 0, true);
}

function ofClass(doubt: Doubt): Unseen {
  return { ...doubt, about: "the class" };
}

function hasOwnMethodMissing(graph: Graph, receiver: RubyModule): boolean {
  return someAncestor(receiver, (each) => each.methods.has("method_missing") && !inherits(graph.core("Class"), each));
}

/** Those of the ancestors that not every object has. */
function ownGapsOf(inference: Inference, receiver: RubyModule): ReadonlySet<Gap> {
  const { graph } = inference;
  const gather = (): Set<Gap> => {
    const own = [...graph.ancestorsOf(receiver)].filter(
      (each) => each.gaps.length + each.macroGaps.length > 0 && !inherits(graph.core("Class"), each),
    );
    return new Set(own.flatMap(({ gaps, macroGaps }) => [...gaps, ...macroGaps]).filter(({ effect }) => effect === "defines"));
  };
  return inference.ask(receiver, "own gaps", 0, NO_GAPS, gather, 0, true);
}

const NO_GAPS: ReadonlySet<Gap> = new Set();

/** A step finds what was loaded before it, and the order in which gems load, or code that we lack, is not ours to know. */
function* whyAStepMayFind(graph: Graph, module: RubyModule, file: SourceFile): Generator<Unseen> {
  const { named } = module;
  const because = (message: string): Unseen => ofClass(doubtOf("unread-file", message));
  const [absent] = graph.gaps.absentCode;
  const isTopLevel = module === graph.object || module.attached === graph.main;
  const isForeign = ({ module: { named: each }, stamp }: Link): boolean =>
    stamp !== MAYBE_BUILT_IN && (each.home?.origin === "gem" || each.origin === "library");
  for (const link of linksOf(module).filter(isForeign))
    yield {
      ...because(`${link.module.label} may have methods that were not read`),
      about: link.module === module ? "the class" : "any object",
    };
  if (named.macroGaps.length > 0) yield because(`${named.label} may have methods that were not read`);
  if (absent && (isTopLevel || named.origin === "core")) yield because("a gem that was not found may add to it");
  if (isTopLevel && mayBeEvaluated(graph, file)) yield because("the file may be evaluated inside some class");
  if (mayReopenUnreadClass(graph, named, file)) yield because(`${named.label} may be a class of a library that is reopened here`);
  if (absent)
    yield { ...doubtOf("missing-gem", "a gem that was not found may give every object such a method"), about: "any object" };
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
