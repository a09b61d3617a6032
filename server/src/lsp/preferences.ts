import * as z from "zod/mini";
import { LEVELS, RUBY_VERSION_PATTERN } from "../workspace/settings";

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

/** Clients send the section itself, or all settings with the section among them. */
export function readPreferences(given: unknown): Preferences {
  const object = (value: unknown): Record<string, unknown> | undefined =>
    typeof value === "object" && value !== null && !Array.isArray(value) ? (value as Record<string, unknown>) : undefined;
  return preferencesSchema.parse(object(object(given)?.[SECTION]) ?? object(given) ?? {});
}
