// Holds the owners that hover names without a hedge against those that trace-owners.rb recorded.
// usage: node scripts/recall/traced-owners.mjs OWNERS_FILE APPLICATION     (with its gems installed, or under GEM_PATH)
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { share, startServer } from "./server.mjs";

const [trace, root] = process.argv.slice(2);
if (!root) throw new Error("usage: node scripts/recall/traced-owners.mjs OWNERS_FILE APPLICATION");
const ownersBySite = new Map();
for (const row of readFileSync(trace, "utf8").split("\n").filter(Boolean)) {
  const site = row.slice(0, row.lastIndexOf("\t"));
  ownersBySite.set(site, [...(ownersBySite.get(site) ?? []), row.slice(site.length + 1)]);
}
const { connection, uriOf, textOf, stop } = await startServer(resolve(root), "config/routes.rb");

/** Rails names its generated modules after the model, or not at all. */
const isGenerated = (owner) =>
  /anonymous|Generated\w+Methods|^a module made|^the (?:route|URL) helpers|HelperMethods/.test(owner);

const tally = { calls: 0, named: 0, agreed: 0 };
for (const [site, owners] of ownersBySite) {
  const [path, line, name] = site.split("\t");
  const text = textOf(path).split("\n")[line - 1] ?? "";
  // The trace has no columns, and also holds calls that are written nowhere, such as `to_s` in a string.
  const written = /^[a-z_]\w*[?!]?$/i.test(name)
    ? [...text.matchAll(new RegExp(`(?<![\\w:@]|def )${name.replace("?", "\\?")}(?![\\w?!:]| =[^=~>])`, "g"))]
    : [];
  if (written.length !== 1) continue;
  const position = { line: line - 1, character: written[0].index };
  const hover = (await connection.sendRequest("textDocument/hover", { textDocument: { uri: uriOf(path) }, position }))?.contents
    .value;
  if (!hover) continue;
  tally.calls++;
  const owner = /^\*\*.*?\*\* `(.+?)[#.][^#.`(]+(?:\(.*\))?`/.exec(hover)?.[1];
  if (!owner || /Not proven|not proven|if the receiver is/.test(hover)) continue;
  tally.named++;
  if (owners.some((each) => each === owner || (isGenerated(each) && isGenerated(owner)))) tally.agreed++;
  else if (process.env.SHOW) console.log(`${path}:${line} ${name}: Ruby ran ${owners}, and hover names ${owner}`);
}
console.log(
  `hover names an owner without a hedge at ${share(tally.named, tally.calls)} calls, and Ruby agrees at ${share(tally.agreed, tally.named)}`,
);
stop();
