import type { Def } from "./nodes";
import { lineStartAt } from "./text-change";

/** A `sig` block of more lines than this is not looked for. */
const MAX_SIGNATURE_LINES = 30;

const TYPE = String.raw`((?:[\w:.?]|\s*\|\s*|\([^()]*\)|\[[^[\]]*\])+)`;
const YARD_PARAMETER = /@param\s+(?:(\w+):?\s+\[([^\]]+)\]|\[([^\]]+)\]\s+(\w+))/g;
const RBS_PARAMETER = new RegExp(String.raw`@rbs\s+(\w+):\s*${TYPE}`, "g");
const NAMED_TYPE = new RegExp(String.raw`(\w+):\s+${TYPE}`, "g");
const RETURN_TYPE = new RegExp(String.raw`@return\s+\[([^\]]+)\]|(?:#:.*->|@rbs\s+return:)\s*${TYPE}|\breturns\(${TYPE}\)`);

/** Fills in the classes that YARD tags, a Sorbet `sig` or RBS comments above a method name. */
export function addHints(def: Def, text: string): void {
  const preamble = preambleOf(def, text);
  if (!/@param|@return|@rbs|#:|\bsig\b/.test(preamble)) return;
  const types = new Map<string | undefined, string | undefined>();
  for (const match of preamble.matchAll(YARD_PARAMETER)) types.set(match[1] ?? match[4], match[2] ?? match[3]);
  for (const match of preamble.matchAll(RBS_PARAMETER)) types.set(match[1], match[2]);
  const signature = /^\s*sig\b[\s\S]*/m.exec(preamble)?.[0] ?? /#:\s*\((.*)\)\s*(?:\??\{.*)?->/.exec(preamble)?.[1] ?? "";
  for (const match of signature.matchAll(NAMED_TYPE)) types.set(match[1], match[2]);
  const inOrder = /^\s*sig\b/.test(signature) ? [] : signature.split(/,(?![^[]*\])/);
  def.parameters.forEach((parameter, index) => {
    const positional = parameter.role === "positional" ? inOrder[index] : undefined;
    parameter.hints = classesIn(types.get(parameter.name) ?? positional ?? "");
  });
  const returned = RETURN_TYPE.exec(preamble);
  def.returnHints = classesIn(returned?.[1] ?? returned?.[2] ?? returned?.[3] ?? "");
}

export function preambleOf(def: Def, text: string): string {
  const end = lineStartAt(text, def.start);
  let start = end;
  const previousLine = (offset: number): string => text.slice(lineStartAt(text, offset - 1), offset);
  if (start > 0 && /^\s*(?:sig\b|end\b|\})/.test(previousLine(start))) start = signatureStart(text, end) ?? end;
  while (start > 0 && /^\s*#/.test(previousLine(start))) start = lineStartAt(text, start - 1);
  return text.slice(start, end);
}

function signatureStart(text: string, from: number): number | undefined {
  let end = from;
  for (let lines = 0; lines < MAX_SIGNATURE_LINES && end > 0; lines++) {
    const start = lineStartAt(text, end - 1);
    const line = text.slice(start, end);
    if (/^\s*sig\b/.test(line)) return start;
    if (/\bdef\b|^\s*$/.test(line)) break;
    end = start;
  }
  return undefined;
}

function classesIn(type: string): string[] {
  const elements = /Array\s*[<[(](.*)[>\])]/.exec(type)?.[1];
  if (elements !== undefined) return classesIn(elements).map((name) => `[${name}]`);
  if (/class_of|singleton\(|Class\b|\{/.test(type)) return [];
  const outermost = type.replace(/[<[].*[>\]]/, "");
  return (outermost.match(/(?:::)?\b[A-Z]\w*(?:::[A-Z]\w*)*/g) ?? []).filter((name) => !/^T(?:$|::)/.test(name));
}
