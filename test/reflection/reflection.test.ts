import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, test } from "vitest";
import { moduleNamed } from "../../server/src/analysis/method-table";
import { definitionsOf, lookUp } from "../../server/src/graph/lookup/methods";
import { FINAL_VIEW } from "../../server/src/graph/model/timeline";
import { Sandbox } from "../support/analyse";

// `npm run test:reflection` needs Debian and its Ruby 3.1. `SHOW=1` lists each disagreement.

const CORPUS = process.env.CORPUS ?? join(tmpdir(), "ruby-visibility-gems");

const FEATURES = {
  kramdown: ["kramdown"],
  liquid: ["liquid"],
  mail: ["mail"],
  rack: ["rack"],
  rails: ["logger", "active_support/all", "active_model", "active_record"],
  rake: ["rake"],
  rspec: ["rspec/core", "rspec/expectations", "rspec/mocks"],
};

function causeOfDisagreement(analysis, row) {
  const { graph } = analysis.inference;
  const module = moduleNamed(analysis, row.module, row.singleton)?.module;
  if (!module) return "the module is not in the graph";
  const { entries } = lookUp(graph, module, row.name, FINAL_VIEW);
  if (entries.length === 0) return "the method is not found";
  const agreements = entries.map((entry) => {
    // Ruby 3.1 looks through `private :inherited` to the definition, and names no owner for an anonymous module.
    const { owner } = entry.kind === "override" ? (definitionsOf(graph, module, [entry], FINAL_VIEW)[0] ?? entry) : entry;
    const isAnonymous = (owner.attached ?? owner).name === undefined;
    return (
      entry.kind !== "undef" &&
      entry.visibility === row.visibility &&
      (row.owner === null ? isAnonymous : owner.label === row.owner)
    );
  });
  if (agreements.every(Boolean)) return undefined;
  if (agreements.some(Boolean)) return "unsettled, with Ruby's answer among ours";
  return entries.some(({ visibility }) => visibility === row.visibility) ? "another owner" : "another visibility";
}

test("the graph has the owners and visibilities that Ruby has, once the seven gems are loaded", () => {
  execFileSync(process.execPath, ["scripts/recall/corpus", "scripts/recall/truth", CORPUS, "--runtime"]);
  const causes = {};
  const [all, own] = [
    { total: 0, agreed: 0 },
    { total: 0, agreed: 0 },
  ];
  for (const [name, features] of Object.entries(FEATURES)) {
    const project = join(CORPUS, name);
    const rows = JSON.parse(
      execFileSync("ruby", ["-W0", "test/reflection/loaded.rb", project, join(CORPUS, ".runtime", name), ...features], {
        maxBuffer: 2 ** 28,
      }),
    );
    const paths = readdirSync(project, { recursive: true }).filter((path) => path.endsWith(".rb"));
    const { analysis } = new Sandbox(Object.fromEntries(paths.map((path) => [path, readFileSync(join(project, path), "utf8")])), {
      rubyVersion: "3.1",
    });
    for (const row of rows) {
      const cause = causeOfDisagreement(analysis, row);
      for (const tally of row.owner === (row.singleton ? `#<Class:${row.module}>` : row.module) ? [all, own] : [all]) {
        tally.total++;
        if (!cause) tally.agreed++;
      }
      if (cause) causes[cause] = (causes[cause] ?? 0) + 1;
      if (cause && process.env.SHOW)
        process.stdout.write(
          `${cause}: ${row.module}${row.singleton ? "." : "#"}${row.name}, ${row.visibility} in ${row.owner}\n`,
        );
    }
  }
  const shareOf = ({ agreed, total }) => `${agreed} of ${total} (${((100 * agreed) / total).toFixed(2)}%)`;
  console.log(`${shareOf(all)} agree (as each class inherits them), and ${shareOf(own)} on their owners`, causes);
  expect(Math.min(all.agreed / all.total, own.agreed / own.total)).toBeGreaterThanOrEqual(0.99);
});
