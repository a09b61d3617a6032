import { inherits } from "../../graph/lookup/ancestry";
import type { RubyModule } from "../../graph/model/modules";
import { mayHaveUnseen } from "../../inference/absence/unseen-methods";
import { comesFromOutside } from "../../inference/doubts";
import type { Basis } from "../../inference/types";
import { hasWord, mayHaveString } from "../../syntax/facts";
import type { SourceFile } from "../../syntax/source-file";
import { USE, useKey } from "../../syntax/uses";
import { answers, membersAnswering } from "../answering";
import { isInProjectsSight } from "../sight";
import type { Surroundings } from "./surroundings";
import { wordsOf } from "./surroundings";

/**
 * Something that makes a class a likelier receiver, or a less likely one. The factors are fitted to traced calls, as
 * docs/accuracy.md tells, and rounded; each clue that is left moved the result when it was switched off.
 */
export interface Clue<Subject> {
  factor: number;
  holds(subject: Subject, around: Surroundings): boolean;
  /** What the user is told, where it is evidence for a class. */
  says?(around: Surroundings): string;
}

/** A class whose method the call may mean. */
export interface Candidate {
  owner: RubyModule;
  /** Why inference believes that one of its objects comes here, if it does. */
  basis: Basis | undefined;
}

const EVERYDAY_CLASSES = ["String", "Array", "Hash", "Integer"];

/** The weightiest first. */
export const CLUES_OF_A_CLASS: readonly Clue<Candidate>[] = [
  { factor: 90, holds: ({ basis }) => basis === "code", says: () => "the receiver can be one" },
  { factor: 25, holds: ({ basis }) => basis !== undefined && basis !== "code", says: () => "the receiver can be one" },
  // `klass.build`
  {
    factor: 20,
    holds: ({ owner }, { isNamedLikeClass }) =>
      isNamedLikeClass && (owner.attached !== undefined || owner.includers.some(({ attached }) => attached)),
    says: ({ variable }) => `\`${variable}\` looks like a class`,
  },
  // `clock.wind; clock.tick`
  {
    factor: 12,
    holds: ({ owner }, { inference, otherCalls }) =>
      otherCalls.length > 0 && membersAnswering(inference.graph, owner, otherCalls).length > 0,
    says: ({ variable, otherCalls }) =>
      `\`${variable}\` is also sent ${otherCalls
        .slice(0, 2)
        .map((each) => `\`${each}\``)
        .join(" and ")}`,
  },
  // `def visit_rule(node) = node.selector`
  {
    factor: 10,
    holds: ({ owner }, { wordsOfMethod }) => wordsOfMethod.includes(wordsOfClass(owner)[0] ?? ""),
    says: () => "the method around it is named after that class",
  },
  { factor: 6, holds: ({ owner }) => owner.origin === "core" && EVERYDAY_CLASSES.includes(owner.label) },
  // `invoice.amount_due`
  { factor: 5, holds: ({ owner }, { namesakes }) => namesakes.some((each) => inherits(each, owner)), says: isNamed },
  // Several classes have what a mixin has.
  { factor: 3, holds: ({ owner }) => !owner.isClass },
  // `app/views/invoices/show.html.erb`
  {
    factor: 2.5,
    holds: ({ owner }, { wordsOfPath }) => wordsOfPath.includes(wordsOfClass(owner)[0] ?? ""),
    says: () => "the file is named after that class",
  },
  { factor: 2, holds: ({ owner }, { variable }) => wordsOfClass(owner).includes(wordsOf(variable).at(-1) ?? ""), says: isNamed },
  {
    factor: 2,
    holds: ({ owner }, { file }) => owner.home !== file && isNamedIn(file, owner),
    says: () => "the file names that class",
  },
  { factor: 0.3, holds: ({ owner }, around) => lacksMostOtherCalls(owner, around) },
  // `line_item.margin`, where LineItem is another class.
  {
    factor: 0.2,
    holds: ({ owner, basis }, { namesakes }) =>
      !basis && namesakes.some(isSpelledOut) && !namesakes.some((each) => inherits(each, owner) || inherits(owner, each)),
  },
  {
    factor: 0.1,
    holds: ({ owner, basis }, { inference }) => !basis && owner.home?.isInLayer === true && !isInProjectsSight(inference, owner),
  },
  {
    factor: 0.02,
    holds: ({ owner, basis }, { file }) => !basis && owner.home?.isTest === true && !mayMeetObjectOfTests(file, owner),
  },
  // Inference knows all that can come here, so that only a proxy could lead to this class.
  { factor: 0.02, holds: ({ basis }, { outcome }) => !basis && outcome.isClosed },
];

/** Where Ruby's own classes have the method. They count as one. */
export const CLUES_OF_RUBY: readonly Clue<string>[] = [
  { factor: 4, holds: () => true },
  {
    factor: 20,
    holds: (_, { others }) =>
      others.some(({ verdict }) => verdict.kind === "allowed" && verdict.entries.some(({ owner }) => owner.origin !== "source")),
  },
  { factor: 8, holds: isCommon },
  {
    factor: 6,
    holds: (name, { inference: { graph } }) => EVERYDAY_CLASSES.some((each) => answers(graph, graph.core(each), name)),
  },
  {
    factor: 0.25,
    holds: (name, { inference, otherCalls }) =>
      otherCalls.length > 0 && !inference.graph.builtIns.someAnswersAll([name, ...otherCalls]),
  },
];

/** For a method that we have not read: a column, a Struct's member, one of an absent gem. */
export const CLUES_OF_UNREAD_CODE: readonly Clue<string>[] = [
  { factor: 0.15, holds: () => true },
  {
    factor: 16,
    holds: (name, { inference, others }) =>
      others.some(
        ({ receiver, verdict, basis }) =>
          basis !== "namesake" && verdict.kind === "missing" && mayHaveUnseen(inference, receiver, name),
      ),
  },
  // A hash's key may become a reader.
  { factor: 6, holds: (name, { inference }) => inference.units.isUsed(useKey(USE.keyed, name)) },
  { factor: 5, holds: isCommon },
  { factor: 3.5, holds: (name) => !name.includes("_") },
  { factor: 1.7, holds: (_, { outcome }) => outcome.doubts.some(comesFromOutside) },
];

/** One word may be a role, such as `user` for an Admin. Several are the name of a class. */
function isSpelledOut(module: RubyModule): boolean {
  return module.isClass && module.home?.origin === "project" && wordsOfClass(module).length > 1;
}

function isNamed({ variable }: Surroundings): string {
  return `the receiver is named \`${variable}\``;
}

