import { distance } from "fastest-levenshtein";
import { someAncestor } from "../../graph/lookup/ancestry";
import { NONE } from "../../graph/model/lists";
import type { MethodEntry } from "../../graph/model/modules";
import { isCallable, type RubyModule } from "../../graph/model/modules";
import type { Scope } from "../../inference/flow/flow";
import type { Inference } from "../../inference/inference";
import { USE, useKey } from "../../syntax/uses";
import type { Message } from "../messages";
import { isFromInside } from "../messages";

/** The candidate that a name looks like a slip for. Of two that are as near, the earlier one is taken. */
export function nearestTo(name: string, candidates: Iterable<string>): string | undefined {
  const [plain, letters] = [name.toLowerCase(), sortedLettersOf(name)];
  const allowed = Math.max(1, Math.floor(name.length / 4));
  let [nearest, least]: [string | undefined, number] = [undefined, allowed + 1];
  for (const candidate of candidates) {
    if (candidate === name || Math.abs(candidate.length - name.length) > allowed) continue;
    const edits = distance(plain, candidate.toLowerCase());
    // Two letters in each other's place are one slip.
    const slips = edits === 2 && sortedLettersOf(candidate) === letters ? 0.9 : edits;
    if (slips < least) [nearest, least] = [candidate, slips];
  }
  return nearest;
}

function sortedLettersOf(name: string): string {
  return [...name].sort().join("");
}

/** For a bare word, that may also be a local, `@partner` or `:desc`. */
export function nearMethodName(inference: Inference, message: Message, receivers: readonly RubyModule[]): string | undefined {
  const { name, site, route } = message;
  const { graph, units } = inference;
  const { file } = site.scope.flow;
  units.readAll();
  const isBare = isBareWord(message);
  if (isBare && (file.facts.code.strings.includes(`@${name}\0`) || isAssignedByFamily(inference, receivers, `@${name}`)))
    return `@${name}`;
  const owners = new Set(receivers.flatMap((each) => [...graph.ancestorsOf(each)]));
  const ownFirst = [...owners].sort((left, right) => Number(isOwn(right)) - Number(isOwn(left)));
  const mayBeCalled = (entry: MethodEntry): boolean =>
    isCallable(entry) && (isFromInside(route) || entry.visibility === "public");
  const methods = (receivers.length > 0 ? ownFirst : graph.modules.filter(isOwn)).flatMap((owner) =>
    [...owner.methods].flatMap(([each, entries]) =>
      each.endsWith("=") === name.endsWith("=") && entries.some(mayBeCalled) ? each : [],
    ),
  );
  const isSymbol = isBare && (/^(?:asc|desc)$/.test(name) || units.isUsedIn(site.scope.flow, useKey(USE.mentioned, name)));
  return isSymbol ? `:${name}` : nearestTo(name, [...(isBare ? localsAround(site.scope) : NONE), ...methods]);
}

/** It could as well be a local variable. */
export function isBareWord({ site: { node }, written }: Message): boolean {
  return node === written && node.kind === "call" && !node.receiver && node.end === node.nameEnd && /\w$/.test(node.name);
}

function isOwn({ home }: RubyModule): boolean {
  return home?.origin === "project";
}

function isAssignedByFamily({ units }: Inference, receivers: readonly RubyModule[], variable: string): boolean {
  const writers = units.filesUsing(useKey(USE.written, variable));
  // A view has no file of its own, and gets the variables of any action.
  return receivers.some((each) =>
    each.home ? someAncestor(each, ({ home }) => !!home && writers.includes(home)) : writers.length > 0,
  );
}

function localsAround(scope: Scope | undefined): string[] {
  if (!scope) return [];
  return [
    ...scope.locals.filter((each) => !each.startsWith("%")),
    ...(scope.node.kind === "block" ? localsAround(scope.parent) : NONE),
  ];
}
