import type { Outcome } from "../dispatch/outcome";
import type { Verdict } from "../dispatch/verdict";
import { type MethodEntry, methodLabel, originalOf, type Place } from "../graph/model/modules";
import { ALWAYS_PRIVATE } from "../syntax/vocabulary";
import type { Walk, WalkStep } from "./inspection";

/** How a shell shows the parts of a phrase that are not ours. */
export interface Style {
  name(text: string): string;
  place(place: Place): string;
}

/** How an ancestor came to stand in the lookup. Undefined for the receiver's own class. */
export function phraseRelation({ relation, holder }: WalkStep, { receiver }: Walk, style: Style): string | undefined {
  const holderName = style.name(holder.attached?.label ?? holder.label);
  switch (relation) {
    case "itself":
      return undefined;
    case "singleton":
      return "singleton";
    case "inherited":
      return `inherited by ${style.name(receiver.attached?.label ?? receiver.label)}`;
    case "refinement":
      return "a refinement";
    default:
      return `${relation} ${relation === "included" ? "in" : relation === "prepended" ? "to" : "by"} ${holderName}`;
  }
}

/** Where an entry and its visibility come from. */
export function phraseOrigin(entry: MethodEntry, style: Style): string[] {
  const { kind, definedAt, visibilitySetAt, visibility, original } = entry;
  if (kind === "undef" || kind === "removal")
    return [
      definedAt ? `${kind === "undef" ? "undefined" : "removed"} at ${style.place(definedAt)}` : "undefined by Ruby itself",
    ];
  const source = original && `an alias of ${style.name(methodLabel(originalOf(entry).owner, originalOf(entry).name))}, made`;
  const defined = definedAt ? `${source ?? "defined"} at ${style.place(definedAt)}` : kind === "definition" && "built into Ruby";
  const set =
    visibilitySetAt &&
    `${visibility === "unknown" ? "its visibility set" : `made ${visibility}`} at ${style.place(visibilitySetAt)}`;
  const isByName = ALWAYS_PRIVATE.has(entry.name) && visibility === "private" && !visibilitySetAt;
  const why = isByName && `Ruby makes every ${style.name(entry.name)} private, wherever it is defined`;
  return [defined, set, why].filter((each) => typeof each === "string");
}

export function stateOf({ kind, visibility }: MethodEntry): string {
  return kind === "undef"
    ? "undefined"
    : kind === "removal"
      ? "removed"
      : visibility === "unknown"
        ? "of unknown visibility"
        : visibility;
}

/** Whether the message gets through to an instance of that class. */
export function phraseVerdict(verdict: Verdict, { message, certainty }: Outcome, style: Style): string {
  switch (verdict.kind) {
    case "allowed":
      return message.route === "send" && verdict.entries.some(({ visibility }) => visibility !== "public")
        ? `Callable from here, through ${style.name("send")}`
        : "Callable from here";
    case "missing":
      return "No such method was found";
    case "unsettled":
      return "Whether it can be called from here depends on something that only running would show";
    case "intercepted":
      return `Refused from here, so ${style.name(methodLabel(verdict.handler.owner, "method_missing"))} takes the call`;
    case "refused": {
      const indirect = message.route === "symbol" || message.route === "public_send" || message.route === "question";
      const why =
        verdict.reason === "undef"
          ? "the lookup finds no method"
          : indirect
            ? "only public methods can be reached this way"
            : verdict.reason === "private"
              ? `a private method takes no receiver but ${style.name("self")}`
              : `${style.name("self")} is not an instance of its owner`;
      return `${{ proven: "Not", likely: "Probably not", none: "Perhaps not" }[certainty]} callable from here: ${why}`;
    }
  }
}
