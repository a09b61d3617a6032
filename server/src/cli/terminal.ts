import { fstatSync, writeFileSync } from "node:fs";
import { isAbsolute, relative } from "node:path";
import { createColors } from "picocolors";
import { withForwardSlashes } from "../workspace/files/paths";
import { causeOf } from "../workspace/runtime/errors";

export const COULD_NOT_RUN = 2;

export type Colours = ReturnType<typeof createColors>;

export function coloursOfOutput({ NO_COLOR, FORCE_COLOR, TERM } = process.env): Colours {
  return createColors(
    !NO_COLOR && ((!!FORCE_COLOR && FORCE_COLOR !== "0") || (process.stdout.isTTY === true && TERM !== "dumb")),
  );
}

/** Text from the user's code stays text: each character that a terminal would act on becomes one that it only shows. */
export function inert(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu, (character) => (character === "\t" ? " " : "\ufffd"));
}

/** GitHub's runner obeys a line that starts with `::`, and `##[` anywhere, whatever format printed it. */
export function inertInLogs(line: string): string {
  return line.replace(/^(\s*)::/, "$1./::").replaceAll("##[", "#\u200b#[");
}

export function complain(message: string): void {
  process.stderr.write(`ruby-visibility: ${inertInLogs(inert(message))}\n`);
}

/** Relative to a folder, where there is such a way. */
export function shown(absolute: string, from = process.cwd()): string {
  const way = relative(from, absolute);
  return withForwardSlashes(isAbsolute(way) ? absolute : way || ".");
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : noun.endsWith("x") ? "es" : "s"}`;
}

const PROGRESS_INTERVAL_MS = 100;

/** One line on a terminal, and nothing in a pipe. */
export class ProgressLine {
  private shownAt = performance.now();
  private isShown = false;

  show(activity: string, done: number, total: number): void {
    if (!process.stderr.isTTY || performance.now() - this.shownAt < PROGRESS_INTERVAL_MS) return;
    this.shownAt = performance.now();
    this.isShown = true;
    process.stderr.write(`\r${activity} ${done} of ${total} files\x1b[K`);
  }

  clear(): void {
    if (this.isShown) process.stderr.write("\r\x1b[K");
    this.isShown = false;
  }
}

/** Node's own stream takes a short write to a file for a whole one. */
export function print(text: string): void {
  if (!fstatSync(process.stdout.fd).isFile()) return void process.stdout.write(text);
  try {
    writeFileSync(process.stdout.fd, text);
  } catch (error) {
    failToPrint(error);
  }
}

export function watchOutput(): void {
  // A reader that has seen enough, such as `head`, is no failure.
  process.stdout.on("error", (error: NodeJS.ErrnoException) => error.code === "EPIPE" || failToPrint(error));
  // There is nowhere left to tell of this one.
  process.stderr.on("error", () => undefined);
}

function failToPrint(error: unknown): void {
  complain(`cannot write the report: ${causeOf(error)}`);
  process.exitCode = COULD_NOT_RUN;
}

export function printLines(lines: readonly string[]): void {
  print(lines.map((line) => `${inertInLogs(inert(line))}\n`).join(""));
}
