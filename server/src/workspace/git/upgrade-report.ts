import { changeBehind } from "../../analysis/check";
import { isAtLeast, tablesFor } from "../../graph/built-ins/built-ins";
import { NONE } from "../../graph/model/lists";
import type { Severity } from "../../rules/rule";
import type { Project } from "../project/project";
import type { Reported } from "../project/reporting";

export const RUBY = "Ruby";

export interface Upgrade {
  /** A gem's, or `RUBY`. */
  name: string;
  before: string;
  after: string;
  /** How many findings of each severity come of it. */
  findings?: Partial<Record<Severity, number>>;
}

const WIDTH = 100;

/** A row for each that has findings, and then the others in a few lines. */
export function describeUpgrades(upgrades: readonly Upgrade[]): string[] {
  if (upgrades.length === 0) return [];
  const labelOf = ({ name, before, after }: Upgrade): string => `${name} ${before} → ${after}`;
  const unknown = upgrades.filter(({ name, before, after }) => name === RUBY && tablesFor(before) === tablesFor(after));
  const compared = upgrades.filter((each) => !unknown.includes(each));
  const loud = compared.filter(({ findings }) => findings);
  const width = Math.max(...loud.map((each) => labelOf(each).length));
  const countsOf = ({ findings = {} }: Upgrade): string =>
    SEVERITIES.flatMap((severity) =>
      findings[severity] ? `${findings[severity]} ${severity}${findings[severity] === 1 ? "" : "s"}` : [],
    ).join(", ");
  const quiet: string[] = [];
  for (const label of compared.filter(({ findings }) => !findings).map(labelOf)) {
    const last = quiet.at(-1);
    if (last !== undefined && last.length + label.length < WIDTH) quiet[quiet.length - 1] = `${last}, ${label}`;
    else quiet.push(label);
  }
  const older = compared.find(({ name, before }) => name === RUBY && !isAtLeast(before, "2.7"));
  return [
    ...loud.map((each) => `compared ${labelOf(each).padEnd(width)}   ${countsOf(each)}`),
    ...quiet.map((labels) => `compared ${labels}: no findings`),
    ...unknown.map(
      (each) =>
        `${labelOf(each)} is not compared: the methods of ${each.before} are known only as ${tablesFor(each.before)} has them`,
    ),
    ...(older ? [`Ruby ${older.before} is known only as 2.7 has it, so what went before 2.7 is not found`] : []),
    "an upgrade can break what is not looked at: changed behaviour and defaults, configuration, methods in C, and names that are computed. Run your tests too.",
  ];
}

const SEVERITIES = ["error", "warning", "hint"] as const;

/** A finding belongs to the gem that had the name, which its note points into, or whose name its owner has. */
export function withFindings(upgrades: readonly Upgrade[], project: Project, found: readonly Reported[]): Upgrade[] {
  const counted = new Map(upgrades.map((each) => [each.name, { ...each }]));
  const plain = (name: string): string => name.replace(/[^a-z\d]/gi, "").toLowerCase();
  for (const { notes, owner, severity, finding } of upgrades.length > 0 ? found : NONE) {
    const change = changeBehind(finding);
    const noted = notes.map(({ path }) => counted.get(project.gemOf(path)?.name ?? "")).find(Boolean);
    const named = upgrades.find(({ name }) => plain(name) === plain(/[A-Z]\w*/.exec(owner.replace("#<Class:", ""))?.[0] ?? ""));
    const isRubys = change ? "wasProjects" in change && !change.wasProjects : finding.rule.name === "wrong-arguments";
    const upgrade = noted ?? counted.get(named?.name ?? (isRubys ? RUBY : ""));
    if (upgrade) upgrade.findings = { ...upgrade.findings, [severity]: (upgrade.findings?.[severity] ?? 0) + 1 };
  }
  return [...counted.values()];
}
