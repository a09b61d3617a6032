import { nameSpan } from "../syntax/reading";
import { pathTo } from "../syntax/shapes";
import { lineEndAt, lineStartAt } from "../syntax/text-change";
import type { FixContext, Problem } from "./fix";
import { type Fixer, insert } from "./fix";

export const disableRule: Fixer = (problem, context) => {
  const { file, node, rule } = problem;
  const text = context.textOf(file);
  const { start } = nameSpan(node);
  const [from, to] = [lineStartAt(text, start), lineEndAt(text, start)];
  const line = text.slice(from, to);
  const fix = (at: number, added: string): ReturnType<Fixer> => ({
    title: `Disable ${rule.name} for this line`,
    edits: [insert(file, at, added)],
    isSafe: false,
  });

  const directive = /ruby-visibility\s*:\s*disable\s+[\w-]+(?:\s*,\s*[\w-]+)*/.exec(line);
  if (directive) return fix(from + directive.index + directive[0].length, `, ${rule.name}`);
  const comment = `ruby-visibility:disable ${rule.name}`;
  // Only a line of code can end in a comment of Ruby's.
  if (/\.(?:haml|slim)$/.test(file.path) && !/^\s*[-=].*[^,|\\\s]\s*$/.test(line)) return undefined;
  if (file.path.endsWith(".erb") && text.lastIndexOf("%>", to) > text.lastIndexOf("<%", to)) {
    // Directly behind the tag and in front of any `-%>`, it adds nothing to the page.
    const close = text.indexOf("%>", start);
    return text[close - 1] === "-" ? fix(close - 1, `%><%# ${comment} `) : fix(close + 2, `<%# ${comment} %>`);
  }
  return canEndInComment(problem, context, from, to) ? fix(to, ` # ${comment}`) : undefined;
};

/** Of the line that holds a problem. */
export function canEndInComment({ file, node }: Problem, { inference, textOf }: FixContext, from: number, to: number): boolean {
  const { def } = inference.units.flowAround(file, node);
  const isInString = pathTo(def ? file.bodyOf(def) : file.program, node).some(
    (each) => (each.kind === "interpolation" || each.kind === "evaluated") && (each.end > to || each.end < from),
  );
  return !isInString && !textOf(file).endsWith("\\", to);
}
