import { expect, onTestFinished, test, vi } from "vitest";
import { UseIndex } from "../server/src/inference/use-index";
import { ByteReader, ByteWriter, StringTable } from "../server/src/syntax/bytes";
import { idOfName, nameWithId } from "../server/src/syntax/names";
import { stripLayout } from "../server/src/syntax/strip-layout";
import { Cache } from "../server/src/workspace/cache/cache";
import { parser } from "./support/analyse";
import { caseTexts } from "./support/cases";
import { folderWith } from "./support/folders";
import { Random } from "./support/random";

const TEXTS = caseTexts();

const withoutComments = ({ root, heredocBodies, errors }) => ({ root, heredocBodies, errors });

/** Lines whose indentation matters, or that look like comments and are none. */
const TRICKY_LINES = [
  "a = 1",
  "b -1",
  "-1",
  ".chained",
  "# plain",
  '# ends a string"',
  "# ends a list]",
  "# holds #{code(1)}",
  "# holds #@variable",
  "#{code(2)}",
  "# goes on \\",
  "#",
  'c = "opens',
  "d = %w[opens",
  "e = <<~TEXT",
  "f = <<TEXT",
  "g = <<-'# END'",
  "TEXT",
  "# END",
  "h = 1 + \\",
  "=begin",
  "=end",
  "__END__",
  "",
];

test("a stripped parse gives the tree of a plain one", () => {
  const random = new Random(1);
  const line = () => random.pick(["", "", " ", "    ", "\t\t"]) + random.pick(TRICKY_LINES) + random.pick(["\n", "\n", "\r\n"]);
  const tricky = Array.from({ length: 4000 }, () => Array.from({ length: 2 + random.below(5) }, line).join(""));
  for (const text of [...TEXTS, ...tricky])
    expect(withoutComments(parser.parseWithoutLayout(text)), JSON.stringify(text)).toEqual(withoutComments(parser.parse(text)));
});

test("so it does of a text with a mistake", () => {
  const random = new Random(3);
  const words = TEXTS.join(" ").match(/\w+|\S/g);
  for (let turn = 0; turn < 4000; turn++) {
    const pieces = random.pick(TEXTS).split(/(\w+|\S)/);
    pieces.splice(random.below(pieces.length), random.below(3), random.pick(["", " "]) + random.pick(words));
    const text = pieces.join("");
    expect(JSON.stringify(withoutComments(parser.parseWithoutLayout(text))), text).toBe(
      JSON.stringify(withoutComments(parser.parse(text))),
    );
  }
});

test("sound code is parsed only once", () => {
  const sound = TEXTS.filter((text) => parser.parse(text).errors.length === 0);
  const again = vi.spyOn(parser, "parse");
  onTestFinished(() => again.mockRestore());
  for (const text of [...sound, "x = ]"]) parser.parseWithoutLayout(text);
  expect(again.mock.calls).toEqual([["x = ]"]]);
});

test("stripping the layout drops indentation and comment lines", () => {
  expect(stripLayout("class A\n    # one\n    # two\n    x = 1 # three\nend\n").text).toBe("class A\n #\n x = 1 # three\nend\n");
});

test("integers and strings come back as they were written", () => {
  const integers = [0, 1, 127, 128, 16_383, 16_384, 2 ** 29, -1, -64, -65, -(2 ** 29)];
  const strings = ["", "a", "é😀", "__proto__", "12", "long".repeat(700), "a"];
  const writer = new ByteWriter();
  for (const integer of integers) writer.signed(integer);
  for (const text of strings) writer.string(text);
  const code = writer.finish();
  const reader = new ByteReader(code.bytes, new StringTable(code), 0);
  expect([...integers.map(() => reader.signed()), ...strings.map(() => reader.string())]).toEqual([...integers, ...strings]);
});

test("each name keeps a number of its own while the table grows", () => {
  const names = [...Array.from({ length: 50_000 }, (_, index) => `name_${index}`), "x".repeat(3000)];
  const ids = names.map(idOfName);
  expect(ids.map(nameWithId)).toEqual(names);
  expect(names.map(idOfName)).toEqual(ids);
});

test("the index of uses agrees with a plain map while files come and go", () => {
  const random = new Random(2);
  const files = Array.from({ length: 30 }, (_, index) => ({ path: `f${10 + index}.rb` }));
  const keys = Array.from({ length: 80 }, (_, index) => index * index);
  const [index, keysByFile] = [new UseIndex(), new Map()];
  for (let step = 0; step < 600; step++) {
    const file = random.pick(files);
    const known = keysByFile.get(file) ?? [];
    const kept = random.shuffled(keys).slice(0, random.below(2) * random.below(keys.length));
    const [gone, added] = [known.filter((key) => !kept.includes(key)), kept.filter((key) => !known.includes(key))];
    index.remove(file, gone);
    index.add(file, added);
    keysByFile.set(file, kept);
    const key = random.pick(keys);
    expect(index.filesUsing(key)).toEqual(files.filter((each) => keysByFile.get(each)?.includes(key)));
  }
});

test("the cache gives back tables of any size, and the large ones without a copy", () => {
  const integers = (length) => Int32Array.from({ length }, (_, at) => at - 7);
  const value = {
    text: "odd",
    bytes: new Uint8Array(70_001).fill(3).subarray(2),
    large: integers(20_001),
    small: integers(3),
    times: Float64Array.of(0.5),
    another: integers(30_000),
  };
  const cache = new Cache(folderWith());
  cache.write("tables", value);
  const read = cache.read("tables");
  expect(read).toEqual(value);
  expect(read.large.buffer).toBe(read.another.buffer);
});
