import { hasOwnTables } from "../../graph/built-ins/built-ins";
import type { Graph } from "../../graph/graph";
import { inherits, someAncestor } from "../../graph/lookup/ancestry";
import { NONE } from "../../graph/model/lists";
import type { RubyModule } from "../../graph/model/modules";
import { matchesPattern } from "../../graph/model/values";
import type { AbsentCode } from "../../inference/absence/absent-code";
import { absentCodeFor } from "../../inference/absence/absent-code";
import { isUsedByGems, spellingOf, strayDefinitionOf } from "../../inference/absence/any-object";
import { macroGiven, macroGivenPartOf } from "../../inference/absence/macro-arguments";
import { isSlip } from "../../inference/absence/slips";
import type { Unseen } from "../../inference/absence/unseen-methods";
import type { Doubt } from "../../inference/doubts";
import { answering, doubtOf } from "../../inference/doubts";
import type { Inference } from "../../inference/inference";
import { answers } from "../answering";
import { placeOfMessage } from "../messages";
import type { Outcome } from "../outcome";

/** A method that the lookup finds in none of the classes that are known to come to a call. */
export interface Absence {
  outcome: Outcome;
  receivers: readonly RubyModule[];
  /** What may give one of those the method, each with that class. */
  unseen: readonly (readonly [Unseen, RubyModule])[];
}

/** Why the classes may have the method all the same. A doubt that is `answering` leaves no ground for a warning. */
export function doubtsAboutClasses(inference: Inference, { outcome, receivers, unseen }: Absence): Doubt[] {
  const { graph } = inference;
  const { name, site } = outcome.message;
  const absent = absentCodeFor(inference, site.scope.flow.file);
  const doubts = unseen.flatMap(([doubt, receiver]) => bearingOf(doubt, receiver, absent));
  if (receivers.length === 0 || doubts.some(({ effect }) => effect === "publishes")) return doubts;
  const source = sourceOf(inference, name, receivers);
  if (source) return [answering(source)];
  // Not every way in which a gem mixes its methods in is followed.
  const inGems = site.scope.flow.file.isTest || !receivers.every((each) => isPlain(graph, each));
  if (inGems && isKnownToGems(graph, name)) doubts.push(doubtOf("other-owner", `a gem has a \`${name}\` too, and may mix it in`));
  else if (unseen.some(([{ about }]) => about === "the class"))
    doubts.push(...[spellingOf(inference, name, placeOfMessage(outcome.message), { inGems }) ?? []].flat());
  const isOwnSlip = (): boolean => isSlip(name, (other) => receivers.some((each) => answers(graph, each, other)));
  // The few gems that are absent hardly have a name that is a slip away from one of the class.
  if (absent && !(absent.isLittle && isOwnSlip())) doubts.push(absent.doubt);
  if (receivers.some(({ named }) => named.origin !== "source") && (graph.isRubyAssumed || !hasOwnTables(graph.rubyVersion)))
    doubts.push(doubtOf("assumed-version", "another version of Ruby may have it"));
  return doubts;
}

/**
 * Rails leaves dozens of gaps on every model and controller, each a macro that may be given any name. Those bear only on a name that
 * the class's body gives to one, which `sourceOf` finds. A gem's own class with such a gap takes its names from data.
 */
function bearingOf(doubt: Unseen, receiver: RubyModule, absent: AbsentCode | undefined): Doubt[] {
  const { cause, about, place } = doubt;
  const stands = doubtOf(cause, doubt.message, place);
  if (cause === "method-missing" || cause === "unresolved-constant") return [about === "the class" ? answering(stands) : stands];
  if (cause === "native-extension") return about === "the class" ? [answering(stands)] : [];
  if (cause === "missing-gem" || cause === "computed-require")
    return absent && doubt.effect === "publishes" && place?.file === receiver.home && place?.file.origin === "project"
      ? [answering(stands)]
      : [];
  if (place?.file.origin === "project" && cause !== "spent-fuel") return [stands];
  if (cause === "unresolved-ancestor" || cause === "computed-module") return [stands];
  return about === "the class" && isGemsOwn(receiver) ? [answering(stands)] : [];
}

