import { expect } from "vitest";
import { markedAndFound } from "./analyse";

/** `«old|new»` stands for the two sides of a change. */
export function sidesOf(files) {
  const side = (group) =>
    Object.fromEntries(
      Object.entries(typeof files === "string" ? { "main.rb": files } : files).map(([path, text]) => [
        path,
        text.replace(/«([^»]*?)\|([^|»]*)»/g, group),
      ]),
    );
  return [side("$1"), side("$2")];
}

export function expectMarks(files, environment = {}) {
  const [before, after] = sidesOf(files);
  const { marked, found } = markedAndFound(after, environment, before);
  expect(found).toEqual(marked);
  return marked;
}
