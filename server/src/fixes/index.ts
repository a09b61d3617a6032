import type { Site } from "../inference/flow/flow";
import type { Call } from "../syntax/nodes";
import { contains, nameSpan } from "../syntax/reading";
import type { SourceFile } from "../syntax/source-file";
import { dropReceiver } from "./drop-receiver";
import { type Edit, type Fix, type FixContext, type Fixer, overlap, type Problem } from "./fix";
import { makeProtected, makePublic } from "./open-method";
import { followSuggestion, suggestedPrivate, usePrivateClassMethod, visibilityChoices } from "./redefine-visibility";
import { uncoverMethod } from "./uncover-method";
import { useNearName } from "./use-near-name";
import { useNewName, useNewNameEverywhere } from "./use-new-name";
import { publicSendForComputedName, publishAndPublicSend, usePublicSend } from "./use-public-send";
import { useSend } from "./use-send";
import { makePrivate } from "./visibility-edits";
import { writeBlock } from "./write-block";

/** Best first. */
const FIXERS: Fixer[] = [
  useNewName,
  useNewNameEverywhere,
  useNearName,
  dropReceiver,
  writeBlock,
  usePublicSend,
  makeProtected,
  makePublic,
  useSend,
  publishAndPublicSend,
  uncoverMethod,
  usePrivateClassMethod,
  followSuggestion,
];

/** Those whose fix can be safe. */
const CAUTIOUS_FIXERS: Fixer[] = [dropReceiver, writeBlock, usePublicSend];

export function fixesFor(problem: Problem, context: FixContext): Fix[] {
  return FIXERS.flatMap((fixer) => fixer(problem, context) ?? []);
}

/** The edits of every safe fix, less those that collide with an earlier one. */
export function safeEditsFor(problems: readonly Problem[], context: FixContext): { edits: Edit[]; count: number } {
  const edits: Edit[] = [];
  let count = 0;
  const single = problems.flatMap(
    (problem) => CAUTIOUS_FIXERS.map((fixer) => fixer(problem, context)).find((each) => each?.isSafe) ?? [],
  );
  const suggested = makePrivate(
    context,
    problems.flatMap((problem) => suggestedPrivate(problem, context) ?? []),
  );
  for (const fix of [...single.map((each) => ({ ...each, count: 1 })), ...suggested]) {
    if (fix.edits.some((edit) => edits.some((other) => overlap(edit, other)))) continue;
    // Two fixes on one line may each want the same comment at its end.
    edits.push(...fix.edits.filter(({ start, text }) => !edits.some((other) => other.start === start && other.text === text)));
    count += fix.count;
  }
  return { edits, count };
}

/** What can be offered at a place that has no finding. */
export function refactoringsAt(file: SourceFile, offset: number, context: FixContext): Fix[] {
  if (file.origin !== "project") return [];
  const { sites, def } = context.inference.units.flowAround(file, { start: offset, end: offset });
  if (def && contains({ start: def.start, end: def.nameEnd }, offset)) return visibilityChoices(context, def);
  const site = sites.find(({ node }) => node.kind === "call" && /send/.test(node.name) && contains(nameSpan(node), offset));
  return [(site && publicSendForComputedName(context, site as Site<Call>)) ?? []].flat();
}
