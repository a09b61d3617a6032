import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { expect, test } from "vitest";
import { Sandbox } from "../support/analyse";
import { loadCases } from "../support/cases";
import { folderWith, writeFiles } from "../support/folders";

// `npm run test:peers` needs `gem install sorbet rubocop`. A peer finds a fault if it says anything on the raising line.
// It raises a false alarm if, on any other line, it says that a method or a constant is private or missing.

const cases = loadCases();
const SORBET_REFUSALS = /\/(?:7003|7031|5061)$/;

function tally(name, reportsOf) {
  let [found, falseAlarms] = [0, 0];
  cases.forEach(({ raises }, index) => {
    const reports = reportsOf(index);
    const isMarked = ({ path, line }) => path === raises?.path && line === raises.line;
    if (reports.some(isMarked)) found++;
    if (reports.some((report) => report.isRefusal && !isMarked(report))) falseAlarms++;
  });
  console.log(`| ${name} | ${found} of ${cases.filter(({ raises }) => raises).length} | ${falseAlarms} of ${cases.length} |`);
  return found;
}

function outputOf(command, args, cwd) {
  const { stdout, stderr, error } = spawnSync(command, args, { cwd, encoding: "utf8", maxBuffer: 2 ** 28 });
  if (error) throw new Error(`${command} is not installed`);
  return { stdout, stderr };
}

test("what Sorbet and RuboCop find in the cases", () => {
  const root = folderWith();
  cases.forEach(({ files }, index) => writeFiles(join(root, String(index)), files));
  const ours = tally("ruby-visibility", (index) =>
    new Sandbox(cases[index].files)
      .findings()
      .flatMap((each) => (each.severity === "error" ? [{ ...each, isRefusal: true }] : [])),
  );

  const [sorbet, version] = outputOf("ruby", [
    "-e",
    'spec = Gem::Specification.find_by_name("sorbet-static"); puts "#{spec.gem_dir}/libexec/sorbet", spec.version',
  ]).stdout.split("\n");
  const sorbets = tally(`Sorbet ${version}`, (index) => {
    const { stderr } = outputOf(
      sorbet,
      ["--typed=true", "--no-config", "--silence-dev-message", "--color=never", "."],
      join(root, String(index)),
    );
    return [...stderr.matchAll(/^(?:\.\/)?(\S+\.rb):(\d+): .*? (https\S+)$/gm)].map(([, path, line, link]) => ({
      path,
      line: Number(line),
      isRefusal: SORBET_REFUSALS.test(link),
    }));
  });

  writeFiles(root, { ".rubocop.yml": "AllCops:\n  TargetRubyVersion: 3.4\n  NewCops: enable\n" });
  const { metadata, files } = JSON.parse(
    outputOf("rubocop", ["--only", "Lint", "--cache", "false", "--format", "json"], root).stdout,
  );
  const rubocops = tally(`RuboCop ${metadata.rubocop_version}`, (index) =>
    files
      .filter(({ path }) => path.startsWith(`${index}/`))
      .flatMap(({ path, offenses }) =>
        offenses.map(({ location }) => ({ path: path.slice(`${index}/`.length), line: location.line })),
      ),
  );
  expect(Math.min(sorbets, rubocops), "a peer found nothing, so its output was not understood").toBeGreaterThan(0);
  expect(ours).toBeGreaterThanOrEqual(Math.max(sorbets, rubocops));
});
