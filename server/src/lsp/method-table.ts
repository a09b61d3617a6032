import { methodTableOf } from "../analysis/method-table";
import { ConstantFinder } from "../graph/lookup/constants";
import type { Place } from "../graph/model/modules";
import { nestingOf } from "../inference/scopes";
import { contains } from "../syntax/reading";
import type { Position } from "../workspace/lines";
import { listMethods } from "../workspace/method-listing";
import type { Member } from "./workspace";

/** The tables of the class that `name` means at that position, or with no name, of the class around it. */
export function methodTableAt({ live: { project }, path }: Member, name: string, position: Position | undefined): string | null {
  const { graph, units } = project.analysis.inference;
  const file = project.analysis.file(path);
  const offset = (position && project.linesOf(path)?.offsetAt(position)) ?? -1;
  const scope = file && units.flowOf(file, null).scopes.findLast(({ node }) => node.kind === "module" && contains(node, offset));
  const nesting = nestingOf(graph, scope);
  const module = name === "" ? scope && nesting.module : new ConstantFinder(graph, file).path(nesting, name);
  if (!module) return null;
  const show = (place: Place): string => `${place.file.path}:${(project.locate(place)?.start.line ?? 0) + 1}`;
  const tables = [module, graph.singletonOf(module)].map((each) =>
    listMethods(each, methodTableOf(graph, each, false), show).join("\n"),
  );
  return `${tables.join("\n\n")}\n`;
}