/** Our picture of these is held against Rails, or against its test libraries. */
const FRAMEWORKS = /^(?:Act(?:ive|ion)[A-Z]\w+|Abstract\w+|Rails|RSpec|Minitest)::(?!Serializer)/;

function isGemsOwn({ named: { home, label } }: RubyModule): boolean {
  return home?.origin === "gem" && !FRAMEWORKS.test(label);
}

/** No gem has a hand in it, beyond what all objects have: a class of the project's alone, or the class `Dir` itself. */
function isPlain(graph: Graph, receiver: RubyModule): boolean {
  const { named, attached } = receiver;
  const isUntouched = (each: RubyModule): boolean =>
    inherits(graph.core("Class"), each) || (each.named.home?.origin !== "gem" && each.gaps.length + each.macroGaps.length === 0);
  const isOwn = named.home?.origin === "project" || (attached?.kind === "module" && named.origin === "core");
  return isOwn && [receiver, named].every((side) => [...graph.ancestorsOf(side)].every(isUntouched));
}

/** A serializer, a decorator or a component gets the application's helpers from its superclass, as the application boots. */
function baseInOtherGem({ named }: RubyModule): RubyModule | undefined {
  let base = named.superclass;
  while (base && !isGemsOwn(base)) base = base.superclass;
  return base;
}

/** Something that may well give one of the classes this very name, in a way that was not followed. */
function sourceOf(inference: Inference, name: string, receivers: readonly RubyModule[]): Doubt | undefined {
  const { graph } = inference;
  const mixin = graph.owners.get(name)?.find((owner) => graph.gaps.unknownIncluders.has(owner) || isStrayMixin(owner));
  if (mixin) return doubtOf("unknown-includers", `${mixin.label} has it, and may be mixed in`, mixin.definedAt);
  const stray = strayDefinitionOf(inference, name);
  if (stray) return doubtOf("computed-target", `this \`def\` may be of any class`, stray);
  const isOfMixin = graph.owners.get(name)?.some(({ isClass }) => !isClass);
  for (const receiver of receivers) {
    const base = isOfMixin ? baseInOtherGem(receiver) : undefined;
    if (base) return doubtOf("computed-module", `${base.label} may mix in a module that has it`, base.definedAt);
    const [single] = isGemsOwn(receiver) ? graph.gaps.computed.onRelativesOf(receiver) : NONE;
    if (single && matchesPattern(single.names, name)) return single;
    if (
      graph.isDefinedInUnloadedFile(name) &&
      someAncestor(receiver, (each) =>
        graph.mayBeDefinedByUnloadedFile(each, name, { mustDefine: inherits(graph.core("Class"), each) }),
      )
    )
      return doubtOf("unread-file", `a file of a gem that may be loaded gives ${receiver.label} a \`${name}\``);
    const macro = (isSlip(name, (other) => answers(graph, receiver, other)) ? macroGiven : macroGivenPartOf)(
      inference,
      receiver,
      name,
    );
    if (macro) return doubtOf("unknown-macro", `this macro may make \`${name}\` of a name that it is given`, macro);
  }
  return undefined;
}

/** A gem's module that nothing is seen to mix in is there to be mixed in all the same. */
function isStrayMixin({ isClass, includers, home, refined }: RubyModule): boolean {
  return !isClass && !refined && includers.length === 0 && home?.origin === "gem";
}

export function isKnownToGems(graph: Graph, name: string): boolean {
  const isOfGem = ({ methods }: RubyModule): boolean =>
    methods.get(name)?.some(({ stamp }) => stamp.file?.origin === "gem") === true;
  return graph.owners.get(name)?.some(isOfGem) === true || graph.isDefinedInUnloadedFile(name) || isUsedByGems(graph, name);
}
