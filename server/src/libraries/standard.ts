import { inheritsFrom } from "../graph/lookup/ancestry";
import { isCallable, methodLabel, NATIVE, type RubyModule } from "../graph/model/modules";
import { NIL, patternOf, patternsOf, symbol, type Value } from "../graph/model/values";
import { type Invocation, placeOf } from "../graph/replay/frame";
import type { Host, Macro } from "../graph/replay/host";
import type { Inference } from "../inference/inference";
import type { SourceFile } from "../syntax/source-file";
import { delegateOf, generate, isProjectsOwn, type Library, nameInHook } from "./library";

/** Singleton, Forwardable and the delegators, which build their methods from strings and hooks. */
export function standardLibrary(): Library {
  const forwarding =
    (pairsOf: (args: readonly Value[]) => Delegator[], side?: "singleton"): Macro =>
    (host, call) => {
      const { receiver } = call;
      const start = receiver.kind === "module" || receiver.kind === "object" ? host.graph.singletonOf(receiver) : undefined;
      const isSingle = start && inheritsFrom(start, "SingleForwardable") && !call.name.includes("instance");
      if (!start || !(isSingle || inheritsFrom(start, "Forwardable")) || isProjectsOwn(host, call, /Forwardable$/))
        return undefined;
      const owner = receiver.kind === "module" && !isSingle && !side ? receiver : start;
      const pairs = pairsOf(call.args);
      for (const { to, name, as } of pairs)
        generate(host, call, owner, as, name, {
          forwards: { to: delegateOf(host, call, to), name, onHidden: "warns", writtenAt: nameInHook(call, name) },
        });
      return pairs.length === 0 ? undefined : symbol(pairs.at(-1)?.as ?? "");
    };

  return {
    macros: {
      def_delegator: forwarding(one),
      def_instance_delegator: forwarding(one),
      def_single_delegator: forwarding(one, "singleton"),
      def_delegators: forwarding(many),
      def_instance_delegators: forwarding(many),
      def_single_delegators: forwarding(many, "singleton"),
      delegate: forwarding(byHash),
      instance_delegate: forwarding(byHash),
      single_delegate: forwarding(byHash, "singleton"),
      included: includeSingleton,
      DelegateClass: delegateClass,
    },
    isUnrequired(inference, { owner, name }) {
      const features = BROUGHT_BY.get(methodLabel(owner, name));
      return features !== undefined && !mayRequire(inference, features);
    },
  };
}

/** Methods that stand in front of a private one of Kernel, with the features that bring them, directly or not. */
const BROUGHT_BY = new Map([["URI.open", ["open-uri", "rss"]]]);

/** Code that we have not read may require anything, and so may the program that uses a gem. */
function mayRequire({ graph, units }: Inference, features: readonly string[]): boolean {
  units.readAll();
  const spells = ({ facts, path }: SourceFile): boolean =>
    path.endsWith(".gemspec") || features.some((feature) => facts.code.strings.includes(feature));
  return graph.gaps.absentCode.length > 0 || graph.loadPath.allFiles.findLast(spells) !== undefined;
}

interface Delegator {
  to: Value | undefined;
  name: string;
  as: string;
}

function one([to, name, alias]: readonly Value[]): Delegator[] {
  return [{ to, name: patternOf(name), as: patternOf(alias ?? name) }];
}

function many([to, ...names]: readonly Value[]): Delegator[] {
  return patternsOf(names).map((name) => ({ to, name, as: name }));
}

/** `delegate [:size, :first] => :@items`. With names before the hash, it is Active Support's. */
function byHash([table]: readonly Value[]): Delegator[] {
  return table?.kind === "table" ? (table.pairs ?? []).flatMap(([names, to]) => many([to, names])) : [];
}

function includeSingleton({ graph, tables }: Host, call: Invocation): Value | undefined {
  const [base] = call.args;
  if (
    call.receiver.kind !== "module" ||
    call.receiver.name !== "Singleton" ||
    call.receiver.origin !== "library" ||
    base?.kind !== "module"
  )
    return undefined;
  const singleton = graph.singletonOf(base);
  for (const name of ["new", "allocate"]) tables.setVisibility(singleton, name, "private", placeOf(call));
  tables.mixIn(singleton, graph.builtIns.module("Singleton::SingletonClassMethods"), "include", placeOf(call));
  if (!tables.lookUp(singleton, "instance").entries.some(isCallable))
    tables.define(singleton, "instance", NATIVE, "public", placeOf(call));
  return NIL;
}

function delegateClass(host: Host, call: Invocation): Value | undefined {
  const delegator = host.module("Delegator");
  if (!delegator) return undefined;
  const made: RubyModule = host.subclass(call, delegator);
  host.tables.define(made, patternOf(undefined), NATIVE, "public", placeOf(call));
  if (call.block?.kind === "proc") host.evaluateIn(made, call.block);
  return made;
}
