import type { MixinVerb } from "../../lookup/ancestry";
import { append } from "../../model/lists";

import type { RubyModule } from "../../model/modules";
import { NIL, type Value } from "../../model/values";
import { type Invocation, placeOf } from "../frame";
import type { Replay } from "../replay";
import type { Definee } from "../tables";
import { singletonTargetOf, targetOf } from "../walk/definitions";
import { createModule } from "../walk/modules";
import { type Intrinsic, type Intrinsics, onModules } from "./intrinsic";

/** Ruby asks the module to add itself, then tells it so. A module may override either step. */
const mixer =
  (verb: MixinVerb, step: string, hook: string): Intrinsic =>
  (replay, call) => {
    const isExtend = step === "extend_object";
    const base = !isExtend && call.receiver === replay.graph.main ? replay.graph.object : call.receiver;
    for (const mixin of call.args.toReversed()) {
      if (mixin.kind === "module" && !mixin.isClass) {
        replay.send(call, mixin, step, [base]);
        replay.send(call, mixin, hook, [base]);
      } else if (mixin.kind === "unknown" || mixin.kind === "object" || mixin.kind === "module") {
        // `list.prepend(item)` is no mixin.
        if (base.kind === "unknown" && verb === "prepend") continue;
        addMixin(replay, call, isExtend ? singletonTargetOf(replay, base) : targetOf(replay, base), mixin, verb);
        // An unread module's hook commonly gives its includer class methods too.
        if (!isExtend && base.kind === "module")
          replay.tables.addMacroGap(
            base,
            "unresolved-ancestor",
            "the hook of a module that was not read runs here",
            placeOf(call),
          );
      }
    }
    return call.receiver;
  };

const features =
  (verb: MixinVerb, targetFor: (replay: Replay, base: Value) => Definee): Intrinsic =>
  (replay, call) => {
    const [base] = call.args;
    if (base) addMixin(replay, call, targetFor(replay, base), call.receiver, verb);
    return call.receiver;
  };

const emptyHook: Intrinsic = () => NIL;

export const mixins: Intrinsics = {
  include: onModules(mixer("include", "append_features", "included")),
  prepend: onModules(mixer("prepend", "prepend_features", "prepended")),
  extend: mixer("include", "extend_object", "extended"),
  append_features: features("include", targetOf),
  prepend_features: features("prepend", targetOf),
  extend_object: features("include", singletonTargetOf),
  included: emptyHook,
  prepended: emptyHook,
  extended: emptyHook,
  inherited: emptyHook,
  refine(replay, call) {
    const { receiver: refiner, block, frame, node } = call;
    const [refined] = call.args;
    if (refiner.kind !== "module" || refined?.kind !== "module" || block?.kind !== "proc") return undefined;
    refiner.refinements ??= new Map();
    const refinement =
      refiner.refinements.get(refined) ?? createModule(replay, `#<refinement:${refined.label}@${refiner.label}>`, placeOf(call));
    refinement.refined = refined;
    refiner.refinements.set(refined, refinement);
    append(replay.graph.activations, frame.file, { refiner, after: node, within: block.block });
    replay.evaluateIn(refinement, block);
    return refinement;
  },
  using(replay, { args: [used], frame, node }) {
    const refiner = used?.kind === "module" && used.origin !== "unresolved" ? used : undefined;
    append(replay.graph.activations, frame.file, { refiner, after: node, within: frame.body });
    return NIL;
  },
};

function addMixin(replay: Replay, call: Invocation, target: Definee, value: Value, verb: MixinVerb): void {
  const mixin: RubyModule | undefined = value.kind === "module" ? value : undefined;
  replay.tables.mixIn(target, mixin, verb, placeOf(call));
  if (mixin && target.kind === "module")
    replay.note(call.frame, { kind: "mixin", node: call.node, target, mixin, time: replay.clock.now });
}
