import { closest } from "fastest-levenshtein";
import { readinessAround } from "../dispatch/expectation";
import type { Graph } from "../graph/graph";
import { linksOf } from "../graph/lookup/ancestry";
import { inForce } from "../graph/lookup/history";
import { lookUp } from "../graph/lookup/methods";
import { isCallable, type RubyModule } from "../graph/model/modules";
import { MAYBE_BUILT_IN, type View } from "../graph/model/timeline";
import type { MissingTarget } from "../graph/records/steps";
import type { Rule } from "./rule";
import { notesOnHiding } from "./wording";

export const unknownTarget: Rule = {
  name: "unknown-target",
  severity: "error",
  summary: "A modifier, an alias or a removal names a method that is not there.",
  explanation: `\`private :name\`, \`alias\`, \`undef\` and their kin raise as the class is loaded if the method is not defined by
then. \`remove_method\` needs a method of the class itself, and \`method(:name)\` one that was not undefined. It is
reported only where every ancestor of the class is in sight.`,
  examples: {
    bad: "class Report\n  def totals = []\n  private :total\nend",
    good: "class Report\n  def totals = []\n  private :totals\nend",
  },
  checkMessage({ message, refusal }) {
    if ((message.route !== "method" && message.route !== "instance_method") || refusal?.reason !== "undef" || refusal.evidence)
      return undefined;
    const { entry, receiver, readiness } = refusal;
    return {
      node: message.written,
      message: `undefined method \`${message.name}\` for ${kindAndName(receiver)}`,
      method: message.name,
      owner: entry.owner.label,
      notes: notesOnHiding(entry),
      help: "take the method before it is undefined",
      readiness,
    };
  },
  checkStep(step, { inference, file }) {
    if (step.kind !== "missing-target" || !isSurelyMissing(inference.graph, step, { file, from: step.time, to: step.time }))
      return undefined;
    const { node, name, module, among } = step;
    const message =
      among === "ancestors"
        ? `undefined method \`${name}\` for ${kindAndName(module)}`
        : `${among === "own methods" ? "method" : "constant"} \`${name}\` not defined in ${module.label}`;
    return {
      node,
      message,
      method: name,
      owner: module.label,
      notes: [],
      help: helpFor(step),
      readiness: readinessAround(inference, file, node),
    };
  },
};

function isSurelyMissing(graph: Graph, { module, name, among }: MissingTarget, view: View): boolean {
  const searched =
    among === "ancestors" ? linksOf(module).flatMap((link) => (link.stamp === MAYBE_BUILT_IN ? [] : link.module)) : [module];
  if (searched.some((each) => mayHaveMore(graph, each, module)) || graph.strays.has(name)) return false;
  if (among === "own constants")
    return !module.constants?.get(name)?.some(({ stamp }) => stamp.time <= view.to || stamp.file !== view.file);
  if (among === "own methods")
    return !inForce(module.methods.get(name) ?? [], module, view, graph.order).changes.some(isCallable);
  const starts = module.isClass ? [module] : [module, module.refined ?? graph.object];
  return starts.every((start) => {
    const { entries, passedUnseen } = lookUp(graph, start, name, view);
    return !passedUnseen && !entries.some(isCallable);
  });
}

/** Gems and the standard library differ by version and may be written in C, and an unread gem may add to any class. */
function mayHaveMore(graph: Graph, ancestor: RubyModule, module: RubyModule): boolean {
  const named = ancestor.attached?.kind === "module" ? ancestor.attached : ancestor;
  if (
    named.unknownMacros > 0 ||
    ancestor.unknownMacros > 0 ||
    graph.isPartlyUnread(ancestor) ||
    ancestor.wildcards.some(({ effect }) => effect === "defines")
  )
    return true;
  return (
    named.home?.origin === "gem" ||
    named.origin === "library" ||
    (ancestor === module && named.origin === "core" && graph.hasUnreadCode)
  );
}

function helpFor({ module, name, among, verb, time }: MissingTarget): string {
  const history = module.methods.get(name) ?? [];
  if (among === "own constants") return "define the constant first";
  if (history.some(({ kind, stamp }) => kind === "definition" && stamp.time > time))
    return `it is defined further down: move \`${verb}\` below the definition`;
  if (module.singleton?.methods.has(name) && /^(?:private|public)$/.test(verb))
    return `it is a class method: use \`${verb}_class_method\``;
  if (
    among === "own methods" &&
    module.superclass &&
    linksOf(module).some((link) => link.module !== module && link.module.methods.has(name))
  )
    return "it is inherited: use `undef_method`";
  const others = [...module.methods].flatMap(([other, entries]) =>
    other !== name && entries.some(({ kind }) => kind === "definition") ? [other] : [],
  );
  return others.length > 0 ? `did you mean \`${closest(name, others)}\`?` : "define the method first";
}

function kindAndName(module: RubyModule): string {
  return `${module.isClass ? "class" : "module"} ${module.label}`;
}
