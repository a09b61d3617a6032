import { expect, test } from "vitest";
import { Sandbox } from "./support/analyse";
import { loadCases } from "./support/cases";
import { fixesOf } from "./support/fixes";
import { runProgram } from "./support/ruby";

const fixable = loadCases().flatMap(({ name, files, absent, raises }) => {
  const sandbox = new Sandbox(files);
  const errors = raises ? sandbox.findings().filter(({ severity }) => severity === "error") : [];
  const fixes = errors.flatMap((error) => fixesOf(sandbox, error));
  return fixes.length > 0 ? [{ name, fixes, absent }] : [];
});

/** Each reaches a method of Ruby's own where another was meant, so that `send` would only raise something else. */
const WITHOUT_FIX = [
  "always_private/default_method_missing_is_private.rb",
  "ancestors/include_in_instance_eval_adds_instance_methods.rb",
  "send/class_eval_and_instance_eval_define_differently.rb",
  "shipped/single_result_sent_select.rb",
  "shipped/uri_open_without_its_library.rb",
  "still_errors/gem_macro_is_in_another_class",
  "top_level/array_has_only_kernel_rand.rb",
  "top_level/kernel_function_on_a_class.rb",
  "undef/removed_core_class_method_uncovers_kernel.rb",
];

test("every refused call has a fix, but for these", () => {
  const hidden = loadCases().filter(({ raises }) => /^(?:private|protected)-call$/.test(raises?.rule));
  expect(hidden.map(({ name }) => name).filter((name) => !fixable.some((each) => each.name === name))).toEqual(WITHOUT_FIX);
});

test("the runner does see an error that is left in", async () => {
  expect(await runProgram({ "main.rb": "\n1.puts" })).toMatch(/^main.rb:2 NoMethodError: private method/);
});

test.each(fixable)("every fix offered on $name makes it run", async ({ fixes, absent }) => {
  for (const { title, files } of fixes)
    expect(await runProgram({ ...files, ...absent }), `${title}\n${Object.values(files).join("\n")}`).toBe("clean");
});
