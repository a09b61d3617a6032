import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join, relative } from "node:path";

const ROOT = "test/cases";
const MARK = /[ \t]*# raises: ([a-z-]+)[ \t]*$/;

/** A case is NAME.rb, or a folder with a main.rb. The one line on which Ruby raises ends in `# raises: RULE`.
 * A folder's `_absent/` stands for a gem that Ruby loads and the checker never sees. */
export function loadCases(folder = ROOT) {
  if (existsSync(join(folder, "main.rb"))) {
    const paths = readdirSync(folder, { recursive: true }).filter((path) => /\.rb$|Gemfile$/.test(path));
    return [
      caseOf(
        folder,
        paths.map((path) => [path.replaceAll("\\", "/"), join(folder, path)]),
      ),
    ];
  }
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    return entry.isDirectory() ? loadCases(path) : entry.name.endsWith(".rb") ? [caseOf(path, [["main.rb", path]])] : [];
  });
}

export function caseTexts() {
  return loadCases().flatMap(({ files }) => Object.values(files));
}

function caseOf(place, paths) {
  const [files, absent] = [{}, {}];
  let raises: object;
  for (const [path, source] of paths) {
    const lines = readFileSync(source, "utf8").split(/\r?\n/);
    const marked = lines.findIndex((line) => MARK.test(line));
    if (marked !== -1) raises = { path, line: marked + 1, rule: MARK.exec(lines[marked])[1] };
    (path.startsWith("_absent/") ? absent : files)[path] = lines.map((line) => line.replace(MARK, "")).join("\n");
  }
  return { name: relative(ROOT, place).replaceAll("\\", "/"), files, absent, raises };
}
