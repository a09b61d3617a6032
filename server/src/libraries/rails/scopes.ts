import type { MethodBody, RubyModule } from "../../graph/model/modules";
import { option, patternOf } from "../../graph/model/values";
import type { Invocation } from "../../graph/replay/frame";
import { placeOf, placeOfName } from "../../graph/replay/frame";
import type { Host } from "../../graph/replay/host";
import { arityOf } from "../../syntax/arity";

export function defineScope(
  host: Host,
  call: Invocation,
  model: RubyModule,
  name: string,
  written: string,
  module: RubyModule,
): void {
  const given = call.name === "scope" ? call.node.args?.[1] : undefined;
  const lambda = given?.kind === "call" && given.name === "lambda" ? given.block : given;
  const arity =
    lambda?.kind === "block" && !lambda.parameters.some(({ name }) => /^(?:_\d|it)$/.test(name)) ? arityOf(lambda) : undefined;
  // In a concern's `included`, one body serves several models.
  if (lambda?.kind === "block" && call.frame.nesting.module === model && !call.frame.method)
    host.graph.tracer.open(lambda).keptSelf = { module, isExact: true, elements: model };
  const body: MethodBody = { kind: "generated", returns: { module, elements: model, isExact: true }, arity };
  host.tables.define(host.graph.singletonOf(model), name, body, "public", placeOfName(call, written));
}

/** The class of a relation that has the methods of the macro's block, and of its `extend:`. */
export function extendedRelation(host: Host, call: Invocation, model: RubyModule, base: RubyModule): RubyModule {
  const given = option(call.args, "extend");
  const mixins = (given.kind === "list" ? (given.items ?? []) : [given]).filter((each) => each.kind === "module");
  if (call.block?.kind !== "proc" && mixins.length === 0) return base;
  const relation = host.graph.newModule(
    `the relation ${model.label}.${patternOf(call.args[0])}`,
    true,
    base,
    "source",
    host.clock.stamp(),
  );
  relation.isOriginal = true;
  relation.hasTypedElements = true;
  for (const mixin of mixins) host.tables.mixIn(relation, mixin, "include", placeOf(call));
  if (call.block?.kind === "proc") host.evaluateIn(relation, call.block);
  return relation;
}
