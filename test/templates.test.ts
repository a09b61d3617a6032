import { expect, test } from "vitest";
import { check, folderWith, SAFE } from "./support/folders";
import { callsFoundIn, TEMPLATES } from "./support/templates";

test.each(Object.keys(TEMPLATES))("each call of a %s template is found at its own place, with either line ending", (language) => {
  const written = TEMPLATES[language].match(/\bc\d+/g).sort();
  expect(callsFoundIn(language)).toEqual(written);
  expect(callsFoundIn(language, TEMPLATES[language].replaceAll("\n", "\r\n"))).toEqual(written);
});

test("a template that does not parse gets a message, and the others are checked", () => {
  const { found, stderr } = check(
    folderWith({
      "safe.rb": SAFE,
      "a.haml": "%p{ title: 1\n",
      "b.haml": "%ul\n  %li= Safe.new.code\n  %li= Safe.new.code # ruby-visibility:disable private-call\n",
      "c.slim": "ul\n  li title=Safe.new.code\n",
    }),
  );
  expect(found).toEqual(["b.haml:2:17 private-call", "c.slim:2:21 private-call"]);
  expect(stderr).toContain("a.haml is not checked: the `{` on line 1 is never closed");
});
