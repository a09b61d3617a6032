import { unresolvedAncestorsOf } from "../graph/gaps/reach";
import type { Graph } from "../graph/graph";
import { inherits, someAncestor } from "../graph/lookup/ancestry";
import { NONE } from "../graph/model/lists";
import type { MethodEntry, RubyModule } from "../graph/model/modules";
import { isCallable } from "../graph/model/modules";
import type { Doubt } from "../inference/doubts";
import { comesFromOutside } from "../inference/doubts";
import type { Inference } from "../inference/inference";
import type { SourceFile } from "../syntax/source-file";
import type { Case, Outcome } from "./outcome";

/** How sure we are that Ruby refuses a call: an error, a `likely-` warning, or nothing. */
export type Certainty = "proven" | "likely" | "none";

/** The one place that weighs a refusal against its doubts. */
export function certaintyOf(inference: Inference, outcome: Outcome): Certainty {
  const { graph } = inference;
  const { refusal, doubts, basis, message } = outcome;
  if (!refusal || refusal.handling === "expected") return "none";
  if (doubts.length === 0) return "proven";
  const { entry, receiver, reason } = refusal;
  const { file } = message.site.scope.flow;

  // A method that may simply be missing is not our finding, and a call that only warns is worth no guess.
  if (reason === "undef" || refusal.handling === "tolerated") return "none";
  // `format`, `open`, `select` and `test` are private on every object, and public on many that we can't see into.
  if (!entry.stamp.file || (inherits(graph.object, entry.owner) && !isHiddenByName(entry)))
    return isKnownWellEnough(inference, outcome, entry.owner) ? "likely" : "none";
  // A match of names says nothing of an object whose class we have not read.
  if (basis === "namesake" && doubts.some(comesFromOutside)) return "none";
  // A subclass of Hash that hides `delete`, and is only one of the things that flow here, says little of the rest.
  if (basis !== "code" && isCoreWord(graph, receiver, message.name)) return "none";
  return doubts.some((doubt) => undoesRefusal(doubt, file)) ? "none" : "likely";
}

/** For one of Ruby's own private names: the code itself gives a class of the project, and all that is unread of it is Rails. */
function isKnownWellEnough({ graph, libraries }: Inference, outcome: Outcome, owner: RubyModule): boolean {
  const { cases, doubts, isClosed, message, attempt, basis } = outcome;
  // No gem opens `include` or `define_method` for one class alone.
  if (owner.name === "Module") return isClosed && doubts.every(({ cause }) => cause === "missing-gem");
  if (owner.name !== "Kernel" || !attempt) return false;
  if (doubts.every(({ cause }) => cause === "unassigned-variable")) return true;
  // What a macro generates under such a name is most often a reader.
  const { passesSomething } = attempt.viewpoint();
  if (!isClosed && (basis !== "code" || !passesSomething)) return false;
  const leavesIt = (module: RubyModule): boolean => libraries.some((library) => library.leavesToKernel?.(module, message.name));
  const isRecord = cases.every(({ receiver }) => someAncestor(receiver, leavesIt));
  if (!isClosed && !isRecord) return false;
  const isSlight = ({ cause, effect, place }: Doubt): boolean =>
    (effect !== "publishes" && (cause === "unresolved-ancestor" || cause === "missing-gem")) ||
    (passesSomething && (place?.file.origin === "gem" || (cause === "unknown-macro" && isRecord)));
  const isRead = ({ receiver, verdict }: Case): boolean =>
    verdict.kind === "refused" &&
    receiver.home?.origin === "project" &&
    verdict.doubts().every(isSlight) &&
    unresolvedAncestorsOf(graph, receiver, attempt.view).every(([ancestor]) => leavesIt(ancestor));
  return (
    cases.every(isRead) &&
    !doubts.some(({ cause }) => cause === "stub" || cause === "absent-caller" || cause === "unknown-includers")
  );
}

/** Whether the doubt is not about some other object that may come here too, but about this one. */
function undoesRefusal(doubt: Doubt, file: SourceFile): boolean {
  switch (doubt.cause) {
    // `const_set(name, …)` may mean another class by this name.
    case "computed-constant":
    // `Dropzone.deliver_to(scanner)`: the code may be there for the gem's objects.
    case "absent-caller":
    // `module Airing; def air = itself.open` is refused by one includer, and may be written for another.
    case "unknown-includers":
      return true;
    // `allow(Printer).to receive(:new)`
    case "stub":
      return file.isTest;

    default:
      // `public(name)`, `eval(text)` or `def object.name`, with this method in its reach.
      return doubt.effect === "publishes";
  }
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
