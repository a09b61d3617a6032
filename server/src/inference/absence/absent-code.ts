import { builtInScopes, isStandardFeature } from "../../graph/built-ins/built-ins";
import type { Gap } from "../../graph/gaps/gap";
import { NONE } from "../../graph/model/lists";
import { splitWords } from "../../syntax/facts";
import type { SourceFile } from "../../syntax/source-file";
import type { Doubt } from "../doubts";
import { doubtOf } from "../doubts";
import type { Inference } from "../inference";
import { isSlip } from "./slips";

/** Of a bundle that lacks no more than this share of its gems, as one does whose git gems are not checked out. */
const SMALL_SHARE = 1 / 20;

export interface AbsentCode {
  doubt: Doubt;
  /** All but a few of the locked gems were read. */
  isLittle: boolean;
}

/** The code that may be loaded along with a file, and that was not found. `constant` is one that is itself in question. */
export function absentCodeFor(inference: Inference, file: SourceFile, constant?: string): AbsentCode | undefined {
  const { gaps, layer, loadPath, order } = inference.graph;
  // With a lock file, Bundler lets nothing else be required: such a `require` fails, or finds a file that we have.
  const bears = ({ cause, place, stamp }: Gap): boolean =>
    !place || ((!layer || cause === "unread-file") && (!stamp.file?.isTest || file.isTest) && order.mayRunWith(place.file, file));
  const gap = gaps.absentCode.find(bears);
  const isLittle = layer !== undefined && gaps.missingGems.length <= SMALL_SHARE * loadPath.gemCount;
  if (gap) return { doubt: doubtOf(gap.cause, gap.message, gap.place), isLittle };
  // `Stripe::Charge` is a library's, where a lone `Invoice` may be a mistake.
  const isInQuestion = (name: string): boolean => name === constant && !file.facts.constantPaths.includes(`\0${name}::`);
  const foreign = layer ? undefined : foreignConstantsOf(inference).find((each) => !isInQuestion(each));
  const message = gaps.isFragment
    ? "the file is read without its project"
    : foreign && `the code that defines ${foreign} was not found`;
  return message ? { doubt: doubtOf("missing-gem", message), isLittle: false } : undefined;
}

/** A plug-in requires nothing of its host, and only the constants that it uses show that there is one. */
function foreignConstantsOf(inference: Inference): readonly string[] {
  const { graph, units } = inference;
  const isKnown = (name: string): boolean => graph.loadPath.scopesDeclaring(name).size > 0 || builtInScopes().has(name);
  const gather = (): string[] => {
    units.readConstantPaths();
    const { files } = graph.loadPath;
    const named = new Set(files.flatMap(({ origin, facts }) => (origin === "project" ? splitWords(facts.namespaces) : [])));
    const declared = new Set(files.flatMap(({ facts }) => facts.declarations.flatMap(({ name }) => name.split("::"))));
    return [...named].filter(
      (name) => !isKnown(name) && !declared.has(name) && !isStandardFeature(name.toLowerCase()) && !isSlip(name, isKnown),
    );
  };
  return inference.ask<readonly string[]>(graph, "foreign constants", 0, NONE, gather, 0, true);
}
