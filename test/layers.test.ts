import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { expect, test } from "vitest";

const ROOT = "server/src";

/** Each may import those in the rows above it, and no other. */
const LAYERS = [
  ["syntax"],
  ["graph"],
  ["inference"],
  ["dispatch"],
  ["libraries", "rules", "fixes"],
  ["analysis"],
  ["workspace"],
  ["lsp", "cli"],
  ["main.ts"],
];

const imports = readdirSync(ROOT, { recursive: true })
  .filter((path) => path.endsWith(".ts"))
  .flatMap((path) =>
    [...readFileSync(join(ROOT, path), "utf8").matchAll(/(?:(import type [^;]*)?from |import\()"([^"]+)"/g)].map(
      ([, types, target]) => ({
        isOfTypes: types !== undefined,
        path,
        layer: path.split(sep)[0],
        target,
      }),
    ),
  );
const rankOf = (layer) => LAYERS.findIndex((row) => row.includes(layer));
const offending = (test) => imports.filter(test).map(({ path, target }) => `${path} imports ${target}`);

test("imports point up the layers only", () => {
  expect(imports.length).toBeGreaterThan(300);
  expect(
    offending(({ path, layer, target }) => {
      const other = target.startsWith(".") ? relative(ROOT, join(ROOT, dirname(path), target)).split(sep)[0] : layer;
      return rankOf(layer) === -1 || (other !== layer && rankOf(other) >= rankOf(layer));
    }),
  ).toEqual([]);
});

test("the shells know only the workspace, and ask about Ruby at its one door", () => {
  const inShells = imports.filter(({ layer }) => layer === "lsp" || layer === "cli");
  const reachesPast = (path) =>
    /\.(?:analysis|finding|locate|(?<=live\.|project\.)report)\b/.test(readFileSync(join(ROOT, path), "utf8"));
  expect(
    inShells.filter(({ path, target }) => /analysis|questions\/|project\/reporting/.test(target) || reachesPast(path)),
  ).toEqual([]);
  const isBehindDoor = (target) => /(?:^|\/)\.\.\/(?:syntax|graph|inference|dispatch|libraries|rules|fixes)\b/.test(target);
  expect(offending(({ layer, target }) => (layer === "lsp" || layer === "cli") && isBehindDoor(target))).toEqual([]);
  expect(offending(({ layer, target }) => layer === "analysis" && isBehindDoor(target)).length).toBeGreaterThan(0);
});

test("no file imports itself by way of others, but for types", () => {
  const sources = new Map();
  for (const { path, target, isOfTypes } of imports) {
    const base = join(dirname(path), target);
    const file = [`${base}.ts`, join(base, "index.ts")].find((each) => existsSync(join(ROOT, each)));
    if (file && !isOfTypes) sources.set(path, [...(sources.get(path) ?? []), file]);
  }
  const isInCircle = (path) => {
    const reached = new Set(sources.get(path));
    for (const each of reached) for (const next of sources.get(each) ?? []) reached.add(next);
    return reached.has(path);
  };
  expect(sources.size).toBeGreaterThan(100);
  expect([...sources.keys()].filter(isInCircle)).toEqual([]);
});

test("only the shells and the workspace do I/O, and nothing opens a connection or starts a program but git, or runs a script", () => {
  expect(offending(({ layer, target }) => rankOf(layer) < rankOf("workspace") && /^node:(?!path$)/.test(target))).toEqual([]);
  expect(offending(({ target }) => /^node:(?:net|https?|http2|tls|dgram|dns|child_process|vm)/.test(target))).toEqual([
    `${join("workspace", "git", "git.ts")} imports node:child_process`,
    `${join("workspace", "runtime", "engine.ts")} imports node:vm`,
  ]);
  // V8 offers its collector only to a new context, and that fixed text is all that is ever run in one.
  expect(readFileSync(join(ROOT, "workspace/runtime/engine.ts"), "utf8").match(/.*(?:node:vm|runInNewContext).*/g)).toEqual([
    'import { runInNewContext } from "node:vm";',
    '  runInNewContext("globalThis.gc?.()");',
  ]);
});

test("tree-sitter stays in syntax, the protocol in lsp, and libraries out of the walker", () => {
  expect(
    offending(
      ({ layer, target }) =>
        (target.includes("tree-sitter") && layer !== "syntax") || (target.startsWith("vscode-") && layer !== "lsp"),
    ),
  ).toEqual([]);
  expect(offending(({ layer, target }) => layer === "libraries" && /replay\/(?!host$|frame$)/.test(target))).toEqual([]);
});
