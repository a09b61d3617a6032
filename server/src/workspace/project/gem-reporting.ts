import type { Finding } from "../../analysis/check";
import { changeBehind } from "../../analysis/check";
import type { GemReach } from "../../dispatch/callers/gem-reach";
import type { InstalledGem } from "../gems/bundle";
import { dependsOn } from "../gems/bundle";
import { sweeper } from "../runtime/engine";
import type { Project } from "./project";
import type { Reported } from "./reporting";
import { diagnosticsOf } from "./reporting";

export interface GemReport {
  reported: Reported[];
  /** What the change breaks in code of gems that the project is not seen to run. */
  unreached: number;
}

/** The findings inside the locked gems that the project loads. What a `rescue` hides there is the gem's own business. */
export function reportOnGems(project: Project, findingsIn: (path: string) => Finding[]): GemReport {
  const { analysis, configuration } = project;
  const { gemRules, overrides } = configuration;
  const report: GemReport = { reported: [], unreached: 0 };
  // What was inferred in one gem is seldom asked for in the next.
  const sweep = sweeper(() => analysis.inference.forgetAnswers());
  for (const path of gemRules ? analysis.loadedGemPaths : []) {
    sweep();
    const findings = findingsIn(path);
    const gem = findings.length > 0 ? project.gemOf(path) : undefined;
    if (!gem) continue;
    const { name, version } = gem;
    for (const each of diagnosticsOf(project, path, findings).filter(
      ({ rule, finding }) => gemRules?.includes(rule) && !finding.handling,
    )) {
      // `--gems` asks for all, and a path gem is the team's own code.
      const reach = overrides.checksGems || gem.isLocal ? "surely" : reachOf(project, gem, each);
      const message = `${each.message}, in the gem ${name} ${version}${reach === "maybe" ? ", where the project may lead" : ""}`;
      const severity = reach === "maybe" && each.severity === "error" ? "warning" : each.severity;
      if (reach !== "not seen") report.reported.push({ ...each, message, severity, gem: { name, version } });
      else if (changeBehind(each.finding)) report.unreached++;
    }
  }
  return report;
}

function reachOf(project: Project, gem: InstalledGem, { finding, notes }: Reported): GemReach {
  const causes = notes.map(
    ({ path }) => project.gemOf(path) ?? (project.analysis.file(path)?.origin === "project" ? "project" : undefined),
  );
  // A released gem has been run against itself, so there the fault is more likely in our reading.
  if (causes.length > 0 && causes.every((each) => each === gem)) return "not seen";
  const reach = project.analysis.reachOf(finding);
  // `Redis` in a cache's adapter: the use of a gem that is no dependency is there for those who have it.
  const isNeeded = causes.some((each) => each === "project" || (each && dependsOn(project.configuration.bundle, gem, each)));
  return reach === "maybe" && !isNeeded ? "not seen" : reach;
}
