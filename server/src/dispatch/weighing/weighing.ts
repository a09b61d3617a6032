import { arityOfBody } from "../../graph/changes/method-state";
import { append, NONE } from "../../graph/model/lists";
import type { MethodEntry } from "../../graph/model/modules";
import { isCallable, type RubyModule } from "../../graph/model/modules";
import type { Inference } from "../../inference/inference";
import type { Basis } from "../../inference/types";
import { BASES } from "../../inference/types";
import { fitsArity } from "../../syntax/arity";
import { words } from "../../syntax/vocabulary";
import type { Message } from "../messages";
import { argumentsOf, isFromInside } from "../messages";
import type { Case, Outcome } from "../outcome";
import type { Clue } from "./clues";
import { CLUES_OF_A_CLASS, CLUES_OF_RUBY, CLUES_OF_UNREAD_CODE } from "./clues";
import type { Surroundings } from "./surroundings";
import { surroundingsOf } from "./surroundings";

/** A name with more owners than this is too common to reason about: the rest count as they are, with no clue either way. */
export const MAX_OWNERS = 80;

/** `form.select :owner` is no call on a collection. */
const TAKE_ONLY_A_BLOCK = words("select filter reject map collect flat_map sort_by group_by partition");

/** A class whose method is in question: hidden, removed, changed, or one whose callers are sought. */
export interface Suspect {
  module: RubyModule;
  /** Whether the call, on a class that is known to come here, means that method. */
  isMeantBy(known: Case): boolean;
}

export interface Weighed<Each extends Suspect> {
  suspect: Each;
  weight: number;
  /** The best that can be said for it. */
  evidence: string | undefined;
}

/** How well each class that has a call's method suits its receiver. Only the ratios mean anything. */
export interface Weighing<Each extends Suspect> {
  /** The heaviest first. */
  suspects: Weighed<Each>[];
  /** The other classes that would answer the call, Ruby's own as one. */
  rivals: number[];
  /** Of those, Ruby's own. */
  ruby: number;
  around: Surroundings;
  unread: number;
}

/** The one weighing of a receiver that is not proven. A change, standing code and a search for callers only ask for other odds. */
export function weigh<Each extends Suspect>(inference: Inference, outcome: Outcome, suspects: readonly Each[]): Weighing<Each> {
  const { graph } = inference;
  const { message, cases } = outcome;
  const others = cases.filter((each) => !suspects.some((suspect) => suspect.isMeantBy(each)));
  const around = surroundingsOf(inference, outcome, others);
  const weightOf = <Subject>(clues: readonly Clue<Subject>[], subject: Subject): number =>
    clues.reduce((weight, { factor, holds }) => (holds(subject, around) ? weight * factor : weight), 1);

  const weighed = suspects.slice(0, MAX_OWNERS).map((suspect): Weighed<Each> => {
    const candidate = { owner: suspect.module, basis: strongestBasis(cases.filter((each) => suspect.isMeantBy(each))) };
    const clues = CLUES_OF_A_CLASS.filter(({ holds }) => holds(candidate, around));
    return {
      suspect,
      weight: clues.reduce((weight, { factor }) => weight * factor, 1),
      evidence: clues.find(({ says }) => says)?.says?.(around),
    };
  });

  const known = new Map<RubyModule, Case[]>();
  for (const each of others)
    if (each.verdict.kind !== "missing") for (const { owner } of each.verdict.entries) append(known, owner, each);
  const modules = new Set(suspects.map(({ module }) => module));
  const owners = (graph.owners.get(message.name) ?? NONE).filter((owner) => !modules.has(owner) && wouldAnswer(owner, message));
  const rivals = owners.map((owner, at) =>
    at < MAX_OWNERS || known.has(owner)
      ? weightOf(CLUES_OF_A_CLASS, { owner, basis: strongestBasis(known.get(owner) ?? NONE) })
      : 1,
  );
  const fitsRubys = !(TAKE_ONLY_A_BLOCK.has(message.name) && argumentsOf(message)?.some(({ kind }) => kind !== "splat"));
  const ruby = fitsRubys && graph.builtIns.hasPublicMethod(message.name) ? weightOf(CLUES_OF_RUBY, message.name) : 0;
  if (ruby > 0) rivals.push(ruby);
  return {
    suspects: weighed.sort((left, right) => right.weight - left.weight),
    rivals,
    ruby,
    around,
    unread: weightOf(CLUES_OF_UNREAD_CODE, message.name),
  };
}

export function sumOf(weights: readonly number[]): number {
  return weights.reduce((sum, each) => sum + each, 0);
}

function strongestBasis(cases: readonly Case[]): Basis | undefined {
  return BASES.find((each) => cases.some(({ basis }) => basis === each));
}

function wouldAnswer({ methods }: RubyModule, message: Message): boolean {
  const entry = methods.get(message.name)?.at(-1);
  if (!entry?.definedAt || !isCallable(entry) || (entry.visibility === "private" && !isFromInside(message.route))) return false;
  return takesArgumentsOf(entry, message);
}

export function takesArgumentsOf({ body }: MethodEntry, message: Message): boolean {
  const arity = arityOfBody(body);
  return !arity || fitsArity(arity, argumentsOf(message));
}
