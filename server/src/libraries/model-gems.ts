import type { Graph } from "../graph/graph";
import { NONE } from "../graph/model/lists";
import type { Returned, RubyModule } from "../graph/model/modules";
import {
  ANY_NAME,
  FALSE,
  NIL,
  nameOf,
  option,
  patternOf,
  string,
  symbol,
  TRUE,
  truthOf,
  type Value,
} from "../graph/model/values";
import { type Invocation, placeOf } from "../graph/replay/frame";
import type { Host, Macro } from "../graph/replay/host";
import type { Call, Node } from "../syntax/nodes";
import { literalName, statementsOf } from "../syntax/reading";
import { generate, isProjectsOwn, type Library } from "./library";
import { includeNewModule, isModel, modelsOf } from "./rails/models";
import { Relations } from "./rails/relations";

/** Gems whose macros define through a builder that keeps the class in a variable, where the replay does not follow. */
export function modelGems(graph: Graph): Library {
  const relations = new Relations(graph);
  const onClass =
    (define: (host: Host, call: Invocation, owner: RubyModule) => Value | undefined): Macro =>
    (host, call) =>
      call.receiver.kind === "module" && !host.clock.runsAtAnyTime && !isProjectsOwn(host, call, /^$/)
        ? define(host, call, call.receiver)
        : undefined;
  const returnsRelation = (model: RubyModule): Returned => ({ module: relations.plain, elements: model, isExact: true });

  const stateMachine = onClass((host, call, owner) => {
    if (call.block?.kind !== "proc") return undefined;
    call.block.usage = "kept";
    const given = option(call.args, "namespace");
    const namespace = truthOf(given) === false ? undefined : patternOf(given === TRUE ? call.args[0] : given);
    const { file } = call.block.frame;
    const define = (on: RubyModule, name: string, node: Node, returns?: Returned): unknown =>
      host.tables.hasOwn(on, name) || host.tables.define(on, name, { kind: "generated", returns }, "public", { file, node });
    for (const line of statementsOf(call.block.block.body)) {
      const isRead = line.kind === "call" && !line.receiver;
      if (!isRead) define(owner, ANY_NAME, line);
      for (const node of isRead && /^(?:state|event)$/.test(line.name) ? line.args.filter(({ kind }) => kind !== "hash") : NONE) {
        const word = literalName(node) ?? ANY_NAME;
        if ((line as Call).name === "event") {
          const names = [word, ...(namespace ? [`${word}_${namespace}`] : NONE)];
          for (const name of [...names.flatMap((each) => [each, `${each}!`, `may_${each}?`]), `${word}_without_validation!`])
            define(owner, name, node);
          continue;
        }
        const name = namespace ? `${namespace}_${word}` : word;
        define(owner, `${name}?`, node);
        host.send(call, owner, "const_set", [symbol(`STATE_${name.toUpperCase()}`), symbol(word)]);
        if (isModel(owner) && option(call.args, "create_scopes") !== FALSE)
          for (const scope of new Set([word, name])) define(graph.singletonOf(owner), scope, node, returnsRelation(owner));
      }
    }
    return NIL;
  });

  const paperTrail = onClass((host, call, model) => {
    if (!isModel(model)) return undefined;
    const given = option(call.args, "versions");
    const versions = nameOf(given.kind === "table" ? option([given], "name") : given) ?? "versions";
    const version = nameOf(option(call.args, "version")) ?? "version";
    const className = given.kind === "table" ? option([given], "class_name") : NIL;
    const options: Value = {
      kind: "table",
      pairs: [[symbol("class_name"), className === NIL ? string("PaperTrail::Version") : className]],
    };
    host.send(call, model, "has_many", [symbol(versions), options]);
    host.send(call, model, "attr_accessor", [symbol(version), symbol("paper_trail_event")]);
    host.send(
      call,
      model,
      "class_attribute",
      ["paper_trail_options", "version_association_name", "versions_association_name", "version_class_name"].map(symbol),
    );
    const mixin = host.module("PaperTrail::Model::InstanceMethods");
    if (mixin) host.tables.mixIn(model, mixin, "include", placeOf(call));
    else generate(host, call, model, "paper_trail", "");
    return NIL;
  });

  const typedStore = onClass((host, call, owner) => {
    const model = modelsOf(graph).get(owner);
    const hasAffix = ["prefix", "suffix", "accessors"].some((key) => option(call.args, key) !== NIL);
    if (!model || call.block?.kind !== "proc" || hasAffix) return undefined;
    const { frame, block } = call.block;
    const fields = statementsOf(block.body).map((line) =>
      line.kind === "call" && line.receiver?.kind === "local" ? line.args[0] : undefined,
    );
    if (fields.some((node) => literalName(node) === undefined)) return undefined;
    const accessors = includeNewModule(host, call, owner);
    for (const node of fields as Node[]) {
      const at = { file: frame.file, node };
      const name = literalName(node) as string;
      for (const each of [name, `${name}=`]) host.tables.define(accessors, each, { kind: "generated" }, "public", at);
      model.declared.set(name, at);
    }
    return undefined;
  });

  return {
    macros: { aasm: stateMachine, has_paper_trail: paperTrail, typed_store: typedStore },

    // Kaminari gives each model a `page` under a name that it reads from its settings.
    finish(host) {
      const base = modelsOf(graph).size > 0 && graph.loadPath.homeOf("Kaminari") ? host.module("ActiveRecord::Base") : undefined;
      const at = base && host.module("Kaminari::ActiveRecordModelExtension")?.definedAt;
      if (!base || !at) return;
      for (const model of base.subclasses)
        host.tables.define(graph.singletonOf(model), "page", { kind: "generated" }, "public", at);
      for (const name of ["ActiveRecordRelationMethods", "PageScopeMethods"]) {
        const mixin = host.module(`Kaminari::${name}`);
        if (mixin) host.clock.within("condition", () => host.tables.mixIn(relations.plain, mixin, "include", at));
      }
    },
  };
}
