// Counts the calls by name at which hover names an owner, by folder, and lists the commonest reasons where it names none.
// usage: node scripts/recall/coverage.mjs APPLICATION [FOLDER...]     (with its gems installed, or under GEM_PATH)
import { readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { loadPrism, Visitor } from "@ruby/prism";
import { startServer } from "./server.mjs";

const [root, ...given] = process.argv.slice(2);
const parse = await loadPrism();
const server = await startServer(resolve(root));

function callsIn(bytes) {
  const calls = [];
  const visitor = new Visitor();
  visitor.visitCallNode = (node) => {
    if (/^[a-z_]/i.test(node.name) && node.messageLoc)
      calls.push({ name: node.name, before: bytes.toString("utf8", 0, node.messageLoc.startOffset).split("\n") });
    visitor.visitChildNodes(node);
  };
  visitor.visit(parse(bytes.toString()).value);
  return calls.map(({ name, before }) => ({ name, line: before.length - 1, character: before.at(-1).length }));
}

for (const folder of given.length > 0 ? given : ["app/models", "app/controllers", "spec"]) {
  const paths = readdirSync(join(root, folder), { recursive: true })
    .filter((path) => path.endsWith(".rb"))
    .map((path) => join(folder, path));
  const reasons = new Map();
  let [total, named] = [0, 0];
  for (const path of paths.filter((_, index) => index % Number(process.env.EVERY ?? 1) === 0)) {
    for (const { name, ...position } of callsIn(readFileSync(join(root, path)))) {
      const text = (await server.ask("hover", path, position))?.contents.value ?? "no hover";
      total++;
      if (!/^The owner of|^no hover/.test(text)) named++;
      else {
        const reason = text
          .replace(/^The owner of \S+ is unknown: | \(\S+:\d+\)\.$/g, "")
          .replaceAll(new RegExp(`(?<= )${name.replace("?", "\\?")}(?= )`, "g"), "NAME")
          .replace(/ for .*/, "");
        reasons.set(reason, [...(reasons.get(reason) ?? []), name]);
      }
    }
  }
  console.log(`${folder}: an owner at ${named} of ${total} calls, ${((100 * named) / total).toFixed(1)}%`);
  for (const [reason, names] of [...reasons].sort((left, right) => right[1].length - left[1].length).slice(0, 10)) {
    const commonest = [...new Set(names)].sort(
      (left, right) => names.filter((each) => each === right).length - names.filter((each) => each === left).length,
    );
    console.log(`  ${names.length} ${reason}: ${commonest.slice(0, 8).join(" ")}`);
  }
}
server.close();
