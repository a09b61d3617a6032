import { readFileSync } from "node:fs";

/** Each way in which Prism's own decoder reads a field, with our reader's method, and whether we keep the value. */
const READS = [
  [/^buffer\.readOptionalLocation/, "maybeLocation", true],
  [/^buffer\.readLocation/, "location", true],
  [/^stack\.pop/, "node", true],
  [/^stack\.splice/, "nodes", true],
  [/^Array\.from/, "numbers"],
  [/^buffer\.readVarInt|^read\w+Constant/, "number"],
  [/^buffer\.readStringField/, "string"],
  [/^readInteger/, "integer"],
  [/^buffer\.readDouble/, "double"],
  [/^buffer\.readByte/, "byte"],
];

/** How the installed Prism serializes its nodes, for `syntax/prism/records.ts`. */
export function formatOfPrism() {
  const decoder = readFileSync("node_modules/@ruby/prism/src/deserialize.js", "utf8");
  const nodes = [];
  for (const [, type, body, name] of decoder.matchAll(/case (\d+): \{([\s\S]*?)new nodes\.(\w+)\(/g)) {
    // Each node begins with its id, its location and its flags.
    const steps = [...body.matchAll(/const (\w+) = (.*);/g)].slice(3).map(([, field, read]) => {
      const [, method, isKept] = READS.find(([pattern]) => pattern.test(read));
      return isKept || field.endsWith("Size") ? `${method} ${field}` : method;
    });
    nodes[type - 1] = [name, ...steps];
  }
  const errors = /const errorTypes = \[([^\]]*)/.exec(decoder)[1].match(/\w+/g);
  // These depend on the file's encoding, or on the Ruby that compiles a pattern.
  const harmlessErrors = errors.flatMap((name, type) => (/encoding|multibyte|regexp|escape/.test(name) ? type : []));
  return `{"harmlessErrors":${JSON.stringify(harmlessErrors)},"nodes":[\n${nodes.map((each) => JSON.stringify(each)).join(",\n")}\n]}\n`;
}
