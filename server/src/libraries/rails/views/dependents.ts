import { NONE } from "../../../graph/model/lists";
import type { Dependent } from "../../../inference/conventions";
import type { Call, Node, Pair } from "../../../syntax/nodes";
import { keywordArgument, literalName } from "../../../syntax/reading";
import { forEachDescendant } from "../../../syntax/shapes";
import type { SourceFile } from "../../../syntax/source-file";
import { patternIn, RENDERERS, stemOfTemplate, templatesNamedBy } from "../../../syntax/templates";
import { USE, useKey } from "../../../syntax/uses";
import { strictLocalsOf } from "./locals";
/** What a change to a file may break in others: the `render`s of a template, and the bare words of one that lost a local. */
export function dependentsOfViews(former: SourceFile, today: SourceFile | undefined): Dependent[] {
  const lost = today && former.facts.code.strings.includes("render") ? lostLocals(former, today) : NONE;
  const dependents = lost.map(([stem, name]) =>
    bareWordsIn((file) => isViewPath(file.path) && stemOfTemplate(file.path) === stem, `${stem} ${name}`, name),
  );
  if (!isViewPath(former.path) || (today && declarationOf(former) === declarationOf(today))) return dependents;
  const stem = stemOfTemplate(former.path);
  const key = `${former.path} ${today && declarationOf(today)}`;
  const renders: Dependent = {
    key,
    isIn: (file) => file.unitsUsing(useKey(USE.rendered, stem)).length > 0,
    concerns: (call) => RENDERERS.has(call.name) && stemsNamedBy(call).includes(stem),
  };
  return [...dependents, renders, bareWordsIn(({ path }) => path === former.path, key)];
}

function isViewPath(path: string): boolean {
  return /(?:^|\/)app\/views\//.test(path);
}

function bareWordsIn(isIn: Dependent["isIn"], key: string, only?: string): Dependent {
  return { key, isIn, concerns: ({ receiver, args, name }) => !receiver && args.length === 0 && (only ?? name) === name };
}

function declarationOf(file: SourceFile): string | undefined {
  return JSON.stringify(strictLocalsOf(file)?.parameters.map(({ name, role, fallback }) => [name, role, fallback !== null]));
}

function stemsNamedBy(call: Call): string[] {
  return templatesNamedBy(call).map((written) => stemOfTemplate(patternIn(written)));
}

/** The locals that the file passed to a template, and passes no more. */
function lostLocals(former: SourceFile, today: SourceFile): string[][] {
  const kept = localsPassedIn(today);
  return [...localsPassedIn(former)].flatMap((each) => (kept.has(each) ? [] : [each.split(" ")]));
}

function localsPassedIn(file: SourceFile): Set<string> {
  const passed = new Set<string>();
  const visit = (node: Node): void => {
    const isRender = node.kind === "call" && RENDERERS.has(node.name);
    const locals = isRender ? (keywordArgument(node.args, "locals") ?? node.args[1]) : undefined;
    for (const entry of locals?.kind === "hash" ? locals.entries : NONE)
      for (const stem of entry.kind === "pair" ? stemsNamedBy(node as Call) : NONE)
        passed.add(`${stem} ${literalName((entry as Pair).key)}`);
  };
  for (const def of [null, ...file.defs]) forEachDescendant(def ? file.bodyOf(def) : file.program, visit);
  return passed;
}
