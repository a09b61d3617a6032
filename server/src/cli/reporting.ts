import { isInside, repositoryOf, SETTINGS_FILE } from "../workspace/files/paths";
import { adviceOn } from "../workspace/gems/bundle";
import { describeUncompared } from "../workspace/git/base";
import { describeUpgrades } from "../workspace/git/upgrade-report";
import type { Reviewed, Selection } from "../workspace/questions";
import type { Diagnostic } from "../workspace/reports/diagnostics";
import type { CheckFlags } from "./check-project";
import type { Results } from "./formats/results";
import { printable } from "./formats/results";
import { counted, shown } from "./terminal";

export function emptyResults(): Results {
  return { files: 0, diagnostics: [], skipped: [], unparsed: [], accepted: 0 };
}

/** `fresh` are the findings that the baseline does not hold back. */
export function addResults(
  results: Results,
  { project }: Selection,
  checked: Reviewed,
  fresh: readonly Diagnostic[],
  format: CheckFlags["format"],
): void {
  // GitHub looks for a path from the repository's top.
  const top = format === "github" || format === "sarif" ? repositoryOf(project.root) : undefined;
  const show = (path: string): string => shown(project.absoluteOf(path), top);
  results.files += checked.paths.length;
  results.accepted += checked.diagnostics.length - fresh.length;
  for (const diagnostic of fresh) results.diagnostics.push(printable(diagnostic, show));
  for (const [path, reason] of checked.skipped) results.skipped.push({ path: show(path), reason });
  for (const [path, line] of checked.unparsed) results.unparsed.push({ path: show(path), line });
}

/** What the user is told beside the findings. */
export function troublesOf(
  selection: Selection,
  { unparsed, skipped, notices, uncompared, upgrades, unreadChanges, unreachedInGems, coverage }: Reviewed,
): string[] {
  const { project } = selection;
  const show = (path: string): string => shown(project.absoluteOf(path));
  return [
    ...describeUpgrades(upgrades),
    ...(unreachedInGems > 0
      ? [
          `left out ${counted(unreachedInGems, "finding")} in code of gems that this project is not seen to run. Add --gems to list all.`,
        ]
      : []),
    ...(coverage.unchecked > 0
      ? [
          `${coverage.unchecked} of ${counted(coverage.calls, "new call")} could not be checked for a wrong name. \`explain FILE:LINE:COLUMN\` says why.`,
        ]
      : []),
    ...uncompared.map((part) => describeUncompared(part, show)),
    ...[adviceOn(project.configuration.bundle), adviceOnInnerProjects(selection)].flatMap((advice) => advice ?? []),
    ...unparsed.map(([path, line]) => `${show(path)}:${line}: this line does not parse, and is not checked`),
    ...skipped.map(([path, cause]) => `${show(path)} is not checked: ${cause}`),
    ...notices.map(([path, { line, message }]) => `${show(path)}:${line + 1}: ${message}`),
    ...(unreadChanges.length > 0
      ? [`the change is checked only in part, since ${counted(unreadChanges.length, "file")} of it could not be read`]
      : []),
  ];
}

/** No file was checked, and some should have been. A hook may well name only files that the settings exclude. */
export function isFruitlessRun({ project, named }: Selection, { paths, skipped, excluded }: Reviewed): boolean {
  return paths.length === 0 && (skipped.length > 0 || (excluded > 0 && named.includes(project.root)));
}

export function whyNoFile({ named }: Selection, { skipped, excluded }: Reviewed): string {
  const where = named.map((each) => shown(each)).join(", ");
  if (skipped.length > 0) return `no file was checked: none in ${where} could be read`;
  return excluded > 0
    ? `no file was checked: \`include\` and \`exclude\` in ${SETTINGS_FILE} leave none in ${where}`
    : `no file was checked: there is no Ruby file in ${where}, or git ignores them all`;
}

const MAX_NAMED_PROJECTS = 5;

function adviceOnInnerProjects({ project, named }: Selection): string | undefined {
  const inner = project.innerProjects
    .filter((folder) => named.some((each) => isInside(each, folder)))
    .map((folder) => shown(folder));
  const names = inner.slice(0, MAX_NAMED_PROJECTS).join(" ") + (inner.length > MAX_NAMED_PROJECTS ? " …" : "");
  return inner.length > 0
    ? `the gems of the projects inside this one are not read from here. To check with them, run \`check ${names}\`.`
    : undefined;
}
