import { existsSync } from "node:fs";
import { closest } from "fastest-levenshtein";
import * as z from "zod/mini";
import { RULES } from "../../rules";
import { readText } from "../files/reading";
import { causeOf, InputError } from "../runtime/errors";
import { loadYaml } from "../runtime/on-demand";

export const SETTINGS_VERSION = 1;
export const LEVELS = ["error", "warning", "hint", "off"] as const;
export const RUBY_VERSION_PATTERN = /^\d+\.\d+(?:\.\d+)?$/;

function described<Schema extends z.ZodMiniType>(description: string, schema: Schema): z.ZodMiniOptional<Schema> {
  const optional = z.optional(schema);
  z.globalRegistry.add(optional, { description });
  return optional;
}

const texts = z.array(z.string("expected text").check(z.minLength(1, "expected text")), "expected a list");
const level = z.enum(LEVELS, `expected ${LEVELS.join(", ")}`);

export const settingsSchema = z.strictObject(
  {
    version: described(
      "The version of this file's format.",
      z.literal(SETTINGS_VERSION, `expected the number ${SETTINGS_VERSION}, the newest format that this release reads`),
    ),
    ruby_version: described(
      "The Ruby to check against, such as 3.3. By default it comes from .ruby-version, .tool-versions or the Gemfile.",
      z.union(
        [z.string().check(z.regex(RUBY_VERSION_PATTERN, "expected a version such as 3.3")), z.number()],
        "expected a version such as 3.3",
      ),
    ),
    rules: described(
      "The severity of each rule.",
      z.strictObject(
        Object.fromEntries(RULES.map(({ name, summary }) => [name, described(summary, level)])),
        "expected a rule's name and its severity on each line",
      ),
    ),
    include: described(
      "Globs of the files to report on. By default, every Ruby file. A glob with an extension also adds files of that kind.",
      texts,
    ),
    exclude: described("Globs of files that are read for their definitions, but not reported on.", texts),
    gem_paths: described("More folders in which gems are installed, as in GEM_PATH.", texts),
    baseline: described(
      "The file of accepted findings. By default, .ruby-visibility-baseline.json.",
      z.string("expected a path"),
    ),
  },
  "expected keys with values",
);

export type Settings = z.infer<typeof settingsSchema>;

export class SettingsError extends InputError {
  constructor(
    readonly file: string,
    readonly line: number,
    readonly reason: string,
  ) {
    super(`${file}:${line}: ${reason}`);
  }
}

export function loadSettings(file: string): Settings {
  if (!existsSync(file)) return {};
  try {
    return parseSettings(readText(file), file);
  } catch (error) {
    throw error instanceof SettingsError ? error : new SettingsError(file, 1, causeOf(error));
  }
}

export function parseSettings(text: string, file: string): Settings {
  const { isMap, isNode, isScalar, LineCounter, parseDocument } = loadYaml();
  const lineCounter = new LineCounter();
  const document = parseDocument(text.replace(/\r(?!\n)/g, "\n"), { lineCounter, prettyErrors: false });
  const fail = (offset: number | undefined, reason: string): never => {
    throw new SettingsError(file, lineCounter.linePos(offset ?? 0).line || 1, reason);
  };
  const [error] = document.errors;
  if (error) fail(error.pos[0], error.message);

  const written: unknown = document.toJS() ?? {};
  // A key whose items are all commented out is null.
  const given = isMap(document.contents)
    ? Object.fromEntries(
        Object.entries(written as object).filter(([key, value]) => value !== null || !Object.hasOwn(settingsSchema.shape, key)),
      )
    : written;
  const result = settingsSchema.safeParse(given);
  if (result.success) {
    // YAML reads 3.10 as the number 3.1, and 3.0 as 3.
    const version = document.get("ruby_version", true);
    if (!isScalar(version) || typeof version.value !== "number") return result.data;
    if (!RUBY_VERSION_PATTERN.test(version.source ?? ""))
      fail(version.range?.[0], "ruby_version: expected a version such as 3.3");
    return { ...result.data, ruby_version: version.source };
  }

  const issue = result.error.issues[0] as z.core.$ZodIssue;
  const node: unknown = issue.path.length > 0 ? document.getIn(issue.path, true) : document.contents;
  if (issue.code === "unrecognized_keys") {
    const [key = ""] = issue.keys;
    const pair = isMap(node) ? node.items.find((item) => String(item.key) === key) : undefined;
    const [kind, valid] =
      issue.path.length > 0 ? ["rule", RULES.map(({ name }) => name)] : ["key", Object.keys(settingsSchema.shape)];
    return fail(isNode(pair?.key) ? pair.key.range?.[0] : 0, `unknown ${kind} "${key}". Did you mean "${closest(key, valid)}"?`);
  }
  const suggestion =
    issue.path[0] === "rules" && isScalar(node) && typeof node.value === "string" && issue.path.length > 1
      ? `. Did you mean "${closest(node.value, LEVELS)}"?`
      : "";
  return fail(
    isNode(node) ? node.range?.[0] : 0,
    `${issue.path.length > 0 ? `${issue.path.join(".")}: ` : ""}${issue.message}${suggestion}`,
  );
}
