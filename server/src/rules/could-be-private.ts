import type { MethodCaller } from "../dispatch/callers/callers";
import { allCallersOf } from "../dispatch/callers/definitions";
import { methodLabel, type RubyModule } from "../graph/model/modules";
import { USE, useKey } from "../syntax/uses";
import { EVALUATED_FILE } from "../syntax/vocabulary";
import type { Rule } from "./rule";
import { noteAt } from "./rule";
import { homeOf } from "./wording";

export const couldBePrivate: Rule = {
  name: "could-be-private",
  severity: "hint",
  isOff: true,
  summary: "A public method is called only from inside its class.",
  explanation: `It is suggested only where the list of callers is complete, and each is a call with no receiver or a callback.
Left out are a gem's public interface, overrides, aliased methods, setters, tests and migrations, and whatever a framework, an
ancestor, a template or a computed \`send\` may call. \`callers\` says why a list is not complete. Code outside the project, such
as a plugin or a console session, is not seen. \`check --only could-be-private --fix\` applies the suggestions.`,
  examples: {
    bad: "class Order\n  def total = 10 + levy\n  def levy = 2\nend\n\nOrder.new.total",
    good: "class Order\n  def total = 10 + levy\n\n  private\n\n  def levy = 2\nend\n\nOrder.new.total",
  },
  checkDef(def, entry, { inference }) {
    const { name, owner, visibility } = entry;
    const isNamedInside = [USE.sentToSelf, USE.mentioned].some((kind) => inference.units.isUsed(useKey(kind, name)));
    const callers = visibility === "public" && isNamedInside ? allCallersOf(inference, def, entry) : undefined;
    const others = callers?.filter(({ scope }) => scope?.flow.def !== def) ?? [];
    const isOwn = ({ certainty, file }: MethodCaller): boolean => certainty === "proven" && !file.isTest;
    if (!others.some(isOwn) || !callers?.every((caller) => isFromInside(caller, owner))) return undefined;
    return {
      node: def,
      message: `\`${methodLabel(owner, name)}\` is called only from inside ${homeOf(owner)}, and could be private`,
      method: name,
      owner: owner.label,
      notes: noteAt(others[0], "called"),
      help: "make it private",
    };
  },
};

function isFromInside({ way, certainty, scope, file }: MethodCaller, owner: RubyModule): boolean {
  if (certainty === "possible" || EVALUATED_FILE.test(file.path)) return false;
  // A `scope`'s block runs on a relation, which hands on only the public methods of the class.
  const mayBeHandedOn = owner.attached !== undefined && !scope?.flow.def && scope?.node.kind === "block";
  return way === "macro" || (way === "self" && !mayBeHandedOn);
}
