import type { Outcome, Refusal } from "../dispatch/dispatch";
import type { MethodEntry, RubyModule } from "../graph/model/modules";
import { type Note, noteAt, type Report } from "./rule";

/** A receiver as Ruby's own messages name it. */
export function describeReceiver(receiver: RubyModule): string {
  const { attached } = receiver;
  if (attached?.kind === "module") return `${attached.isClass ? "class" : "module"} ${attached.label}`;
  if (attached) return attached.label ?? `an instance of ${attached.class.label}`;
  const value = { NilClass: "nil", TrueClass: "true", FalseClass: "false" }[receiver.label];
  return typeof value === "string" ? value : `an instance of ${receiver.label}`;
}

/** Points at the line that hid a method. */
export function notesOnHiding(entry: MethodEntry): Note[] {
  if (entry.kind === "undef") return noteAt(entry.definedAt, "undefined");
  if (entry.kind === "removal") return noteAt(entry.definedAt, "removed");
  if (entry.visibilitySetAt) return noteAt(entry.visibilitySetAt, `made ${entry.visibility}`);
  const isTopLevel = entry.owner.name === "Object";
  return noteAt(entry.definedAt, isTopLevel ? "a top-level method is private: defined" : "Ruby makes this name private: defined");
}

/** The refusal of a message that raises, if it is for that reason and as sure as asked. */
export function raisedFor(
  { refusal, message }: Outcome,
  reason: Refusal["reason"],
  certainty: "proven" | "likely",
): Refusal | undefined {
  const raises = message.route !== "question" && message.route !== "method" && message.route !== "instance_method";
  return raises && refusal?.reason === reason && (refusal.evidence === undefined) === (certainty === "proven")
    ? refusal
    : undefined;
}

export function reportRefusal(
  { message }: Outcome,
  { reason, receiver, entry, evidence, readiness }: Refusal,
  help: string,
): Report {
  const called = `${reason} method \`${message.name}\` ${evidence ? "is likely " : ""}called for ${describeReceiver(receiver)}`;
  return {
    node: message.written,
    message: evidence ? `${called} (${evidence})` : called,
    method: message.name,
    owner: entry.owner.label,
    notes: notesOnHiding(entry),
    help,
    readiness,
  };
}

export function homeOf(module: RubyModule): string {
  return module.attached?.label ?? module.label;
}
