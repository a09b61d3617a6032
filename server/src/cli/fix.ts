import { accessSync, constants } from "node:fs";
import { decodeText, encodeText } from "../workspace/files/encoding";
import { readBytes } from "../workspace/files/reading";
import { replaceFile } from "../workspace/files/writing";
import type { Project } from "../workspace/project/project";
import { safelyFixedFiles } from "../workspace/questions";
import type { Diagnostic } from "../workspace/reports/diagnostics";
import { loadParser } from "../workspace/runtime/assets";
import { causeOf, InputError } from "../workspace/runtime/errors";
import { extractFromText } from "../workspace/runtime/extraction";
import { complain, counted, shown } from "./terminal";

/** Rewrites files in place, and brings the project up to date with them. Returns whether every write succeeded. */
export async function applySafeFixes(project: Project, found: readonly Diagnostic[]): Promise<boolean> {
  const plans = safelyFixedFiles(project, found);
  const parser = await loadParser();
  let [fixes, files] = [0, 0];
  let isWritten = true;
  for (const { path, text, fixed, count } of plans) {
    const absolute = project.absoluteOf(path);
    try {
      const extracted = extractFromText(parser, project.dialectOf(path), () => fixed);
      const isBroken = !("facts" in extracted) || (extracted.facts.errorAt !== null && !project.hasSyntaxError(path));
      if (isBroken) throw new InputError("the result would not parse");
      rewrite(absolute, text, fixed);
      project.take(path, extracted);
      [fixes, files] = [fixes + count, files + 1];
    } catch (error) {
      complain(`${shown(absolute)} is not fixed: ${causeOf(error)}`);
      // A file that we chose to leave alone is no failure.
      isWritten &&= error instanceof InputError;
    }
  }
  complain(`applied ${counted(fixes, "fix")} in ${counted(files, "file")}`);
  return isWritten;
}

function rewrite(absolute: string, text: string, fixed: string): void {
  // An atomic write replaces the file, which its own permissions would not stop.
  accessSync(absolute, constants.W_OK);
  const bytes = readBytes(absolute);
  const decoded = decodeText(bytes);
  if (decoded.text !== text) throw new InputError("it changed while it was being checked");
  if (!encodeText(decoded).equals(bytes))
    throw new InputError("it holds bytes that are not valid in its encoding, which writing it would change");
  replaceFile(absolute, encodeText({ ...decoded, text: fixed }));
}
