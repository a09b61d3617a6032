import type { OtherParameters } from "../../graph/changes/change";
import type { Graph } from "../../graph/graph";
import { linksOf } from "../../graph/lookup/ancestry";
import type { MethodEntry } from "../../graph/model/modules";
import type { Call, Node } from "../../syntax/nodes";
import { isSentToSelf, statementsOf } from "../../syntax/reading";

/** Where a class method hands all its arguments: `def self.call(...) = new(...).call`, or `new.call(...)`. */
export interface HandOver {
  /** Of the instance method that gets them. */
  name: string;
  /** `*args` alone turns keywords into a hash. */
  keepsKeywords: boolean;
}

/** Undefined unless that is the one thing that the method does. */
export function handOverOf({ body }: MethodEntry): HandOver | undefined {
  if (body.kind !== "def" || body.file.origin !== "project") return undefined;
  const parameters = body.def.parameters.filter(({ role }) => role !== "block");
  if (parameters.length === 0 || parameters.some(({ role }) => role !== "rest" && role !== "keyword-rest")) return undefined;
  const [only, more] = statementsOf(body.file.bodyOf(body.def));
  const passesAll = ({ args }: Call): boolean => {
    const passed = args.flatMap((each): readonly Node[] => (each.kind === "hash" ? each.entries : [each]));
    const isOwn = (each: Node): boolean => each.kind === "splat" && (each.value.kind === "local" || each.value.kind === "opaque");
    return passed.length === parameters.length && passed.every(isOwn);
  };
  const made = only?.kind === "call" && only.receiver?.kind === "call" ? only.receiver : only;
  if (more || only?.kind !== "call" || made?.kind !== "call" || made.name !== "new" || !isSentToSelf(made)) return undefined;
  const name = passesAll(made) ? "initialize" : made !== only && passesAll(only) ? only.name : undefined;
  const keepsKeywords = parameters.some(({ role, start, end }) => role === "keyword-rest" || isThreeDots(start, end));
  return name === undefined ? undefined : { name, keepsKeywords };

  function isThreeDots(start: number, end: number): boolean {
    return end - start === "...".length && parameters.every(({ name }) => !/\w/.test(name));
  }
}

/** The class methods whose arguments that method gets. */
export function namesLeadingTo(graph: Graph, { module, name }: OtherParameters): string[] {
  const holders = module.isClass && !module.attached ? linksOf(graph.singletonOf(module)).map((link) => link.module) : [];
  const entries = holders.flatMap(({ home, methods }) => (home?.origin === "project" ? [...methods.values()].flat() : []));
  return [
    ...(name === "initialize" ? ["new"] : []),
    ...entries.flatMap((each) => (handOverOf(each)?.name === name ? each.name : [])),
  ];
}
