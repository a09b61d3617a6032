// Hovers over each call that was traced, and holds the owners that are named against the methods that Ruby ran.
// usage: node scripts/recall/owners.mjs TRUTH.json CHECKOUT
import { resolve } from "node:path";
import { loadTruth } from "./rounds.mjs";
import { share, startServer } from "./server.mjs";

const [truth, checkout] = process.argv.slice(2);
if (!checkout) throw new Error("usage: node scripts/recall/owners.mjs TRUTH.json CHECKOUT");
const root = resolve(checkout);
// A target with no path is a method outside the project.
const sites = loadTruth(truth, root).sites.filter(({ targets }) => targets.every(({ path }) => path));
if (sites.length === 0) throw new Error(`${checkout} has none of the files that were traced`);

const { connection, uriOf, stop } = await startServer(root, sites[0].path);

const tally = { named: 0, agreed: 0 };
for (const { path, line, column, name, targets } of sites) {
  const hover = await connection.sendRequest("textDocument/hover", {
    textDocument: { uri: uriOf(path) },
    position: { line: line - 1, character: column - 1 },
  });
  const text = hover?.contents.value ?? "";
  if (text === "" || text.startsWith("The owner of")) continue;
  tally.named++;
  const owners = [...text.matchAll(/^(?:\*\*.*?\*\*|-) `(.+?)[#.][^#.`]+(?:\(.*\))?`(?:.*? from `(?:#<Class:)?(.+?)>?`)?/gm)].map(
    (match) => match[2] ?? match[1],
  );
  if (targets.some(({ owner }) => owners.includes(owner))) tally.agreed++;
  else if (process.env.SHOW)
    console.log(`${path}:${line} ${name}: Ruby ran ${targets.map(({ owner }) => owner)}, and hover names ${owners}`);
}

console.log(
  `hover names an owner at ${share(tally.named, sites.length)} calls, and the trace agrees at ${share(tally.agreed, tally.named)}`,
);
stop();
