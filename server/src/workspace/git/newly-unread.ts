import { statSync } from "node:fs";
import { isAtOrUnder } from "../files/paths";
import { readRoughly } from "../files/reading";
import { digestOfBlob } from "../project/indexing";
import type { Project } from "../project/project";
import type { CommittedFiles } from "./committed-files";

/** Of a file that cannot be read today: whether it has changed, or where one line of it does not parse, whether that line has. */
export function isNewlyUnread(now: Project, files: CommittedFiles, path: string): boolean {
  const [id, absolute] = [files.blobs.get(path), now.absoluteOf(path)];
  if (files.isKept(path) || files.links.has(path) || now.leftOut.has(path)) return false;
  if (id === undefined)
    return statSync(absolute, { throwIfNoEntry: false })?.isDirectory() !== true || holdsRubyUnder(files, path);
  if (now.digests.get(path) === digestOfBlob(path, id)) return false;
  // Git may have given it other line ends.
  const [before, today] = [files.commit.read([id])[0], readRoughly(absolute)].map((bytes) =>
    bytes?.toString().replaceAll("\r\n", "\n"),
  );
  const error = now.analysis.file(path)?.facts.isUnparsable === false ? now.syntaxErrorIn(path) : undefined;
  const line = error && today?.split("\n")[error.line];
  return line === undefined ? before !== today : before?.split("\n").includes(line) !== true;
}

function holdsRubyUnder(files: CommittedFiles, folder: string): boolean {
  return [...files.blobs.keys()].some((path) => isAtOrUnder(folder, path) && path.endsWith(".rb"));
}
