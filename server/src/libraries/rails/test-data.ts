import pluralize from "pluralize";
import type { RubyModule } from "../../graph/model/modules";
import { NIL, nameOf, option, patternOf, patternsOf, UNKNOWN } from "../../graph/model/values";
import type { Host } from "../../graph/replay/host";
import type { Inference } from "../../inference/inference";
import type { Type } from "../../inference/types";
import { exactly, kindOf, union } from "../../inference/types";
import { arrayOf } from "../../inference/values";
import { literalName, statementsOf } from "../../syntax/reading";
import type { Library } from "../library";
import { isModel } from "./active-record";
import { camelize, underscore } from "./inflections";

interface Factory {
  /** The class as `class:` gives it. */
  className: RubyModule | string | undefined;
  parent: string | undefined;
  name: string;
  /** `initialize_with` may make anything. */
  isCustom: boolean;
}

const STRATEGIES = /^(?:create|build|build_stubbed)(_list|_pair)?$/;
const FACTORY_LIBRARY = /^Factory(?:Bot|Girl)$/;

/** FactoryBot's factories, and the accessors of fixtures. */
export function testData(): Library {
  const factories = new Map<string, Factory>();
  const classes = new Map<Factory, RubyModule | undefined>();
  let isDefining = false;
  let current: Factory | undefined;

  const classOf = (host: Host, start: Factory): RubyModule | undefined => {
    const line = new Set([start]);
    for (const { parent } of line) {
      const next = parent === undefined ? undefined : factories.get(parent);
      if (next) line.add(next);
      else if (parent !== undefined) return undefined;
    }
    const named = [...line].find(({ className }) => className)?.className ?? [...line].at(-1)?.name ?? "";
    const module = typeof named === "string" ? host.module(/^[a-z]/.test(named) ? camelize(named) : named) : named;
    return module?.isClass && module.origin === "source" && ![...line].some(({ isCustom }) => isCustom) ? module : undefined;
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
        current = { name, className, parent: nameOf(option(args, "parent")) ?? outer?.name, isCustom: false };
        for (const each of [name, ...patternsOf([option(args, "aliases")])]) factories.set(each, current);
        if (block?.kind === "proc") host.evaluateIn(UNKNOWN, block);
        current = outer;
        return NIL;
      },
      trait(host, { block }) {
        return current && block?.kind === "proc" ? host.evaluateIn(UNKNOWN, block) : undefined;
      },
      initialize_with(_, { node }) {
        const body = node.block?.kind === "block" ? statementsOf(node.block.body).at(-1) : undefined;
        if (current) current.isCustom ||= body?.kind !== "call" || body.name !== "new" || body.receiver !== null;
        return undefined;
      },
    },
    finish(host) {
      for (const factory of factories.values()) classes.set(factory, classOf(host, factory));
    },
    resultOf({ name, args, receiver }, _, inference, { scope }) {
      const isOfLibrary = receiver ? receiver.kind === "constant" && FACTORY_LIBRARY.test(receiver.name) : scope.flow.file.isTest;
      const first = isOfLibrary ? literalName(args[0]) : undefined;
      if (first === undefined) return undefined;
      const strategy = STRATEGIES.exec(name);
      const factory = strategy ? factories.get(first) : undefined;
      const made = factory && classes.get(factory);
      const record = made ? exactly(made) : receiver || strategy ? undefined : typeOfFixture(inference, name);
      return record && (strategy ? strategy[1] : args.length > 1) ? arrayOf(inference, record) : record;
    },
  };
}

/** `line_items(:first)` gives a LineItem, and `admin_users(:ann)` an AdminUser or an Admin::User. */
function typeOfFixture({ graph }: Inference, name: string): Type | undefined {
  if (!name.endsWith("s") && !pluralize.isPlural(name)) return undefined;
  const singular = pluralize.singular(name);
  const parts = singular.split("_");
  const candidates = parts.flatMap((_, index) => graph.modulesCalled(parts.slice(index).join("")));
  const models = candidates.filter((each) => isModel(each) && underscore(each.label).replaceAll("/", "_") === singular);
  return models.length > 0 && singular !== name ? union(models.map(kindOf)) : undefined;
}
