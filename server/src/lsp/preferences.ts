import { closest } from "fastest-levenshtein";
import * as z from "zod/mini";
import { RULES } from "../workspace/questions";
import { LEVELS, RUBY_VERSION_PATTERN } from "../workspace/settings/settings";

export const SECTION = "rubyVisibility";

/** The editor's own settings. A value that makes no sense gives way to the default. */
export const preferencesSchema = z.object({
  rubyVersion: z.catch(z.string().check(z.regex(RUBY_VERSION_PATTERN)), ""),
  gemPaths: z.catch(z.array(z.string()), []),
  rules: z.catch(z.record(z.string(), z.enum(LEVELS)), {}),
  hoverAndDefinition: z.catch(z.boolean(), true),
  references: z.catch(z.boolean(), true),
  codeLens: z.catch(z.boolean(), false),
  changesSinceHead: z.catch(z.boolean(), true),
  closedFiles: z.catch(z.boolean(), true),
});

export type Preferences = z.infer<typeof preferencesSchema>;

/** Clients send the section itself, or all settings with the section among them. A mistake costs only its own setting or rule. */
export function readPreferences(given: unknown): { preferences: Preferences; mistakes: string[] } {
  const written = objectIn(objectIn(given)?.[SECTION]) ?? objectIn(given) ?? {};
  const rules = Object.entries(objectIn(written.rules) ?? {}).filter(([, level]) => level !== null);
  const sound = Object.fromEntries(rules.filter((rule) => mistakeInRule(rule) === undefined));
  const kept = { ...written, ...(objectIn(written.rules) && { rules: sound }) };
  const preferences = preferencesSchema.parse(kept);
  const isDropped = ([key, value]: [string, unknown]): boolean =>
    // Lua has one empty table for lists and for maps.
    key in preferences &&
    value !== null &&
    !isEmpty(value) &&
    JSON.stringify(value) !== JSON.stringify(preferences[key as keyof Preferences]);
  const mistakes = [
    ...rules.flatMap((rule) => mistakeInRule(rule) ?? []),
    ...Object.entries(kept)
      .filter(isDropped)
      .map(([key, value]) => `${SECTION}.${key}: ${JSON.stringify(value)} is not valid, so the default is used`),
  ];
  return { preferences, mistakes };
}

function mistakeInRule([name, level]: [string, unknown]): string | undefined {
  const names = RULES.map((rule) => rule.name);
  if (!names.includes(name)) return `${SECTION}.rules: unknown rule "${name}". Did you mean "${closest(name, names)}"?`;
  if (LEVELS.some((each) => each === level)) return undefined;
  return `${SECTION}.rules: ${name} is set to ${JSON.stringify(level)}, and takes ${LEVELS.join(", ")}. Did you mean "${closest(String(level), LEVELS)}"?`;
}

function objectIn(value: unknown): Record<string, unknown> | undefined {
  return typeof value === "object" && value !== null && !Array.isArray(value) ? (value as Record<string, unknown>) : undefined;
}

function isEmpty(value: unknown): boolean {
  return value === undefined || (typeof value === "object" && Object.keys(value as object).length === 0);
}
