import { existsSync, mkdirSync, readFileSync } from "node:fs";
import { dirname, isAbsolute, relative, resolve } from "node:path";
import * as z from "zod/mini";
import { append } from "../../graph/model/lists";
import { faultOf } from "../../syntax/directives";
import { decodeText } from "../files/encoding";
import { spelledAsOnDisk, withForwardSlashes } from "../files/paths";
import { replaceFile } from "../files/writing";
import { causeOf, InputError } from "../runtime/errors";
import type { Diagnostic } from "./diagnostics";

export const BASELINE_FILE = ".ruby-visibility-baseline.json";
export const BASELINE_VERSION = 1;

const entrySchema = z.object({
  path: z.string(),
  rule: z.string(),
  method: z.string(),
  code: z.string(),
  count: z.int().check(z.positive()),
});
const baselineSchema = z.object({ version: z.literal(BASELINE_VERSION), findings: z.array(entrySchema) });

export type Entry = z.infer<typeof entrySchema>;

/** Longer lines are told apart by their start. */
const MAX_CODE_LENGTH = 200;

/** Findings that a team has accepted. Each is known by its file, rule, method and line of code, not by its line number. */
export class Baseline {
  private readonly byFault = new Map<string, Entry[]>();
  private readonly paths: ReadonlySet<string>;

  /** `root` is the folder from which the entries' paths start. */
  constructor(
    private readonly entries: readonly Entry[] = [],
    private readonly root = "",
  ) {
    for (const entry of entries) append(this.byFault, faultKeyOf(entry), entry);
    this.paths = new Set(entries.map(({ path }) => path));
  }

  static load(file: string, isRequired: boolean, root: string): Baseline {
    if (!isRequired && !existsSync(file)) return new Baseline();
    let written: unknown;
    try {
      written = JSON.parse(decodeText(readFileSync(file)).text);
    } catch (error) {
      throw new InputError(`${file}: cannot read the baseline: ${causeOf(error)}`);
    }
    const version = (written as { version?: unknown } | null)?.version;
    if (typeof version === "number" && version > BASELINE_VERSION) {
      throw new InputError(`${file}: the baseline has format version ${version}, which needs a newer ruby-visibility`);
    }
    const result = baselineSchema.safeParse(written);
    if (!result.success)
      throw new InputError(
        `${file}: not a baseline: \`${result.error.issues[0]?.path.join(".") || "version"}\` is missing or wrong`,
      );
    const respelled = (path: string): string => {
      const [absolute, onDisk] = [resolve(root, path), spelledAsOnDisk(resolve(root, path))];
      return onDisk === absolute || isAbsolute(path) ? path : withForwardSlashes(relative(root, onDisk));
    };
    const paths = new Map([...new Set(result.data.findings.map(({ path }) => path))].map((path) => [path, respelled(path)]));
    return new Baseline(
      result.data.findings.map((entry) => ({ ...entry, path: paths.get(entry.path) as string })),
      root,
    );
  }

  withoutAccepted<Item extends Diagnostic>(diagnostics: readonly Item[]): Item[] {
    return diagnostics.length === 0 ? [] : this.match(diagnostics).fresh;
  }

  /** Of equal findings, the first ones are taken as the accepted. `unused` are the entries with findings to spare. */
  match<Item extends Diagnostic>(diagnostics: readonly Item[]): { fresh: Item[]; unused: Entry[] } {
    const left = new Map<Entry, number>();
    const take = (entries: readonly Entry[]): boolean => {
      const entry = entries.find((each) => (left.get(each) ?? each.count) > 0);
      if (entry) left.set(entry, (left.get(entry) ?? entry.count) - 1);
      return entry !== undefined;
    };
    const alike = (diagnostic: Diagnostic): readonly Entry[] => this.byFault.get(faultKeyOf(entryOf(diagnostic))) ?? [];
    const unmatched = diagnostics.filter((each) => !take(alike(each).filter(({ path }) => path === each.path)));
    // The entries of a file that is gone serve a file that has none, which is how a renamed one looks.
    const fresh = unmatched.filter(
      (each) => this.paths.has(each.path) || !take(alike(each).filter(({ path }) => this.isGone(path))),
    );
    return { fresh, unused: this.entries.filter((entry) => (left.get(entry) ?? entry.count) > 0) };
  }

  isGone(path: string): boolean {
    return !existsSync(resolve(this.root, path));
  }

  /** Writes these findings, and keeps the entries that `isKept` names, which were not checked. */
  save(file: string, diagnostics: readonly Diagnostic[], isKept: (entry: Entry) => boolean): void {
    const entries = new Map<string, Entry>();
    for (const entry of [...this.entries.filter(isKept), ...diagnostics.map(entryOf)]) {
      entries.set(keyOf(entry), { ...entry, count: entry.count + (entries.get(keyOf(entry))?.count ?? 0) });
    }
    // One finding a line keeps diffs and merges small.
    const lines = [...entries.keys()].sort().map((key) => `\n    ${JSON.stringify(entries.get(key))}`);
    try {
      mkdirSync(dirname(file), { recursive: true });
      replaceFile(file, `{\n  "version": ${BASELINE_VERSION},\n  "findings": [${lines.join(",")}\n  ]\n}\n`);
    } catch (error) {
      throw new InputError(`${file}: cannot write the baseline: ${causeOf(error)}`);
    }
  }
}

function entryOf({ path, rule, method, code }: Diagnostic): Entry {
  return { path, rule, method, code: code.replace(/\s+/g, " ").trim().slice(0, MAX_CODE_LENGTH), count: 1 };
}

function keyOf({ path, rule, method, code }: Entry): string {
  return JSON.stringify([path, rule, method, code]);
}

function faultKeyOf({ rule, method, code }: Entry): string {
  return JSON.stringify([faultOf(rule), method, code]);
}
