import type { Graph } from "../../graph/graph";
import { descendantsOf, inherits } from "../../graph/lookup/ancestry";
import { ConstantFinder } from "../../graph/lookup/constants";
import { append, NONE } from "../../graph/model/lists";
import type { MethodEntry, RubyModule } from "../../graph/model/modules";
import { option, patternsOf } from "../../graph/model/values";
import { traceOf } from "../../graph/records/traces";
import type { Invocation } from "../../graph/replay/frame";
import type { Macro } from "../../graph/replay/host";
import type { Inference } from "../../inference/inference";
import { unitsOwnedBy } from "../../inference/owned-units";
import type { Type } from "../../inference/types";
import { TOO_DEEP } from "../../inference/types";
import type { Unit } from "../../inference/units";
import { typeAssignedBy } from "../../inference/variables";
import { USE, useKey } from "../../syntax/uses";
import { hasHole } from "../../syntax/vocabulary";
import type { Inflections } from "./inflections";

/** A method that runs before or around some of a controller's actions. */
interface Filter {
  owner: RubyModule;
  only: readonly string[] | undefined;
  except: readonly string[];
}

/** The actions of a controller or a mailer that may be running. Undefined stands for any. */
export interface Actions {
  controller: RubyModule;
  names: ReadonlySet<string> | undefined;
}

const FILTER_MACROS = ["", "prepend_", "append_"].flatMap((start) =>
  ["before_action", "around_action", "before_filter", "around_filter"].map((macro) => start + macro),
);

const CONTROLLER_BASES = ["ActionController::Base", "ActionController::API", "ActionMailer::Base"];

/** The controllers and the mailers, and which of their methods run for which action. */
export class Controllers {
  readonly macros: Record<string, Macro> = Object.fromEntries(
    FILTER_MACROS.map((name) => [name, (_, call) => this.addFilter(call)]),
  );
  private readonly filters: Map<string, Filter[]>;
  private readonly helperMethods: Set<string>;
  private readonly folders = new Map<RubyModule, string>();
  private readonly byFolder = new Map<string, RubyModule[]>();

  constructor(
    graph: Graph,
    readonly inflections: Inflections,
  ) {
    this.filters = graph.stateOf("filters", new Map<string, Filter[]>());
    this.helperMethods = graph.stateOf("names of helper methods", new Set<string>());
  }

  /** Call it once every file is loaded. An engine's controller may inherit from a class that is configured. */
  gather(graph: Graph): void {
    for (const file of graph.loaded) {
      if (!/(?:^|\/)app\/.*_(?:controller|mailer)\.rb$|(?:^|\/)mailer\.rb$/.test(file.path)) continue;
      const finder = new ConstantFinder(graph, file);
      for (const { name } of file.facts.declarations) {
        const module = /(?:Controller|Mailer)$/.test(name) ? finder.path(graph.topLevel, name) : undefined;
        if (module?.isClass && module.origin === "source") this.add(module);
      }
    }
    for (const base of CONTROLLER_BASES) {
      const module = new ConstantFinder(graph, undefined).path(graph.topLevel, base) ?? graph.unresolvedModule(base, true);
      for (const each of descendantsOf(module, (named) => graph.singletonOf(named)) ?? [])
        if (each.name && each.home?.origin === "project" && !each.home.isTest) this.add(each);
    }
  }

  addHelperMethod(name: string): void {
    this.helperMethods.add(name);
  }

  isHelperMethod(name: string): boolean {
    return this.helperMethods.has(name);
  }

  has(module: RubyModule): boolean {
    return this.folders.has(module);
  }

  /** Those whose own templates stand in that folder of `app/views`. */
  of(folder: string): readonly RubyModule[] {
    return this.byFolder.get(folder) ?? NONE;
  }

  get all(): Iterable<RubyModule> {
    return this.folders.keys();
  }

  /** Where it looks for a name with no folder: its own folder, then those of its superclasses. */
  foldersOf(controller: RubyModule): string[] {
    const folders: string[] = [];
    for (let each: RubyModule | undefined = controller; each; each = each.superclass) {
      const folder = this.folders.get(each);
      if (folder !== undefined) folders.push(folder);
    }
    return folders;
  }