function isCommon(name: string, { inference }: Surroundings): boolean {
  return inference.units.isCommon(useKey(USE.sent, name));
}

const WORDS_OF_CLASSES = new WeakMap<RubyModule, string[]>();

function wordsOfClass(owner: RubyModule): string[] {
  const words = WORDS_OF_CLASSES.get(owner) ?? wordsOf(owner.named.label.replace(/.*:/, ""));
  WORDS_OF_CLASSES.set(owner, words);
  return words;
}

function isNamedIn({ facts }: SourceFile, { named }: RubyModule): boolean {
  const parts = named.label.split("::");
  return (
    parts.some((_, at) => hasWord(facts.constantPaths, parts.slice(at).join("::"))) ||
    hasWord(facts.constantPaths, `::${named.label}`)
  );
}

/** One name may stand for several things in a file, so half of the calls are enough. */
function lacksMostOtherCalls(owner: RubyModule, { inference, otherCalls }: Surroundings): boolean {
  const { graph } = inference;
  const answered = otherCalls.filter((each) => answers(graph, owner, each) || mayHaveUnseen(inference, owner, each));
  return 2 * answered.length < otherCalls.length && membersAnswering(graph, owner, otherCalls).length === 0;
}

/** The application's code does not get a test's objects, nor a test those of a class that it does not name. */
function mayMeetObjectOfTests(file: SourceFile, module: RubyModule): boolean {
  const { label, isClass } = module.named;
  return file.isTest && (!isClass || file === module.home || mayHaveString(file.facts, label.replace(/.*:/, "")));
}
