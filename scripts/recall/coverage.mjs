// Counts the calls by name at which hover names an owner, by folder, and lists the commonest reasons where it names none.
// usage: [EVERY=N] node scripts/recall/coverage.mjs APPLICATION [FOLDER...]     (with its gems installed, or under GEM_PATH)
import { readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { CallNode, loadPrism } from "@ruby/prism";
import { share, startServer } from "./server.mjs";

const [root, ...given] = process.argv.slice(2);
const parse = await loadPrism();
const { connection, uriOf, stop } = await startServer(resolve(root), "config/routes.rb");

function callsIn(bytes) {
  const calls = [];
  const visit = (node) => {
    if (node instanceof CallNode && /^[a-z_]/i.test(node.name) && node.messageLoc)
      calls.push({ name: node.name, before: bytes.toString("utf8", 0, node.messageLoc.startOffset).split("\n") });
    for (const child of node.childNodes()) if (child) visit(child);
  };
  visit(parse(bytes).value);
  return calls.map(({ name, before }) => ({ name, line: before.length - 1, character: before.at(-1).length }));
}

const commonestFirst = (groups) => [...groups].sort((left, right) => right[1].length - left[1].length);

function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) groups.set(keyOf(item), [...(groups.get(keyOf(item)) ?? []), item]);
  return commonestFirst(groups);
}

function reasonIn({ text, name }) {
  return text
    .replace(/^The owner of \S+ is unknown: |\\| \(\[.*\)\.$/g, "")
    .replaceAll(`\`${name}\``, "NAME")
    .replace(/ for .*/, "");
}

for (const folder of given.length > 0 ? given : ["app/models", "app/controllers", "spec"]) {
  const paths = readdirSync(join(root, folder), { recursive: true })
    .filter((path) => path.endsWith(".rb"))
    .map((path) => join(folder, path));
  const hovers = [];
  for (const path of paths.sort().filter((_, index) => index % Number(process.env.EVERY ?? 1) === 0)) {
    for (const { name, ...position } of callsIn(readFileSync(join(root, path)))) {
      const hover = await connection.sendRequest("textDocument/hover", { textDocument: { uri: uriOf(path) }, position });
      hovers.push({
        name,
        text: hover?.contents.value ?? "no hover",
        place: `${path}:${position.line + 1}:${position.character + 1}`,
      });
    }
  }
  const unnamed = hovers.filter(({ text }) => /^The owner of|^no hover/.test(text));
  console.log(`${folder}: an owner at ${share(hovers.length - unnamed.length, hovers.length)} calls`);
  for (const [reason, all] of groupBy(unnamed, reasonIn).slice(0, 12)) {
    const names = groupBy(all, ({ name }) => name).slice(0, 8);
    console.log(
      `  ${all.length} ${reason}: ${names.map(([name, calls]) => `${name} ${calls.length}`).join(", ")} (${names[0][1][0].place})`,
    );
  }
  const absentIn = ({ text }) => /[A-Z][\w:]* was not found/.exec(text)?.[0];
  for (const [reason, all] of groupBy(hovers.filter(absentIn), absentIn))
    console.log(`  said ${all.length} times: ${reason} (${all[0].place})`);
}
stop();
