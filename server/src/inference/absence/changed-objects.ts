import type { GapOnUnknownClass } from "../../graph/gaps/gap";
import { inherits } from "../../graph/lookup/ancestry";
import type { Place, RubyModule } from "../../graph/model/modules";
import { contains, isSentToSelf } from "../../syntax/reading";
import { EVALUATORS } from "../../syntax/vocabulary";
import type { Expression, Flow, Scope } from "../flow/flow";
import type { Inference } from "../inference";
import type { Alternative, Type } from "../types";
import { isFalsy, UNTRACED } from "../types";

const DEPTH_OF_TARGET = 4;

/**
 * `def widget.label` or `klass.class_eval { def label … }`, where the replay did not know the object: inference may, and then no
 * other class is in doubt.
 */
export function mayBeChangedBy(inference: Inference, { place, isOnOneObject }: GapOnUnknownClass, receiver: RubyModule): boolean {
  if (place?.file.origin !== "project") return true;
  const find = (): Type => {
    const target = targetOf(inference, place);
    return target ? inference.typeElsewhere(target, DEPTH_OF_TARGET) : UNTRACED;
  };
  const { alternatives, doubts } = inference.ask(place.node, "changed object", 0, UNTRACED, find, 0, true);
  const isRelated = (module: RubyModule, isExact: boolean): boolean =>
    inherits(receiver, module) || (!isExact && (!module.isClass || inherits(module, receiver)));
  const mayBeIt = ({ module, isExact }: Alternative): boolean => {
    const { attached } = module;
    return (
      isRelated(module, isExact && module.isClass) ||
      inherits(module, receiver) ||
      (!isOnOneObject && attached?.kind === "module" && (isRelated(attached, false) || receiver.named === attached))
    );
  };
  return doubts.length > 0 || alternatives.length === 0 || alternatives.some((each) => !isFalsy(each) && mayBeIt(each));
}

/** The expression whose value is changed at that place. */
function targetOf({ units }: Inference, { file, node }: Place): Expression | undefined {
  const around = (flow: Flow): Scope | undefined =>
    flow.scopes.findLast((each) => each.node !== node && contains(each.node, node.start));
  const flow = units.flowAround(file, node);
  const scope = around(flow.def === node ? units.flowOf(file, null) : flow);
  const given = node.kind === "def" ? node.target : node.kind === "call" && !isSentToSelf(node) ? node.receiver : null;
  if (!scope || given) return scope && given ? { node: given, scope } : undefined;
  const { call, parent } = scope;
  const evaluated = call?.kind === "call" && EVALUATORS.has(call.name) ? call.receiver : null;
  const opened = scope.node.kind === "singleton" ? scope.node.target : evaluated;
  return opened && parent ? { node: opened, scope: parent } : undefined;
}
