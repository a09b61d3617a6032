import { certaintyOfName } from "../dispatch/certainty";
import { refusalOfTarget, similarMethodOf } from "../dispatch/missing-targets";
import { linksOf, someAncestor } from "../graph/lookup/ancestry";
import type { RubyModule } from "../graph/model/modules";
import type { MissingTarget } from "../graph/records/steps";
import type { Rule } from "./rule";
import { notesOnHiding } from "./wording";

export const unknownTarget: Rule = {
  name: "unknown-target",
  severity: "error",
  summary: "A modifier, an alias or a removal names a method that is not there.",
  explanation: `\`private :name\`, \`alias\`, \`undef\` and their kin raise as the class is loaded if the method is not defined by
then. \`remove_method\` needs a method of the class itself, and \`method(:name)\` one that was not undefined. It is
reported only where every ancestor of the class has been read.`,
  examples: {
    bad: "class Report\n  def totals = []\n  private :total\nend",
    good: "class Report\n  def totals = []\n  private :totals\nend",
  },
  checkMessage({ message, refusal, certainty }) {
    if (
      (message.route !== "method" && message.route !== "instance_method") ||
      refusal?.reason !== "undef" ||
      certainty !== "proven"
    )
      return undefined;
    const { entry, receiver, handling } = refusal;
    return {
      node: message.written,
      message: `undefined method \`${message.name}\` for ${kindAndName(receiver)}`,
      method: message.name,
      owner: entry.owner.label,
      notes: notesOnHiding(entry),
      help: "take the method before it is undefined",
      handling,
    };
  },
  checkStep(step, { inference, file }) {
    const refusal = step.kind === "missing-target" ? refusalOfTarget(inference, step, file) : undefined;
    if (step.kind !== "missing-target" || !refusal || certaintyOfName(refusal) !== "proven") return undefined;
    // The help looks at every method of the class, in whichever file.
    inference.units.readAll();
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
      handling: refusal.handling,
    };
  },
};

function helpFor({ module, name, among, verb, time }: MissingTarget): string {
  const history = module.methods.get(name) ?? [];
  if (among === "own constants") return "define the constant first";
  if (history.some(({ kind, stamp }) => kind === "definition" && stamp.time > time))
    return `it is defined further down: move \`${verb}\` below the definition`;
  const { singleton, attached } = module;
  const isWritten = (side: RubyModule): boolean =>
    someAncestor(side, (each) => each.origin === "source" && each.methods.has(name));
  if (singleton && isWritten(singleton))
    return `it is a class method: use \`${verb}${/^(?:private|public)$/.test(verb) ? "_class_method`" : "` inside `class << self`"}`;
  if (attached?.kind === "module" && isWritten(attached))
    return `it is an instance method: use \`${verb.replace("_class_method", "")}\` in the body of ${attached.label} itself`;
  if (
    among === "own methods" &&
    module.superclass &&
    linksOf(module).some((link) => link.module !== module && link.module.methods.has(name))
  )
    return "it is inherited: use `undef_method`";
  const similar = similarMethodOf(module, name);
  return similar ? `did you mean \`${similar}\`?` : "define the method first";
}

function kindAndName(module: RubyModule): string {
  return `${module.isClass ? "class" : "module"} ${module.label}`;
}
