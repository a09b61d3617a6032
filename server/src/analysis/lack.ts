import type { WrongName } from "../dispatch/names/wrong-name";
import type { Flow, Site } from "../inference/flow/flow";
import type { Inference } from "../inference/inference";
import { RULES } from "../rules";
import { contains, nameSpan } from "../syntax/reading";
import { wrongNamesAt } from "./name-check";

/** What the rules say of a name that nothing answers, wherever they check it. */
export interface Lack {
  rule: string;
  message: string;
  help: string;
}

/** The name at that place, if the lookup does not find it. */
export function wrongNameAt(inference: Inference, { sites, bareConstants, file }: Flow, offset: number): WrongName | undefined {
  if (file.origin !== "project" || file.facts.isUnparsable) return undefined;
  const isNear = ({ node }: Site): boolean =>
    contains(nameSpan(node), offset) ||
    (node.kind === "call" &&
      [...node.args, node.block].some((each) => each !== null && each.kind !== "block" && contains(each, offset)));
  return [...sites, ...bareConstants]
    .filter(isNear)
    .flatMap((site) => wrongNamesAt(inference, site, (depth) => inference.context(depth)))
    .find(({ node }) => contains(nameSpan(node), offset));
}

/** Undefined where too little speaks against the name. */
export function lackOf(wrong: WrongName): Lack | undefined {
  for (const { name, checkName } of RULES) {
    const report = checkName?.(wrong);
    if (report) return { rule: name, message: report.message, help: report.help };
  }
  return undefined;
}
