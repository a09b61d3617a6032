// Asks Find References of each method that was traced, and holds the answer against the calls that Ruby made.
// usage: node scripts/recall/references.mjs TRUTH.json CHECKOUT
import { resolve } from "node:path";
import { loadTruth } from "./rounds.mjs";
import { share, startServer } from "./server.mjs";

const [truth, checkout] = process.argv.slice(2);
if (!checkout) throw new Error("usage: node scripts/recall/references.mjs TRUTH.json CHECKOUT");
const { sites } = loadTruth(truth, resolve(checkout));
if (sites.length === 0) throw new Error(`${checkout} has none of the files that were traced`);
const { connection, uriOf, textOf, stop } = await startServer(resolve(checkout), sites[0].path);

const tally = { real: 0, realListed: 0, namesake: 0, namesakeListed: 0 };
for (const target of new Set(sites.flatMap(({ targets }) => targets).filter(({ path }) => path))) {
  const [head] = /^.*?def (?:self\.)?/.exec(textOf(target.path).split("\n")[target.line - 1]) ?? [""];
  const locations = await connection.sendRequest("textDocument/references", {
    textDocument: { uri: uriOf(target.path) },
    position: { line: target.line - 1, character: head.length },
    context: { includeDeclaration: false },
  });
  const listed = new Set((locations ?? []).map(({ uri, range }) => `${uri}:${range.start.line + 1}`));
  for (const site of sites.filter(({ name, targets }) => targets.includes(target) || name === target.name)) {
    const kind = site.targets.includes(target) ? "real" : "namesake";
    const isListed = listed.has(`${uriOf(site.path)}:${site.line}`);
    tally[kind]++;
    tally[`${kind}Listed`] += Number(isListed);
    if (process.env.SHOW && isListed !== (kind === "real"))
      console.log(`${isListed ? "listed" : "missed"} ${target.owner} ${target.name} ${site.path}:${site.line}`);
  }
}
console.log(
  `references list ${share(tally.realListed, tally.real)} of the real calls, and ${share(tally.namesakeListed, tally.namesake)} of those to a namesake`,
);
stop();
