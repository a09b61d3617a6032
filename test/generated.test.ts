import { readFileSync } from "node:fs";
import Ajv from "ajv";
import { expect, test } from "vitest";
import * as z from "zod/mini";
import { preferencesSchema, readPreferences, SECTION } from "../server/src/lsp/preferences";
import { RULES } from "../server/src/rules";
import { settingsSchema } from "../server/src/workspace/settings/settings";
import { Sandbox } from "./support/analyse";
import { formatOfPrism } from "./support/prism-format";

// `npm run generate` rewrites the files that these tests hold to the code.

test("docs/rules.md is that of the rules", async () => {
  const rules = RULES.map((rule) => ({
    ...rule,
    severity: rule.isOff ? `off (a ${rule.severity} with \`--only\`)` : rule.severity,
  }));
  const rows = rules.map(({ name, severity, summary }) => `| [\`${name}\`](#${name}) | ${severity} | ${summary} |`);
  const sections = rules.map(({ name, severity, summary, explanation, examples }) =>
    [
      `## ${name}`,
      `${summary} Default: ${severity}.`,
      explanation,
      ...Object.entries(examples.beside ?? {}).flatMap(([path, code]) => [`With \`${path}\`:`, fenced(code)]),
      ...(examples.before ? ["Before the change:", fenced(examples.before)] : []),
      "Reported:",
      fenced(examples.bad),
      "Not reported:",
      fenced(examples.good),
    ].join("\n\n"),
  );
  const page = `# Rules

<!-- Generated from server/src/rules by \`npm run generate\`. -->

An error means that Ruby raises whenever it reaches that call. Under a broad \`rescue\` (bare, \`StandardError\`, or the
modifier) the same rule gives a warning. Nothing is reported where the code expects the refusal: \`rescue NoMethodError\`
or \`NameError\`, \`assert_raises\`, \`raise_error\`, a \`respond_to?\`, \`method_defined?\` or \`defined?\` guard, or a test of a
version.
[Settings](settings.md) change a rule's severity or switch it off.

| rule | default | what it reports |
| --- | --- | --- |
${rows.join("\n")}

${sections.join("\n\n")}
`;
  await expect(page).toMatchFileSnapshot("../docs/rules.md");
});

function fenced(code) {
  return `\`\`\`ruby\n${code}\n\`\`\``;
}

test.each(RULES)("$name reports its bad example and not its good one", ({ name, severity, examples }) => {
  const found = (program) => {
    const sandbox = new Sandbox({ ...examples.beside, "main.rb": program }, { rulesSwitchedOn: [name] });
    if (examples.before !== undefined) sandbox.compareWith(new Sandbox({ ...examples.beside, "main.rb": examples.before }));
    return sandbox.findings(undefined, { rules: { [name]: severity } });
  };
  expect(found(examples.bad).map((each) => [each.rule, each.severity])).toEqual([[name, severity]]);
  expect(found(examples.good).map(({ message }) => message)).toEqual([]);
});

test("the settings' JSON Schema is that of the code, and tells good settings from bad", async () => {
  const schema = z.toJSONSchema(settingsSchema, { target: "draft-7" });
  await expect(`${JSON.stringify(schema, null, 2)}\n`).toMatchFileSnapshot("../client/settings.schema.json");
  const validate = new Ajv({ allowUnionTypes: true }).compile(schema);
  expect(validate({ ruby_version: 3.3, rules: { "needless-send": "off" }, exclude: ["db"] })).toBe(true);
  expect(validate({ rules: { "needless-sand": "off" } })).toBe(false);
});

test("the extension declares the preferences that the server reads, with their defaults", () => {
  const { properties } = JSON.parse(readFileSync("client/manifest.json", "utf8")).contributes.configuration;
  const declared = Object.fromEntries(
    Object.entries(properties).map(([key, each]) => [key.replace(`${SECTION}.`, ""), each.default]),
  );
  expect(Object.keys(declared).sort()).toEqual(Object.keys(preferencesSchema.shape).sort());
  expect(declared).toEqual(readPreferences({}).preferences);
});

test("the format that we read is that of the installed Prism", async () => {
  await expect(formatOfPrism()).toMatchFileSnapshot("../server/src/syntax/prism/format.json");
});
