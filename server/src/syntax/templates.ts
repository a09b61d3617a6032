import type { Call, Node } from "./nodes";
import { keywordArgument, literalName, withoutParentheses } from "./reading";
import { hasHole, holeMark, words } from "./vocabulary";

/** The calls that render a template: Rails's, and Jbuilder's `partial!`. */
export const RENDERERS = words("render render_to_string partial! mail");

const NAMING_OPTIONS = ["partial", "template", "action", "layout", "template_name"];

/** The arguments that may name a template, or hold the object that chooses one. */
export function templatesNamedBy({ name, args }: Call): Node[] {
  const [first] = args;
  const positional = first && first.kind !== "hash" && name !== "mail" ? [first] : [];
  return [...positional, ...NAMING_OPTIONS.flatMap((key) => keywordArgument(args, key) ?? [])].flatMap(choicesIn);
}

/** `wide ? "row" : "card"` is either. */
function choicesIn(written: Node): Node[] {
  const node = withoutParentheses(written);
  if (node.kind !== "conditional") return [node];
  return [...node.branches.map(({ body }) => body), node.otherwise].flatMap((each) => (each ? choicesIn(each) : []));
}

/** The text that a node spells, with a hole for each part that is computed. */
export function patternIn(node: Node): string {
  return (node.kind === "interpolation" ? node.parts : [node]).map((part) => literalName(part) ?? holeMark(0)).join("");
}

/** `form` for `issues/_form.html.erb` and for `issues/form`. Empty where it is computed. */
export function stemOfTemplate(path: string): string {
  const stem = path.slice(path.lastIndexOf("/") + 1).replace(/^_|\..*/g, "");
  return hasHole(stem) ? "" : stem;
}
