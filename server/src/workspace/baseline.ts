import { existsSync, mkdirSync, readFileSync } from "node:fs";
import { dirname } from "node:path";
import * as z from "zod/mini";
import type { Diagnostic } from "./diagnostics";
import { decodeText } from "./encoding";
import { causeOf, InputError } from "./errors";
import { replaceFile } from "./writing";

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

type Entry = z.infer<typeof entrySchema>;

/** Longer lines are told apart by their start. */
const MAX_CODE_LENGTH = 200;

/** Findings that a team has accepted. Each is known by its file, rule, method and line of code, not by its line number. */
export class Baseline {
  private readonly counts: Map<string, number>;

  constructor(private readonly entries: readonly Entry[] = []) {
    this.counts = new Map();
    for (const entry of entries) this.counts.set(keyOf(entry), (this.counts.get(keyOf(entry)) ?? 0) + entry.count);
  }

  static load(file: string, isRequired: boolean): Baseline {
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
    return new Baseline(result.data.findings);
  }

  /** Of equal findings, the first ones are taken as the accepted. */
  withoutAccepted<Item extends Diagnostic>(diagnostics: readonly Item[]): Item[] {
    const seen = new Map<string, number>();
    return diagnostics.filter((diagnostic) => {
      const key = keyOf(entryOf(diagnostic));
      seen.set(key, (seen.get(key) ?? 0) + 1);
      return (seen.get(key) ?? 0) > (this.counts.get(key) ?? 0);
    });
  }

  /** Writes these findings, and keeps the entries of the files that `isKept` names, which were not checked. */
  save(file: string, diagnostics: readonly Diagnostic[], isKept: (path: string) => boolean): void {
    const entries = new Map<string, Entry>();
    for (const entry of [...this.entries.filter(({ path }) => isKept(path)), ...diagnostics.map(entryOf)]) {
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
