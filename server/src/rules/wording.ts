import type { Outcome, Refusal } from "../dispatch/outcome";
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
export function raisedFor(outcome: Outcome, reason: Refusal["reason"], certainty: "proven" | "likely"): Refusal | undefined {
  const { refusal, message } = outcome;
  const raises = message.route !== "question" && message.route !== "method" && message.route !== "instance_method";
  return raises && refusal?.reason === reason && outcome.certainty === certainty ? refusal : undefined;
}

export function reportRefusal(
  { message, certainty, doubts, isClosed }: Outcome,
  { reason, receiver, entry, evidence, handling }: Refusal,
  help: string,
): Report {
  const hedge = certainty === "proven" ? undefined : isClosed ? doubts[0]?.message : evidence;
  const called = `${reason} method \`${message.name}\` ${hedge ? "is likely " : ""}called for ${describeReceiver(receiver)}`;
  return {
    node: message.written,
    message: hedge ? `${called} (${hedge})` : called,
    method: message.name,
    owner: entry.owner.label,
    notes: notesOnHiding(entry),
    help,
    handling,
  };
}

export function homeOf(module: RubyModule): string {
  return module.attached?.label ?? module.label;
}
