import { ByteWriter } from "./bytes";
import { encode } from "./codec";
import { readSuppressions } from "./directives";
import { rubyOfTemplate } from "./erb";
import type { Facts } from "./facts";
import { LimitExceeded } from "./limits";
import { assignmentHandlers } from "./lower/assignments";
import { callHandlers } from "./lower/calls";
import { controlHandlers } from "./lower/control";
import { definitionHandlers } from "./lower/definitions";
import { literalHandlers } from "./lower/literals";
import { Lowering } from "./lower/lowering";
import { outlineOf } from "./outline";
import { parseRuby } from "./parse";
import type { RubyParser } from "./parser";

import { UseWriter } from "./uses";

const HANDLERS = new Map(
  [literalHandlers, callHandlers, assignmentHandlers, controlHandlers, definitionHandlers].flatMap(Object.entries),
);

export type Dialect = "ruby" | "erb" | "unsupported";

export function dialectOf(path: string): Dialect {
  return path.endsWith(".erb") ? "erb" : path.endsWith(".haml") || path.endsWith(".slim") ? "unsupported" : "ruby";
}

/** From text to facts. `document` names an open document, whose next parse is then incremental. */
export function extractFacts(parser: RubyParser, text: string, dialect: Dialect, document?: string): Facts {
  if (dialect === "unsupported") throw new LimitExceeded("Haml and Slim are not supported");
  const ruby = dialect === "erb" ? rubyOfTemplate(text) : text;
  const { tree, errorAt, isUnparsable } = parseRuby(parser, ruby, document);
  const program = new Lowering(ruby, tree, parser, HANDLERS).lower(tree.root);
  const writer = new ByteWriter();
  const uses = new UseWriter(writer);
  // Field by field, since spreading is slow.
  const { requires, declarations, methodNames, constantPaths, namespaces } = outlineOf(program, uses);
  const usesAt = uses.write();
  const programAt = encode(program, writer);
  const { strings, stringCount, bytes } = writer.finish();
  const code = { strings, stringCount, bytes, programAt, usesAt };
  const suppressions = readSuppressions(text, tree.comments);
  return { requires, declarations, methodNames, constantPaths, namespaces, code, suppressions, errorAt, isUnparsable };
}
