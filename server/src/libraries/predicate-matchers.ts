import { isUsedByGems } from "../inference/absence/any-object";
import type { Sent } from "../inference/conventions";
import type { Site } from "../inference/flow/flow";
import type { Inference } from "../inference/inference";
import { inPart } from "../inference/types";
import type { Call } from "../syntax/nodes";

/** RSpec's `be_urgent` calls `urgent?`, and `have_key` calls `has_key?`. */
export function predicatesOf(matcher: string): string[] {
  const [, verb, rest] = /^(be|have)_(\w+)$/.exec(matcher) ?? [];
  return rest === undefined ? [] : verb === "have" ? [`has_${rest}?`] : [`${rest.replace(/^an?_/, "")}?`];
}

export function matchersFor(predicate: string): string[] | undefined {
  const stem = predicate.endsWith("?") ? predicate.slice(0, -1) : undefined;
  return stem === undefined
    ? undefined
    : [`be_${stem}`, `be_a_${stem}`, `be_an_${stem}`, ...(stem.startsWith("has_") ? [`have${stem.slice(3)}`] : [])];
}

/** `expect(order).to be_urgent`, where no matcher of that name is defined. */
export function predicateCalledBy({ node, scope }: Site<Call>, inference: Inference): Sent[] | undefined {
  const { graph } = inference;
  const [matcher] = node.args;
  const actual = node.receiver?.kind === "call" && node.receiver.name === "expect" ? node.receiver.args[0] : undefined;
  if (
    !actual ||
    matcher?.kind !== "call" ||
    matcher.receiver ||
    graph.owners.has(matcher.name) ||
    isUsedByGems(graph, matcher.name)
  )
    return undefined;
  // `be_exist` falls back to `exists?`.
  if (predicatesOf(matcher.name).some((name) => graph.owners.has(name.replace("?", "s?")))) return undefined;
  return predicatesOf(matcher.name).map((name) => ({
    name,
    written: matcher,
    route: "public_send",
    args: null,
    recipient: (context) => inPart(inference.typeOf(actual, scope, context)),
  }));
}
