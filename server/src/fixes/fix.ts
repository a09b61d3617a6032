import type { ConstantBreakage } from "../dispatch/changes/constants";
import type { StaleOverride } from "../dispatch/changes/overrides";
import type { LostTarget } from "../dispatch/changes/removed";
import type { UnsureCalls } from "../dispatch/changes/suspects";
import type { DeprecatedUse } from "../dispatch/deprecated";
import type { Message } from "../dispatch/messages";
import type { WrongName } from "../dispatch/names/wrong-name";
import type { Outcome } from "../dispatch/outcome";
import type { Change } from "../graph/changes/change";
import type { MethodEntry, Visibility } from "../graph/model/modules";
import type { Step } from "../graph/records/steps";
import type { Inference } from "../inference/inference";
import { fitsParameters } from "../syntax/arity";
import type { Node, Span } from "../syntax/nodes";
import type { SourceFile } from "../syntax/source-file";

export interface Fix {
  title: string;
  edits: Edit[];
  /** It keeps working code working, so that it may be applied unseen. */
  isSafe: boolean;
}

export interface Edit extends Span {
  file: SourceFile;
  text: string;
}

export interface FixContext {
  inference: Inference;
  /** The text from which the file's facts were made. */
  textOf(file: SourceFile): string;
  /** How many errors and warnings would be new, were the method given that visibility. */
  countBroken(entry: MethodEntry, visibility: Visibility): number;
  /** The project's errors and warnings that come of that change. */
  problemsOf(change: Change): Problem[];
}

/** A finding, as far as fixes care. */
export interface Problem {
  rule: { name: string };
  file: SourceFile;
  node: Node;
  subject: Outcome | Step | ConstantBreakage | UnsureCalls | WrongName | StaleOverride | LostTarget | DeprecatedUse | undefined;
}

/** Offers what it can for a problem, and only where the result runs. */
export type Fixer = (problem: Problem, context: FixContext) => Fix | undefined;

export function outcomeOf({ subject }: Problem): Outcome | undefined {
  return subject && "message" in subject ? subject : undefined;
}

/** The outcome of a call that is refused for its visibility, and that would run were it not. */
export function hiddenCallOf(problem: Problem): Outcome | undefined {
  const outcome = /^(?:likely-)?(?:private|protected)-call$/.test(problem.rule.name) ? outcomeOf(problem) : undefined;
  const entries = outcome?.cases.flatMap(({ verdict }) => (verdict.kind === "refused" ? verdict.entries : [])) ?? [];
  // A library sends it, so that no edit of the call can help.
  return outcome && !outcome.message.sent && entries.every((entry) => takesArgumentsOf(entry, outcome.message))
    ? outcome
    : undefined;
}

/** Of Kernel's functions, those that take any arguments. With `order.format` or `file.open`, another method was meant. */
const TOLERANT = /^(?:binding|puts|print|pp?|warn|initialize_\w+|respond_to_missing\?)$/;

function takesArgumentsOf({ body, name, owner }: MethodEntry, { site: { node }, route }: Message): boolean {
  if (body.kind === "native") return name !== "method_missing" && (owner.name !== "Kernel" || TOLERANT.test(name));
  return (
    body.kind !== "def" ||
    route === "symbol" ||
    route === "delegated" ||
    fitsParameters(body.def, route === "public_send" ? (node.args?.slice(1) ?? null) : node.args)
  );
}

export function replace(file: SourceFile, { start, end }: Span, text: string): Edit {
  return { file, start, end, text };
}

export function insert(file: SourceFile, at: number, text: string): Edit {
  return { file, start: at, end: at, text };
}

export function overlap(left: Edit, right: Edit): boolean {
  return left.file === right.file && left.start < right.end && right.start < left.end;
}

/** Undefined where a part is missing or two parts collide. */
export function combined(parts: readonly (Edit[] | undefined)[]): Edit[] | undefined {
  if (parts.includes(undefined)) return undefined;
  const isSame = (left: Edit, right: Edit): boolean =>
    left.file === right.file && left.start === right.start && left.end === right.end && left.text === right.text;
  const all = (parts as Edit[][]).flat();
  const edits = all.filter((edit, index) => all.findIndex((other) => isSame(edit, other)) === index);
  return edits.some((edit) => edits.some((other) => other !== edit && overlap(edit, other))) ? undefined : edits;
}

/** The edits must be of one file. Insertions at one place keep their order. */
export function applyEdits(text: string, edits: readonly Edit[]): string {
  let result = "";
  let at = 0;
  for (const edit of edits.toSorted((left, right) => left.start - right.start || left.end - right.end)) {
    result += text.slice(at, edit.start) + edit.text;
    at = edit.end;
  }
  return result + text.slice(at);
}

export function symbolOf(name: string): string {
  return /^(?:[\p{L}_][\p{L}\p{N}_]*[?!=]?|\[\]=?|[-+]@?|[*/%&|^<>~!`]|\*\*|<<|>>|<=>?|>=|===?|=~|![=~])$/u.test(name)
    ? `:${name}`
    : `:${JSON.stringify(name).replaceAll("#", "\\#")}`;
}
