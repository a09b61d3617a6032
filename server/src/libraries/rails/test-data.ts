import type { Graph } from "../../graph/graph";
import type { RubyModule } from "../../graph/model/modules";
import { NIL, nameOf, option, patternOf, patternsOf, UNKNOWN } from "../../graph/model/values";
import type { Host } from "../../graph/replay/host";
import type { Inference } from "../../inference/inference";
import type { Alternative, Type } from "../../inference/types";
import { alternativeOf, kindOf, only, union } from "../../inference/types";
import { arrayOf } from "../../inference/values";
import { literalName, statementsOf } from "../../syntax/reading";
import type { Library } from "../library";
import { generate } from "../library";
import type { Inflections } from "./inflections";
import { isModel } from "./models";

interface Factory {
  /** The class as `class:` gives it. */
  className: RubyModule | string | undefined;
  parent: string | undefined;
  name: string;
  /** `initialize_with` may make anything. */
  isCustom: boolean;
  /** `initialize_with { new(attributes) }`: given a `type`, a model's `new` makes that subclass. */
  passesToNew: boolean;
}

const STRATEGIES = /^(?:create|build|build_stubbed)(_list|_pair)?$/;
const FACTORY_LIBRARY = /^Factory(?:Bot|Girl)$/;

/** FactoryBot's factories, and the accessors of fixtures. */
export function testData(graph: Graph, inflections: Inflections): Library {
  const factories = graph.stateOf("factories", new Map<string, Factory>());
  const products = new Map<Factory, Alternative | undefined>();
  const everyFactory = { isCustom: false, passesToNew: false };
  let isDefining = false;
  let current: Factory | undefined;

  const productOf = (host: Host, start: Factory): Alternative | undefined => {
    const line = new Set([start]);
    for (const { parent } of line) {
      const next = parent === undefined ? undefined : factories.get(parent);
      if (next) line.add(next);
      else if (parent !== undefined) return undefined;
    }
    const named = [...line].find(({ className }) => className)?.className ?? [...line].at(-1)?.name ?? "";
    const module = typeof named === "string" ? host.module(/^[a-z]/.test(named) ? inflections.camelize(named) : named) : named;
    const makers = [...line, everyFactory];
    if (!module?.isClass || module.origin !== "source" || makers.some(({ isCustom }) => isCustom)) return undefined;
    return alternativeOf(module, !isModel(module) || !makers.some(({ passesToNew }) => passesToNew));
  };

  return {
    macros: {
      define(host, { receiver, block }) {
        if (receiver.kind !== "module" || !FACTORY_LIBRARY.test(receiver.label) || block?.kind !== "proc") return undefined;
        const outer = { isDefining, current };
        [isDefining, current] = [true, undefined];
        host.evaluateIn(UNKNOWN, block);
        ({ isDefining, current } = outer);
        return NIL;
      },
      factory(host, { args, block, receiver, frame }) {
        const name = nameOf(args[0]);
        if (!isDefining || receiver !== frame.self || name === undefined) return undefined;
        const given = option(args, "class");
        const className = given.kind === "module" ? given : given === NIL ? undefined : patternOf(given);
        const outer = current;
        current = { name, className, parent: nameOf(option(args, "parent")) ?? outer?.name, isCustom: false, passesToNew: false };
        for (const each of [name, ...patternsOf([option(args, "aliases")])]) factories.set(each, current);
        if (block?.kind === "proc") host.evaluateIn(UNKNOWN, block);
        current = outer;
        return NIL;
      },
      register_strategy(host, call) {
        const isOfLibrary = call.receiver.kind === "module" && /^FactoryBot(?:::Internal)?$/.test(call.receiver.label);
        const methods = isOfLibrary ? host.module("FactoryBot::Syntax::Methods") : undefined;
        const name = nameOf(call.args[0]);
        if (!methods || name === undefined) return undefined;
        for (const suffix of ["", "_list", "_pair"]) generate(host, call, methods, name + suffix, name);
        return NIL;
      },
      trait(host, { block }) {
        return current && block?.kind === "proc" ? host.evaluateIn(UNKNOWN, block) : undefined;
      },
      initialize_with(_, { node }) {
        const body = node.block?.kind === "block" ? statementsOf(node.block.body).at(-1) : undefined;
        const isNew = body?.kind === "call" && body.name === "new" && body.receiver === null;
        // Outside a factory, it holds for all.
        const holder = current ?? (isDefining ? everyFactory : undefined);
        if (holder) holder[isNew ? "passesToNew" : "isCustom"] ||= !isNew || body.args.length > 0;
        return undefined;
      },
    },
    finish(host) {
      for (const factory of factories.values()) products.set(factory, productOf(host, factory));
    },
    resultOf({ name, args, receiver }, _, inference, { scope }) {
      const isOfLibrary = receiver ? receiver.kind === "constant" && FACTORY_LIBRARY.test(receiver.name) : scope.flow.file.isTest;
      const first = isOfLibrary ? literalName(args[0]) : undefined;
      if (first === undefined) return undefined;
      const strategy = STRATEGIES.exec(name);
      const factory = strategy ? factories.get(first) : undefined;
      const made = factory && products.get(factory);
      const record = made ? only(made) : receiver || strategy ? undefined : typeOfFixture(inference, inflections, name);
      return record && (strategy ? strategy[1] : args.length > 1) ? arrayOf(inference, record) : record;
    },
  };
}

/** `line_items(:first)` gives a LineItem, and `admin_users(:ann)` an AdminUser or an Admin::User. */
function typeOfFixture({ graph }: Inference, inflections: Inflections, name: string): Type | undefined {
  const singular = inflections.singularize(name);
  const parts = singular.split("_");
  const candidates = parts.flatMap((_, index) => graph.modulesCalled(parts.slice(index).join("")));
  const models = candidates.filter(
    (each) => isModel(each) && inflections.underscore(each.label).replaceAll("/", "_") === singular,
  );
  return models.length > 0 && singular !== name ? union(models.map(kindOf)) : undefined;
}
