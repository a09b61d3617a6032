import { unresolvedAncestorsOf } from "../../graph/gaps/reach";
import type { RubyModule } from "../../graph/model/modules";
import { FINAL_VIEW } from "../../graph/model/timeline";
import { comesFromOutside } from "../../inference/doubts";
import { splitWords } from "../../syntax/facts";
import type { Clues, Guess } from "./guess";
import { answers, COMMON_NAMES, isPublic, membersAnswering } from "./guess";

/** `clock.wind` and `clock.tick`, where only a class that hides `tick` has both. */
export const byUse: Guess = {
  name: "use",
  // A decorator from a gem answers all that the decorated object does.
  survives: (doubt) => !comesFromOutside(doubt),
  make: (clues) => classesSent(clues, clues.otherCalls) ?? classesSent(clues, clues.otherCallsInFile()),
};

function classesSent(
  { inference: { graph }, message: { name, site }, owners, variable, isPublicIn, isOnlyUseIn }: Clues,
  others: readonly string[],
): ReturnType<Guess["make"]> {
  // One variable may hold a String and then an Array, so two of Ruby's own words make no class of the project.
  const areRubysWords = others.length === 1 && [name, ...others].every((each) => graph.builtIns.hasPublicMethod(each));
  if (others.length === 0 || areRubysWords) return undefined;
  const answersAll = (module: RubyModule): boolean => membersAnswering(graph, module, others).length > 0;
  if (!graph.modulesHiding.get(name)?.some(answersAll) || graph.builtIns.someAnswersAll([name, ...others])) return undefined;
  const classes = owners.flatMap((owner) => membersAnswering(graph, owner, others));
  const mayBeUnloaded = [name, ...others].every((each) => graph.isDefinedInUnloadedFile(each));
  if (classes.length === 0 || classes.some(isPublicIn) || mayBeUnloaded) return undefined;
  // A class that has the other methods may have this one too, from an ancestor that was not read.
  const mayAnswerUnseen = (module: RubyModule): boolean =>
    module.home?.origin === "project" &&
    !answers(graph, module, name) &&
    others.every((other) => answers(graph, module, other)) &&
    unresolvedAncestorsOf(graph, module, FINAL_VIEW).some(([{ isClass }]) => isClass);
  if (
    graph.owners
      .get(others[0] as string)
      ?.flatMap((owner) => membersAnswering(graph, owner, others))
      .some(mayAnswerUnseen)
  )
    return undefined;
  const isNamedInFile = ({ label }: RubyModule): boolean =>
    splitWords(site.scope.flow.file.facts.constantPaths).some((path) => label.endsWith(path));
  // A class that wraps an object has private helpers named after that object's methods.
  const fits = (module: RubyModule): boolean => {
    const open = others.filter((other) => isPublic(graph, module, other));
    return (
      isOnlyUseIn(module) ||
      (2 * open.length > others.length && (open.length > 1 || !COMMON_NAMES.has(open[0] as string) || isNamedInFile(module)))
    );
  };
  if (!classes.some(fits)) return undefined;
  const rarest = others
    .toSorted((left, right) => (graph.owners.get(left)?.length ?? 0) - (graph.owners.get(right)?.length ?? 0))
    .slice(0, 2);
  const subject = variable ? `\`${variable}\`` : "the receiver";
  return { classes, evidence: `${subject} is also sent ${rarest.map((each) => `\`${each}\``).join(" and ")}` };
}
