import { comesOfChange } from "../../analysis/check";
import { append } from "../../graph/model/lists";
import { faultOf } from "../../syntax/directives";
import { contains } from "../../syntax/reading";
import { withForwardSlashes } from "../files/paths";
import { reportOnGems } from "../project/gem-reporting";
import type { Project } from "../project/project";
import { type Reported, reportOn } from "../project/reporting";
import type { Base } from "./base";

/** A finding as a later tree may know it again. */
export interface Fingerprint {
  path: string;
  /** Its rule, its method and the text of its line. */
  fault: string;
  /** Its file, the method around it, and the line above. */
  surroundings: (string | undefined)[];
}

/** Those of today's findings that the base has not. An old finding stays old on another line, and in a renamed file. */
export async function newSince(base: Base, now: Project, found: readonly Reported[]): Promise<Reported[]> {
  const isUncompared = (each: Reported): boolean =>
    each.severity === "error" && [each, ...each.notes].some(({ path }) => base.isUncompared(path));
  const standing = found.filter((each) => !comesOfChange(each.finding) && !isUncompared(each));
  if (standing.length === 0) return [...found];
  // A finding on a line that the base lacks is new, which spares the base's replay.
  const hadLine = await base.testOfLines();
  const mayBeOld = ({ gem, path, code }: Reported): boolean =>
    gem !== undefined || /\P{ASCII}/u.test(code) || hadLine(path, code);
  const doubtful = new Map(standing.filter(mayBeOld).map((each) => [each, fingerprintOf(now, each)]));
  if (doubtful.size === 0) return [...found];
  let old = oldAmong(doubtful, await findingsAt(base, now, doubtful), base);
  // Before a finding on an old line is called new, the base itself must have been judged there.
  const unmatched = [...doubtful.keys()].flatMap((each) => (old.has(each) ? [] : each.path));
  if ((await base.findings()).forgetHandedOn(unmatched)) old = oldAmong(doubtful, await findingsAt(base, now, doubtful), base);
  return found.filter((each) => !old.has(each));
}

function oldAmong(doubtful: ReadonlyMap<Reported, Fingerprint>, ofBase: readonly Fingerprint[], base: Base): Set<Reported> {
  const before = new Set(ofBase);
  const matched = new Set<Reported>();
  // Of equal findings, the one with the same surroundings is the old one.
  for (let closeness = 3; closeness >= 0; closeness--) {
    const keyOf = ({ fault, surroundings }: Fingerprint): string => JSON.stringify([fault, ...surroundings.slice(0, closeness)]);
    const spare = new Map<string, Fingerprint[]>();
    for (const each of before) if (closeness > 0 || base.changedPaths.has(each.path)) append(spare, keyOf(each), each);
    for (const [each, fingerprint] of doubtful) {
      const same = matched.has(each) ? undefined : spare.get(keyOf(fingerprint))?.shift();
      if (same) before.delete(same);
      if (same) matched.add(each);
    }
  }
  return matched;
}

/** The base is judged only where today has a finding, and where it had other code. */
async function findingsAt(base: Base, now: Project, today: ReadonlyMap<Reported, Fingerprint>): Promise<Fingerprint[]> {
  if (await base.isAsToday()) return [...today.values()];
  const inGems = new Set([...today].flatMap(([{ gem }, { surroundings }]) => (gem ? [surroundings[0]] : [])));
  // Arguments are checked only in the code that a change has touched, so these findings are kept apart.
  const withArguments = [...today.keys()].some(({ rule }) => rule === "wrong-arguments");
  const keyOf = (path: string): string => (withArguments ? `${path}\0with arguments` : path);
  const open = (): Promise<Project> => base.open({ withGems: inGems.size > 0, withArguments });
  const isInBase = (path: string): boolean => now.analysis.formerFiles.get(path) !== null;
  const paths = [
    ...new Set([...[...today.keys()].flatMap(({ path, gem }) => (gem || !isInBase(path) ? [] : path)), ...base.changedPaths]),
  ];
  const inFiles = await (await base.findings()).of(paths.map(keyOf), async () => {
    const old = await open();
    // A process that stays will ask for other files soon, and the replay is the dearer part.
    const judged = now.expectsEdits && !withArguments ? new Set([...paths, ...old.ownPaths]) : paths;
    return new Map([...judged].map((path) => [keyOf(path), reportOn(old, path).map((each) => fingerprintOf(old, each))]));
  });
  if (inGems.size === 0) return inFiles;
  const old = await open();
  const { reported } = reportOnGems(old, (path) => (inGems.has(placeOf(old, path)) ? old.analysis.findings(path) : []));
  return [...inFiles, ...reported.map((each) => fingerprintOf(old, each))];
}

export function fingerprintOf(
  project: Project,
  { path, rule, method, code, start, finding: { file, node } }: Reported,
): Fingerprint {
  const around = file.defs.find((def) => contains(def, node.start))?.name;
  const above = project.texts
    .linesOf(path)
    ?.lineText(start.line - 1)
    ?.trim();
  return {
    path,
    fault: JSON.stringify([faultOf(rule), method, code.replace(/\s+/g, "")]),
    surroundings: [placeOf(project, path), around, above],
  };
}

/** A gem's file is the same file in each version. */
function placeOf(project: Project, path: string): string {
  const gem = project.gemOf(path);
  const absolute = withForwardSlashes(project.absoluteOf(path));
  return gem ? `${gem.name} ${absolute.slice(gem.requirePaths.find((folder) => absolute.startsWith(folder))?.length)}` : path;
}
