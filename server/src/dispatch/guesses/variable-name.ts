import type { Graph } from "../../graph/graph";
import type { RubyModule } from "../../graph/model/modules";
import { comesFromOutside } from "../../inference/doubts";
import type { Guess } from "./guess";
import { answers } from "./guess";

/** `invoice.amount_due`, where Invoice hides that method. */
export const byVariableName: Guess = {
  name: "variable-name",
  // A name says most of a parameter or an instance variable whose value we could not find at all.
  survives: (doubt) => !comesFromOutside(doubt) && doubt.cause !== "untraced-value",
  make({ inference: { graph }, message: { name, site }, owners, variable, otherCalls, isPublicIn, isOnlyUseIn }) {
    const names = [name, ...otherCalls];
    const classes = classesNamedLike(graph, variable ?? "").filter((module) =>
      names.every((each) => answers(graph, module, each)),
    );
    const isPublicNearby = owners.some((owner) => owner.home === site.scope.flow.file && isPublicIn(owner));
    const hasSecondClue = classes.some(isOnlyUseIn) || (!owners.some(isPublicIn) && classes.some(({ home }) => !home?.isTest));
    return hasSecondClue && !isPublicNearby && !graph.builtIns.someAnswersAll(names)
      ? { classes, evidence: `the receiver is named \`${variable}\`` }
      : undefined;
  },
};

export function classesNamedLike(graph: Graph, variable: string): readonly RubyModule[] {
  const words = variable
    .replace(/^[@$_]+|\d+$/g, "")
    .toLowerCase()
    .split("_");
  for (let first = 0; first < words.length; first++) {
    const classes = graph.modulesCalled(words.slice(first).join(""));
    if (classes.length > 0) return classes;
  }
  return [];
}
