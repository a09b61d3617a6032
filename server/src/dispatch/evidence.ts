import { unresolvedAncestorsOf } from "../graph/gaps/reach";
import type { Graph } from "../graph/graph";
import { inherits, someAncestor } from "../graph/lookup/ancestry";
import { NONE } from "../graph/model/lists";
import type { MethodEntry, RubyModule } from "../graph/model/modules";
import { isCallable } from "../graph/model/modules";
import type { Doubt } from "../inference/doubts";
import { comesFromOutside } from "../inference/doubts";
import type { Inference } from "../inference/inference";
import type { Outcome, Refusal } from "./outcome";

/** Whether a refusal that is not proven is still right far more often than wrong. */
export function isStrongEvidence(
  inference: Inference,
  outcome: Outcome,
  { entry, receiver, reason, handling }: Refusal,
): boolean {
  const { graph } = inference;
  const { doubts, basis, message } = outcome;
  // A method that may simply be missing is not our finding, and a call that only warns is worth no guess.
  if (reason === "undef" || handling === "tolerated") return false;
  // `allow(Printer).to receive(:new)`: the test may have put any object here.
  if (message.site.scope.flow.file.isTest && doubts.some(({ cause }) => cause === "stub")) return false;
  // An object that only a test makes would have failed that test, if it came here.
  if (!message.site.scope.flow.file.isTest && isRefusedInTestsAlone(outcome)) return false;
  // A `delegate` is only an offer. Where it goes to objects that lack the method, it is not called for all that come there.
  if (message.route === "delegated" && outcome.cases.some(lacksMethod)) return false;
  // `format`, `open`, `select` and `test` are private on every object, and public on many that we can't see into.
  if (!entry.stamp.file || (inherits(graph.object, entry.owner) && !isHiddenByName(entry)))
    return entry.owner.name === "Module"
      ? isOnKnownModule(outcome)
      : entry.owner.name === "Kernel" && reachesKernel(inference, outcome);
  // A match of names says nothing of an object whose class we have not read.
  if (basis === "namesake" && doubts.some(comesFromOutside)) return false;
  // A subclass of Hash that hides `delete`, and is only one of the things that flow here, says little of the rest.
  return basis === "code" || !isCoreWord(graph, receiver, message.name);
}

function lacksMethod({ receiver, verdict }: Outcome["cases"][number]): boolean {
  return verdict.kind === "missing" && receiver.name !== "NilClass";
}

function isRefusedInTestsAlone({ cases }: Outcome): boolean {
  return cases.every(({ receiver, verdict }) => verdict.kind !== "refused" || receiver.home?.isTest);
}

/** `Order.define_method(…)` on an old Ruby: no absent gem opens such a method for one class alone. */
function isOnKnownModule({ isClosed, doubts }: Outcome): boolean {
  return isClosed && doubts.every(({ cause }) => cause === "missing-gem");
}

/** `order.format("%d")`: the code itself gives a class of the project, and all that is unread of it is known to lack the name. */
function reachesKernel({ graph, libraries }: Inference, { cases, doubts, isClosed, message, attempt, basis }: Outcome): boolean {
  if (!attempt) return false;
  // `@rows.select { … }`, where nothing assigns `@rows`.
  if (doubts.every(({ cause }) => cause === "unassigned-variable")) return true;
  if (doubts.some(({ cause }) => cause === "stub")) return false;

  const lacksIt = (module: RubyModule): boolean => libraries.some((library) => library.leavesToKernel?.(module, message.name));
  const isOfFramework = cases.every(({ receiver }) => someAncestor(receiver, lacksIt));
  // What a macro generates under such a name is most often a reader, which takes no argument.
  const cannotBeReader = attempt.viewpoint().passesSomething;
  if (!isClosed && !(basis === "code" && cannotBeReader && isOfFramework)) return false;

  const isOfAbsentGem = ({ cause }: Doubt): boolean => cause === "unresolved-ancestor" || cause === "missing-gem";
  const isOfMacro = ({ cause, place }: Doubt): boolean =>
    place?.file.origin === "gem" || (cause === "unknown-macro" && isOfFramework);
  return cases.every(
    ({ receiver, verdict }) =>
      verdict.kind === "refused" &&
      receiver.home?.origin === "project" &&
      verdict.doubts().every((doubt) => isOfAbsentGem(doubt) || (cannotBeReader && isOfMacro(doubt))) &&
      unresolvedAncestorsOf(graph, receiver, attempt.view).every(([ancestor]) => lacksIt(ancestor)),
  );
}
/** `private def blank?` in Object, as opposed to a top-level method or a function of Kernel. */
function isHiddenByName({ visibilitySetAt }: MethodEntry): boolean {
  const modifier = visibilitySetAt?.node;
  return modifier?.kind === "call" && modifier.name === "private" && modifier.args[0]?.kind === "def";
}

function isCoreWord(graph: Graph, receiver: RubyModule, name: string): boolean {
  return (
    graph.builtIns.hasPublicMethod(name) && someAncestor(receiver, (each) => each.origin === "core" && each.methods.has(name))
  );
}

/** Whether code that we have read makes the name private or protected, as opposed to undefining it. */
export function mayBeLikely(inference: Inference, name: string): boolean {
  const owners = inference.graph.modulesHiding.get(name) ?? NONE;
  const isHidden = (entry: MethodEntry): boolean =>
    isCallable(entry) && entry.visibility !== "public" && entry.stamp.file !== undefined;
  return inference.ask(
    owners,
    "may be likely",
    0,
    true,
    () => owners.some(({ methods }) => methods.get(name)?.some(isHidden)),
    0,
    true,
  );
}
