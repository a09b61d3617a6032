import type { Graph } from "../graph/graph";
import { inherits, someAncestor } from "../graph/lookup/ancestry";
import { NONE } from "../graph/model/lists";
import type { MethodEntry, RubyModule } from "../graph/model/modules";
import { isCallable } from "../graph/model/modules";
import type { Doubt } from "../inference/doubts";
import { comesFromOutside } from "../inference/doubts";
import type { Inference } from "../inference/inference";
import type { SourceFile } from "../syntax/source-file";
import type { Outcome } from "./outcome";

/** How sure we are that Ruby refuses a call: an error, a `likely-` warning, or nothing. */
export type Certainty = "proven" | "likely" | "none";

/** The one place that weighs a refusal against its doubts. */
export function certaintyOf(graph: Graph, { refusal, doubts, basis, message }: Outcome): Certainty {
  if (!refusal || refusal.handling === "expected") return "none";
  if (doubts.length === 0) return "proven";
  const { entry, receiver, reason } = refusal;
  const { file } = message.site.scope.flow;

  // A method that may simply be missing is not our finding.
  if (reason === "undef") return "none";
  // `format`, `open`, `select` and `test` are private on every object, and public on many that we can't see into.
  if (!entry.stamp.file || (inherits(graph.object, entry.owner) && !isHiddenByName(entry))) return "none";
  // A match of names says nothing of an object whose class we have not read.
  if (basis === "namesake" && doubts.some(comesFromOutside)) return "none";
  // A subclass of Hash that hides `delete`, and is only one of the things that flow here, says little of the rest.
  if (basis !== "code" && isCoreWord(graph, receiver, message.name)) return "none";
  return doubts.some((doubt) => undoesRefusal(doubt, file)) ? "none" : "likely";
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