  /** Whether a name with no folder, rendered by that module's methods, may be looked for in the folder. */
  looksIn(module: RubyModule, folder: string): boolean {
    return this.of(folder).some(
      (each) => inherits(each, module) || inherits(module, each) || module.includers.some((includer) => inherits(includer, each)),
    );
  }

  /** The actions for which a unit of the module runs. A method that is only an action runs for itself alone. */
  actionsOf(inference: Inference, controller: RubyModule, { def }: Unit): Actions {
    const entries = def ? traceOf(def).entries : NONE;
    const isOnlyAction = (entry: MethodEntry): boolean =>
      entry.visibility === "public" &&
      !this.filters.has(entry.name) &&
      this.callersOf(inference, controller, entry.name).every((caller) => caller.def?.name === entry.name);
    return {
      controller,
      names: entries.length > 0 && entries.every(isOnlyAction) ? new Set(entries.map(({ name }) => name)) : undefined,
    };
  }

  /** What those actions, their filters, and the methods that either call may assign. */
  typeOfVariable(inference: Inference, actions: Actions, name: string, depth: number): Type {
    const self = inference.targets.canonical(actions.controller, false);
    const question = `${name} in ${actions.names ? [...actions.names].sort() : "any"}`;
    return inference.ask(self, question, depth, TOO_DEEP, (left) =>
      typeAssignedBy(inference, self, name, (unit) => this.mayRun(inference, actions, unit), left),
    );
  }

  private mayRun(inference: Inference, { controller, names }: Actions, start: Unit): boolean {
    const relatives = inference.targets.relativesOf(inference.targets.canonical(controller, false));
    const applies = ({ owner, only, except }: Filter): boolean =>
      relatives?.has(owner) !== false &&
      (!names || [...names].some((action) => (!only || only.includes(action)) && !except.includes(action)));
    const defs = new Set([start.def]);
    for (const def of defs) {
      const entries = def ? traceOf(def).entries : NONE;
      if (entries.length === 0) return true;
      for (const entry of entries) {
        const { name, owner } = entry;
        const filters = this.filters.get(name);
        const isPublic = entry.visibility === "public";
        if (names?.has(name) || filters?.some(applies) || /^(?:initialize|process_action|process|dispatch)$/.test(name))
          return true;
        const callers = this.callersOf(inference, controller, name);
        const namers = relatives ? unitsOwnedBy(inference, relatives, useKey(USE.mentioned, name)) : NONE;
        // The symbol of an action stands in `only:` or `render`, and that of another method in a macro that calls it.
        if (!filters && (this.helperMethods.has(name) || (!isPublic && namers.some((unit) => !unit.def)))) return true;
        const isUnused = !filters && !inference.units.isUsed(useKey(USE.sentToSelf, name));
        if (isPublic ? !names && (isUnused || inherits(owner, controller)) : isUnused) return true;
        for (const caller of [...callers, ...(isPublic ? NONE : namers.filter((unit) => unit.def))]) defs.add(caller.def);
      }
    }
    return false;
  }

  private callersOf(inference: Inference, controller: RubyModule, name: string): readonly Unit[] {
    const relatives = inference.targets.relativesOf(inference.targets.canonical(controller, false));
    const key = useKey(USE.sentToSelf, name);
    return relatives ? unitsOwnedBy(inference, relatives, key) : inference.units.using(key);
  }

  private add(module: RubyModule): void {
    if (this.folders.has(module)) return;
    const folder = this.inflections.underscore(module.label.replace(/Controller$/, ""));
    this.folders.set(module, folder);
    append(this.byFolder, folder, module);
  }

  private addFilter({ receiver, args }: Invocation): undefined {
    const listed = (key: string): string[] | undefined => {
      const names = patternsOf([option(args, key)]);
      return names.length === 0 || names.some(hasHole) ? undefined : names;
    };
    if (receiver.kind !== "module") return;
    for (const name of patternsOf(args))
      append(this.filters, name, { owner: receiver, only: listed("only"), except: listed("except") ?? NONE });
  }
}
