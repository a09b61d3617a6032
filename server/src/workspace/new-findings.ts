import type { Finding } from "../analysis/check";
import { changeBehind } from "../analysis/check";
import { append } from "../graph/model/lists";
import { faultOf } from "../syntax/directives";
import { contains } from "../syntax/reading";
import type { Base } from "./base";
import type { Diagnostic } from "./diagnostics";
import { withForwardSlashes } from "./paths";
import type { Project } from "./project";

type Found = Diagnostic & { finding: Finding };

/** Those of today's findings that the base has not. An old finding stays old on another line, and in a renamed file. */
export async function newSince<Item extends Found>(base: Base, now: Project, found: readonly Item[]): Promise<Item[]> {
  const isUncompared = (each: Found): boolean =>
    each.severity === "error" && [each, ...each.notes].some(({ path }) => base.isUncompared(path));
  const doubtful = found.filter((each) => !changeBehind(each.finding) && !isUncompared(each));
  if (doubtful.length === 0) return [...found];
  const old = await base.open();
  const paths = new Set([...doubtful.flatMap(({ path, gem }) => (gem ? [] : path)), ...base.changedPaths]);
  const before = new Set<Found>([
    ...[...paths].flatMap((path) => old.report(path)),
    ...(doubtful.some(({ gem }) => gem) ? old.reportOnGems() : []),
  ]);
  const matched = new Set<Found>();
  // Of equal findings, the one with the same surroundings is the old one.
  for (let closeness = 3; closeness >= 0; closeness--) {
    const keyOf = (project: Project, each: Found): string => {
      const place = [
        placeOf(project, each),
        methodAround(each.finding),
        project
          .linesOf(each.path)
          ?.lineText(each.start.line - 1)
          ?.trim(),
      ];
      return JSON.stringify([faultOf(each.rule), each.method, each.code.replace(/\s+/g, ""), ...place.slice(0, closeness)]);
    };
    const spare = new Map<string, Found[]>();
    for (const each of before) if (closeness > 0 || base.changedPaths.has(each.path)) append(spare, keyOf(old, each), each);
    for (const each of doubtful) {
      const same = matched.has(each) ? undefined : spare.get(keyOf(now, each))?.shift();
      if (same) before.delete(same);
      if (same) matched.add(each);
    }
  }
  return found.filter((each) => !matched.has(each));
}

/** A gem's file is the same file in each version. */
function placeOf(project: Project, { path }: Found): string {
  const gem = project.gemOf(path);
  const absolute = withForwardSlashes(project.absoluteOf(path));
  return gem ? `${gem.name} ${absolute.slice(gem.requirePaths.find((folder) => absolute.startsWith(folder))?.length)}` : path;
}

function methodAround({ file, node }: Finding): string | undefined {
  return file.defs.find((def) => contains(def, node.start))?.name;
}
