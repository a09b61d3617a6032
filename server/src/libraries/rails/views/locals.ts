import type { RubyModule } from "../../../graph/model/modules";
import { traceOf } from "../../../graph/records/traces";
import { elementsOf } from "../../../inference/blocks";
import { answering, type Doubt, doubtOf } from "../../../inference/doubts";
import type { Inference } from "../../../inference/inference";
import type { Alternative, Type } from "../../../inference/types";
import {
  basedOn,
  doubted,
  flatMap,
  isOpen,
  kindOf,
  NOTHING,
  only,
  TOO_DEEP,
  UNTRACED,
  union,
  unknownFor,
  withDoubts,
} from "../../../inference/types";
import type { Block, Node } from "../../../syntax/nodes";
import { keywordArgument, literalName, statementsOf } from "../../../syntax/reading";
import type { SourceFile } from "../../../syntax/source-file";
import type { Render, Template, Templates } from "./renders";

/** What the calls that render a template pass under a name. Undefined where none can be passing it. */
export function typeOfTemplateLocal(
  inference: Inference,
  templates: Templates,
  template: Template,
  name: string,
  depth: number,
): Type | undefined {
  const { calls, doubt } = templates.rendersOf(inference, template);
  const declared = strictLocalsOf(template.file)?.parameters;
  const parameter = declared?.find((each) => each.name === name);
  const isOwnName = template.isPartial && name === template.stem;
  const passed = calls.map((render) => argumentOf(render, name));
  const isMethod = inference.targets.of(selfOfTemplate(inference, template), name)?.length !== 0;
  const mayBeLocal = declared
    ? parameter !== undefined
    : passed.some((each) => (each === "unknown" ? !isMethod : each)) || (isOwnName && !isMethod);
  if (!mayBeLocal) return undefined;

  return inference.ask(template, `local ${name}`, depth, TOO_DEEP, (left) => {
    const types = calls.map((render, index): Type => {
      const argument = passed[index];
      const place = { file: render.scope.flow.file, node: render.node };
      if (argument === "unknown")
        return unknownFor(doubtOf("unknown-callers", "the locals of this `render` are computed", place));
      if (!argument)
        return parameter?.fallback
          ? fallbackOf(inference, template, parameter.fallback, left)
          : isMethod && !parameter
            ? UNTRACED
            : NOTHING;
      const type = inference.typeElsewhere({ node: argument, scope: render.scope }, left);
      const isSubject = argument === render.subject?.node && render.subject.name === name;
      return isSubject ? recordsIn(inference, templates, type, render, template, left) : type;
    });
    const unrendered = doubtOf("unknown-callers", "no `render` that passes this local was found");
    const type = basedOn(union(types), "argument");
    return doubted(type, doubt ?? (type.alternatives.length === 0 && !isOpen(type) ? unrendered : undefined));
  });
}

/** True where the template declares the name or some `render` passes it; or why one that we don't see may. */
export function isTemplateLocal(inference: Inference, templates: Templates, template: Template, name: string): Doubt | boolean {
  const declared = strictLocalsOf(template.file)?.parameters;
  if (name === "local_assigns" || name === "output_buffer") return true;
  if (declared) return declared.some((each) => each.name === name);
  const { calls, doubt } = templates.rendersOf(inference, template);
  const passed = calls.map((render) => argumentOf(render, name));
  const isCounter = ({ subject }: Render): boolean => ["counter", "iteration"].some((end) => name === `${subject?.name}_${end}`);
  if (passed.some((each) => typeof each === "object") || calls.some(isCounter)) return true;
  const isUnseen = doubt || passed.includes("unknown") || (template.isPartial && calls.length === 0);
  const unseen = doubtOf("unknown-callers", `a \`render\` may pass \`${name}\` as a local`);
  // A partial that is rendered for an object or a collection gets it under its own name.
  const isOwn = template.isPartial && name.replace(/_(?:counter|iteration)$/, "") === template.stem;
  return isOwn ? answering(unseen) : isUnseen ? unseen : false;
}

function selfOfTemplate({ targets, graph }: Inference, { file }: Template): Alternative {
  return targets.canonical(traceOf(file.program).keptSelf?.module ?? graph.object, true);
}

/** The lambda that `<%# locals: (…) %>` is read as. */
export function strictLocalsOf(file: SourceFile): Block | undefined {
  return statementsOf(file.program).find((node): node is Block => node.kind === "block");
}

function fallbackOf(inference: Inference, { file }: Template, node: Node, depth: number): Type {
  const [scope] = inference.units.flowOf(file, null).scopes;
  return scope ? inference.typeElsewhere({ node, scope }, depth) : UNTRACED;
}

function argumentOf({ locals, subject }: Render, name: string): Node | "unknown" | undefined {
  if (subject?.name === name) return subject.node;
  if (!locals) return undefined;
  if (locals.kind !== "hash") return "unknown";
  const isOpen = locals.entries.some((entry) => entry.kind === "splat" || literalName(entry.key) === undefined);
  return keywordArgument([locals], name) ?? (isOpen ? "unknown" : undefined);
}

/** The objects of a `collection:`, an `object:`, or of `render orders`, which gives each to the partial of its own class. */
function recordsIn(
  inference: Inference,
  templates: Templates,
  type: Type,
  { subject }: Render,
  { stem }: Template,
  depth: number,
): Type {
  if (subject?.isCollection !== undefined)
    return subject.isCollection ? elementsOf(inference, type, inference.context(depth)) : type;
  const records = flatMap(type, (each) => each.elements ?? only(each));
  const isOwn = (module: RubyModule): boolean => templates.stemFor(module) === stem;
  const own = records.alternatives.flatMap((each) => (inference.graph.familyOf(each.module) ?? []).filter(isOwn));
  return withDoubts(union(own.map(kindOf)), own.length > 0 ? records.doubts : UNTRACED.doubts);
}
