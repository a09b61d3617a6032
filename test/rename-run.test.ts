import { expect, test } from "vitest";
import { inspectAt } from "../server/src/analysis/inspection";
import { definitionsNamedBy } from "../server/src/analysis/navigation";
import { renamingOf } from "../server/src/fixes/renaming/renaming";
import { Sandbox } from "./support/analyse";
import { loadCases } from "./support/cases";
import { applied, fixContextOf } from "./support/fixes";
import { generate } from "./support/programs";
import { quoted, runPrograms, startRuby } from "./support/ruby";

/** The program after each rename that is made with nothing to confirm, and with no word of other callers. */
function silentRenamesOf(files) {
  const sandbox = new Sandbox(files);
  const results = new Map();
  for (const path of sandbox.texts.keys()) {
    for (const { name, nameStart } of sandbox.analysis.file(path).defs) {
      const inspection = inspectAt(sandbox.analysis, path, nameStart);
      const definitions = inspection ? definitionsNamedBy(inspection) : [];
      const { edits, doubts } = definitions.length > 0 ? renamingOf(fixContextOf(sandbox), definitions, "anew") : {};
      const isEdited = ({ place }) =>
        edits.some(({ file, start }) => file === place?.file && place.node.start <= start && start < place.node.end);
      if (!edits?.every(({ ground }) => ground === "proven") || !doubts.every(isEdited)) continue;
      const [{ files: after }] = applied(sandbox, [{ edits }]);
      results.set(JSON.stringify(after), { title: `${path} ${name}`, files: after });
    }
  }
  return [...results.values()];
}

/** A message may name the method. */
const howItEnds = (result) => result.replace(/(Error): .*/s, "$1");

test("renaming any method of a case leaves the program as it was", async () => {
  const renames = loadCases().flatMap(({ name, files, absent }) =>
    silentRenamesOf(files).map((each) => ({
      title: `${name}: ${each.title}`,
      before: { ...files, ...absent },
      after: { ...each.files, ...absent },
    })),
  );
  const results = (await runPrograms(renames.flatMap(({ before, after }) => [before, after]))).map(howItEnds);
  expect(
    renames.flatMap(({ title }, at) => (results[2 * at] === results[2 * at + 1] ? [] : `${title}: ${results[2 * at + 1]}`)),
  ).toEqual([]);
  expect(renames.length).toBeGreaterThan(300);
});

test("and so does renaming any method of a random program", async () => {
  const ruby = await startRuby();
  ruby.eval(`def outcomes(text)
    before = Object.constants
    text.lines.map { |line| begin; TOPLEVEL_BINDING.eval(line); "runs"; rescue StandardError, SystemStackError => error; error.message[/\\A\\w+/]; end }.join(" ")
  ensure
    (Object.constants - before).each { Object.send(:remove_const, _1) }
  end`);
  const outcomes = (text) => ruby.eval(`outcomes(${quoted(text)})`);
  let count = 0;
  for (let seed = Number(process.env.SEED ?? 1), last = seed + 150; seed < last; seed++) {
    const lines = generate(seed).map(({ code }) => code);
    const first = outcomes(lines.join("\n")).split(" ");
    // What works must go on working, so the lines that raise are left out.
    const text = lines.filter((_, at) => first[at] === "runs").join("\n");
    const before = outcomes(text);
    for (const { title, files } of silentRenamesOf(text)) {
      expect(outcomes(files["main.rb"]), `seed ${seed}, ${title}\n${files["main.rb"]}`).toBe(before);
      count++;
    }
  }
  expect(count).toBeGreaterThan(300);
});
