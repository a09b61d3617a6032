import { brokenBy } from "../../server/src/analysis/navigation";
import { fixesFor, refactoringsAt } from "../../server/src/fixes";
import { applyEdits } from "../../server/src/fixes/fix";
import type { Sandbox } from "./analyse";

export function fixContextOf(sandbox: Sandbox) {
  const { analysis } = sandbox;
  return {
    inference: analysis.inference,
    textOf: ({ path }) => sandbox.texts.get(path),
    problemsOf: (change) => brokenBy(analysis, [change]),
    countBroken: (entry, visibility) =>
      analysis.conclusions.findingsWere(entry, visibility).filter(({ rule }) => rule.severity !== "hint").length,
  };
}

/** Each fix with the files as it would leave them. */
export function applied(sandbox: Sandbox, fixes) {
  return fixes.map(({ title, edits, isSafe }) => {
    const files = Object.fromEntries(
      [...sandbox.texts].map(([path, text]) => [
        path,
        applyEdits(
          text,
          edits.filter(({ file }) => file.path === path),
        ),
      ]),
    );
    return { title, isSafe, files };
  });
}

export function fixesOf(sandbox: Sandbox, found = sandbox.findings()[0]) {
  return applied(sandbox, fixesFor(found.finding, fixContextOf(sandbox)));
}

export function refactoringsOf(sandbox: Sandbox, word: string) {
  const offset = sandbox.texts.get("main.rb").indexOf(word);
  return applied(sandbox, refactoringsAt(sandbox.analysis.file("main.rb"), offset, fixContextOf(sandbox)));
}
