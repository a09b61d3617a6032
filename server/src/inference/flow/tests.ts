import { NONE } from "../../graph/model/lists";
import type { Call, Node } from "../../syntax/nodes";
import { holderOf, literalName, withoutParentheses } from "../../syntax/reading";
import { forEachDescendant } from "../../syntax/shapes";
import { words } from "../../syntax/vocabulary";

/** Reads the conditions and assertions that bear on a call. */

export interface ClassTest {
  subject: Node;
  classes: Node[];
  /** Failing it rules the classes out. `instance_of?` and `==` also fail for a subclass. */
  isTwoSided: boolean;
}

export function classTestOf(node: Node): ClassTest | undefined {
  if (node.kind === "match") return { subject: node.subject, classes: node.patterns, isTwoSided: true };
  if (node.kind !== "call" || !node.receiver || node.args.length === 0) return undefined;
  const { receiver, name, args } = node;
  const argument = args[0] as Node;
  if (name === "is_a?" || name === "kind_of?" || name === "instance_of?") {
    return { subject: receiver, classes: args, isTwoSided: name !== "instance_of?" };
  }
  if (name === "===" && (receiver.kind === "constant" || isClassOf(receiver)))
    return { subject: argument, classes: [receiver], isTwoSided: true };
  if (name !== "==" && name !== "equal?") return undefined;
  const [asked, other] = isClassOf(argument) && argument.receiver?.kind === "local" ? [argument, receiver] : [receiver, argument];
  return isClassOf(asked) && asked.receiver ? { subject: asked.receiver, classes: [other], isTwoSided: false } : undefined;
}

function isClassOf(node: Node): node is Call {
  return node.kind === "call" && node.name === "class" && node.args.length === 0;
}

/** The methods and constants whose presence a condition asks about. */
export function namesTestedBy(condition: Node): readonly string[] {
  if (condition.kind === "defined") return namesIn(condition.value);
  if (condition.kind !== "call" || !PRESENCE_TESTS.test(condition.name)) return NONE;
  const [first, second] = condition.args;
  // `respond_to?(:name, true)` is true of a private method too.
  if (condition.name === "respond_to?" && second?.kind === "literal" && second.type === "TrueClass") {
    return literalName(first) === undefined ? [] : [existenceOf(literalName(first) as string)];
  }
  if (
    condition.name === "include?" &&
    !(condition.receiver?.kind === "call" && /methods$|^constants$/.test(condition.receiver.name))
  )
    return [];
  return [literalName(first) ?? ANY_TESTED];
}

const PRESENCE_TESTS = /^(?:respond_to|\w*method_defined|const_defined|include)\?$/;

function namesIn(expression: Node): string[] {
  const names: string[] = [];
  forEachDescendant(expression, (node) => {
    if (node.kind === "call" || node.kind === "constant") names.push(node.name);
    if (node.kind === "super") names.push("super");
  });
  return names;
}

/** Stands for a name that is computed. */
export const ANY_TESTED = "*";

/** The guard of a test that tells whether a method is there, but not whether it is public. */
export function existenceOf(name: string): string {
  return `?${name}`;
}

const ASSERTIONS = /^(?:assert_raises?\w*|must_raise|raise_error|raise_exception|expect_raises?|raises?)$/;

/** `assert_raises(…) { … }` or `suppress(NameError) { … }`: the classes that the call expects of its block. */
export function expectedOfBlock({ name, args }: Call): Node[] | undefined {
  const classes = args.filter(({ kind }) => kind === "constant");
  if (ASSERTIONS.test(name)) return classes;
  return classes.some((each) => each.kind === "constant" && /^(?:NoMethod|Name)Error$/.test(each.name)) ? classes : undefined;
}

/** `expect { … }.to raise_error(…)` or `-> { … }.must_raise`: the classes that the call expects of its receiver. */
export function expectedOfReceiver(call: Call): Node[] | undefined {
  if (call.name === "must_raise") return expectedOfBlock(call);
  if (call.name !== "to" && call.name !== "should") return undefined;
  for (
    let matcher = call.args[0] && withoutParentheses(call.args[0]);
    matcher?.kind === "call";
    matcher = matcher.receiver ?? undefined
  ) {
    if (ASSERTIONS.test(matcher.name)) return expectedOfBlock(matcher);
  }
  return undefined;
}

/** The guard of what `respond_to?` has shown of the object in a variable. */
export function answerOf(holder: string, name: string, answer: "present" | "not public"): string {
  return `${holder}.${name} is ${answer}`;
}

export function answersOf(condition: Node): { when: "passed" | "failed"; guard: string } | undefined {
  if (condition.kind !== "call" || condition.name !== "respond_to?") return undefined;
  const [first, second] = condition.args;
  const [holder, name] = [holderOf(condition.receiver), literalName(first)];
  if (holder === undefined || name === undefined) return undefined;
  if (!second) return { when: "failed", guard: answerOf(holder, name, "not public") };
  return second.kind === "literal" && second.type === "TrueClass"
    ? { when: "passed", guard: answerOf(holder, name, "present") }
    : undefined;
}

const COMPARISONS = words("< <= > >= == != =~ start_with? satisfied_by?");

/** `RUBY_VERSION < "2.5"`, `Rails::VERSION::MAJOR >= 7` or `Rails.gem_version < …`. */
export function isTestOfVersion(condition: Node): boolean {
  return (
    condition.kind === "call" && COMPARISONS.has(condition.name) && [condition.receiver, condition.args[0]].some(namesVersion)
  );
}

function namesVersion(node: Node | null | undefined): boolean {
  if (node?.kind === "constant") return /^(?:RUBY_)?VERSION$/.test(node.name) || namesVersion(node.scope);
  if (node?.kind !== "call") return false;
  return (
    (/^(?:gem_)?version$/.test(node.name) && node.receiver?.kind === "constant") ||
    namesVersion(node.receiver) ||
    namesVersion(node.args[0])
  );
}
