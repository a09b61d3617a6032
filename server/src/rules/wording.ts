import type { Message } from "../dispatch/messages";
import type { Outcome, Refusal } from "../dispatch/outcome";
import type { Removal, RemovedConstant } from "../graph/changes/change";
import { type Change, constantLabel } from "../graph/changes/change";
import { accessOf } from "../graph/changes/method-state";
import type { MethodEntry, RubyModule } from "../graph/model/modules";
import { methodLabel } from "../graph/model/modules";
import { type Note, noteAt, type Report } from "./rule";

/** A receiver as Ruby's own messages name it. */
export function describeReceiver(receiver: RubyModule): string {
  const { attached } = receiver;
  if (attached?.kind === "module") return `${attached.isClass ? "class" : "module"} ${attached.label}`;
  if (attached) return attached.label ?? `an instance of ${attached.class.label}`;
  const value = { NilClass: "nil", TrueClass: "true", FalseClass: "false" }[receiver.label];
  return typeof value === "string" ? value : `an instance of ${withoutGeneratedModule(receiver.label)}`;
}

/** A column or an association is its model's, to the user. */
function withoutGeneratedModule(label: string): string {
  return label.replace(/::Generated\w+Methods\b/, "");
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
  { message, certainty, doubts, isClosed, change }: Outcome,
  { reason, receiver, entry, evidence, handling }: Refusal,
  help: string,
): Report {
  const hedge = certainty === "proven" ? undefined : isClosed ? doubts[0]?.message : evidence;
  const called = `${reason} method \`${message.name}\` ${hedge ? "is likely " : ""}called for ${describeReceiver(receiver)}`;
  return {
    node: message.written,
    message:
      (hedge ? `${called} (${change ? `${describeChange(change)}, and ` : ""}${hedge})` : called) +
      versionNoteOn(message, reason),
    method: message.name,
    owner: entry.owner.label,
    notes: change ? notesOnChange(change) : notesOnHiding(entry),
    help,
    handling,
  };
}

/** Where the same line runs on another Ruby. */
function versionNoteOn({ route, name, written, site: { node } }: Message, reason: Refusal["reason"]): string {
  if (reason === "undef" || node.kind !== "call") return "";
  if (route === "symbol" && written === node.block)
    return `; \`&:${name}\` reaches only public methods, with no exception since Ruby 3.2`;
  const isOnSelf = route === "receiver" && reason === "private" && node.receiver?.kind === "self";
  return isOnSelf ? `; \`self.${name}\` is allowed only since Ruby 2.7` : "";
}

export function describeChange(change: Change): string {
  if (change.kind === "constant") {
    const label = constantLabel(change);
    return change.renamedTo ? `this change renamed \`${label}\` to \`${change.renamedTo}\`` : `this change removed \`${label}\``;
  }
  if (change.kind === "parameters")
    return `this change gave \`${methodLabel(change.entry.owner, change.name)}\` other parameters`;
  if (change.kind === "removed") {
    // A module with no name, such as that of the route helpers, is left out.
    const label = withoutGeneratedModule(methodLabel(change.module, change.name)).replace(/^.* .*#/, "");
    return change.renamedTo
      ? `this change renamed \`${label}\` to \`${change.renamedTo.name}\``
      : `this change removed \`${label}\``;
  }
  const { module, name, entry, removedFrom } = change;
  const [label, access] = [methodLabel(module, name), accessOf(entry)];
  if (removedFrom !== undefined)
    return `this change removed the \`${name}\` of ${removedFrom}, which uncovers ${access === "undef" ? "an undef" : `a ${access} one`}`;
  if (access !== "undef") return `this change made \`${label}\` ${access}`;
  return `this change ${entry.kind === "undef" ? "undefined" : "removed"} \`${label}\``;
}

export function notesOnChange(change: Change): Note[] {
  if (change.kind !== "hidden") return noteAt(change.place, describeChange(change));
  const notes = notesOnHiding(change.entry);
  const isElsewhere = notes[0]?.place.node !== change.place?.node;
  return isElsewhere
    ? [...notes, ...noteAt(change.place, describeChange(change))]
    : notes.map(({ place }) => ({ place, text: describeChange(change) }));
}

export function homeOf(module: RubyModule): string {
  return module.attached?.label ?? module.label;
}

/** What a team can do depends on whose the name was. */
export function adviceOnRemoval(change: Removal | RemovedConstant, use: string): string {
  const renamedTo = change.kind === "removed" ? change.renamedTo?.name : change.renamedTo;
  if (renamedTo !== undefined) return `use \`${renamedTo}\``;
  if (change.advice) return `the old version said: ${change.advice}`;
  return change.wasProjects
    ? `drop the ${use}, or bring the ${change.kind === "removed" ? "method" : "constant"} back`
    : "see the release notes for what takes its place";
}
