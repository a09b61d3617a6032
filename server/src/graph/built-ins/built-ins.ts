import { words } from "../../syntax/vocabulary";
import type { Graph } from "../graph";
import { addScope, type ScopesByName } from "../loading/load-path";
import { mixIn } from "../lookup/ancestry";
import { append, NONE } from "../model/lists";
import { type MethodEntry, NATIVE, type RubyModule, type Visibility } from "../model/modules";
import { BUILT_IN, MAYBE_BUILT_IN, type Stamp } from "../model/timeline";
import { UNKNOWN, type Value } from "../model/values";
import tables from "./ruby-tables.json";

export const NEWEST_RUBY = tables.versions.at(-1) as string;

const FEATURES = new Set(tables.features);
const TABLES = new Map(Object.entries(tables.modules as unknown as Record<string, Record<string, string>>));

/** Module's methods that are private in Rubies older than our tables. */
const PUBLIC_SINCE = new Map([
  ...["include", "prepend"].map((name) => [name, "2.1"] as const),
  ...[...words("attr attr_reader attr_writer attr_accessor define_method alias_method undef_method remove_method")].map(
    (name) => [name, "2.5"] as const,
  ),
]);

/** What one version of Ruby has of a module: the words after each verb of `scripts/reflect.rb`. */
type Description = Map<string, string[]>;

export function isAtLeast(version: string, least: string): boolean {
  return rankOf(version) >= rankOf(least);
}

/** The version whose tables stand for this one: itself, or the next that we have. 3.0 has those of 3.1. */
export function tablesFor(version: string): string {
  return tables.versions.find((each) => isAtLeast(each, version)) ?? NEWEST_RUBY;
}

export function hasOwnTables(version: string): boolean {
  return isAtLeast(version, tablesFor(version));
}

/** The constants of Ruby itself that the later version has lost, each with the module that held it. */
export function constantsLostBetween(before: string, after: string): [scope: string, name: string][] {
  const [old, present] = [VersionTables.of(before), VersionTables.of(after)];
  if (old === present) return [];
  const all = [...builtInScopes()].flatMap(([name, scopes]) => scopes.map((scope): [string, string] => [scope, name]));
  // The rest differs between the builds that the tables come from.
  const isOfLanguage = (scope: string, name: string): boolean =>
    old.isCore(scope) && !/^(?:Errno|RubyVM|Process|GMP_)/.test(scope === "Integer" ? name : scope);
  return all.filter(([scope, name]) => isOfLanguage(scope, name) && old.holds(scope, name) && !present.holds(scope, name));
}

function rankOf(version: string): number {
  return Number.parseInt(version, 10) * 1000 + Number.parseInt(version.slice(version.indexOf(".") + 1), 10);
}

export function isStandardFeature(path: string): boolean {
  return FEATURES.has(path.replace(/\/.*|\.(?:rb|so)$/, ""));
}

let scopes: ScopesByName | undefined;

export function builtInScopes(): ScopesByName {
  if (scopes) return scopes;
  scopes = new Map();
  for (const [module, facts] of TABLES) {
    addScope(scopes, module);
    const held = Object.keys(facts).flatMap((key) => (/^\+?(?:holds|names) /.test(key) ? (facts[key]?.split(" ") ?? []) : []));
    for (const word of held) addScope(scopes, `${module}::${word.slice(0, word.indexOf("="))}`);
  }
  return scopes;
}

/** The tables of one Ruby version. */
class VersionTables {
  private static readonly byVersion = new Map<string, VersionTables>();
  private readonly descriptions = new Map<string, Description | undefined>();
  private knownAnswerers: Map<string, string[]> | undefined;

  private constructor(private readonly mask: number) {}

  static of(version: string): VersionTables {
    let found = VersionTables.byVersion.get(version);
    if (!found) {
      found = new VersionTables(1 << tables.versions.indexOf(tablesFor(version)));
      VersionTables.byVersion.set(version, found);
    }
    return found;
  }

  describe(name: string): Description | undefined {
    if (!TABLES.has(name)) return undefined;
    if (!this.descriptions.has(name)) {
      const description: Description = new Map();
      for (const [verb, words] of this.factsOf(name)) description.set(verb, [...(description.get(verb) ?? []), ...words]);
      this.descriptions.set(name, description.has("is") ? description : undefined);
    }
    return this.descriptions.get(name);
  }

  holds(scope: string, name: string): boolean {
    const held = [...(this.describe(scope) ?? NONE)].flatMap(([verb, words]) => (/holds|names/.test(verb) ? words : []));
    return (
      this.describe(scope === "Object" ? name : `${scope}::${name}`) !== undefined ||
      held.some((word) => word.startsWith(`${name}=`))
    );
  }

  isCore(name: string): boolean {
    const facts = TABLES.get(name) ?? {};
    return Object.keys(facts).some(
      (key) => key.startsWith("is ") && Number(key.slice(3)) & this.mask && facts[key]?.startsWith("core"),
    );
  }

  /** By a public method's name, the modules that have it. `self.` in front stands for a singleton class. */
  get answerers(): Map<string, string[]> {
    if (!this.knownAnswerers) {
      this.knownAnswerers = new Map();
      for (const module of TABLES.keys()) {
        for (const [verb, words] of this.factsOf(module)) {
          for (const word of verb.endsWith("public") ? words : [])
            append(this.knownAnswerers, word, verb.includes("self.") ? `self.${module}` : module);
        }
      }
    }
    return this.knownAnswerers;
  }

  ancestorsOf(module: string): string[] {
    const description = this.describe(module.replace(/^self\./, ""));
    if (module.startsWith("self.")) return [module, "Class", "Module"];
    return [
      module,
      ...["include", "superclass"].flatMap((verb) => description?.get(verb) ?? []).flatMap((each) => this.ancestorsOf(each)),
    ];
  }

  private factsOf(name: string): [verb: string, words: string[]][] {
    return Object.entries(TABLES.get(name) ?? {}).flatMap(([key, words]) => {
      const [verb = "", mask] = key.split(" ");
      return Number(mask) & this.mask ? [[verb, words ? words.split(" ") : []]] : [];
    });
  }
}

/** Makes the modules of core Ruby and of the standard library for one graph, the latter when they are first named. */
export class BuiltIns {
  private readonly made = new Map<string, RubyModule>();
  private readonly required = new Set<string>();
  /** A singleton class descends from Class, so those of the first few modules wait until it is there. */
  private readonly singletonFills: (() => void)[] = [];

  constructor(private readonly graph: Graph) {}

  private get tables(): VersionTables {
    return VersionTables.of(this.graph.rubyVersion);
  }

  makeCore(): void {
    for (const name of TABLES.keys()) if (name !== "main" && this.tables.isCore(name)) this.module(name);
    this.fill(this.graph.singletonOf(this.graph.main), this.tables.describe("main") as Description, "", BUILT_IN);
  }

  /** After `require "prime"`, a `class Prime` surely reopens the library's. */
  noteRequired(feature: string): void {
    this.required.add(feature);
  }

  isCore(name: string): boolean {
    return this.made.get(name)?.origin === "core";
  }

  hasPublicMethod(name: string): boolean {
    return this.tables.answerers.has(name);
  }

  /** Whether some class that ships with Ruby has all these public methods. */
  someAnswersAll(names: readonly string[]): boolean {
    const lists = names.map((name) => this.tables.answerers.get(name) ?? []);
    const answersAll = (module: string): boolean => {
      const ancestors = this.tables.ancestorsOf(module);
      return lists.every((list) => list.some((each) => ancestors.includes(each)));
    };
    return lists.every((list) => list.length > 0) && lists.flat().some(answersAll);
  }

  /** Unlike `module`, it adds nothing to the graph. */
  existing(name: string): RubyModule | undefined {
    return this.made.get(name);
  }

  /** A module of the standard library that the graph has not needed yet. */
  isUnmade(name: string): boolean {
    return !this.made.has(name) && this.tables.describe(name) !== undefined;
  }

  /** `isReopened` says that the project has a module of this name, which may as well be its own and not the library's. */
  module(name: string, isReopened = false): RubyModule | undefined {
    const known = this.made.get(name);
    const description = known ? undefined : this.tables.describe(name);
    if (!description) return known;
    const [origin, kind] = (description.get("is")?.[0] ?? "").split("-");
    const superclass = this.module(description.get("superclass")?.[0] ?? "");
    const module = this.graph.newModule(name, kind === "class", superclass, origin === "core" ? "core" : "library", BUILT_IN);
    this.made.set(name, module);
    const isSure = !isReopened || origin === "core" || this.required.has(name.toLowerCase().replaceAll("::", "/"));
    const stamp = isSure ? BUILT_IN : MAYBE_BUILT_IN;
    this.fill(module, description, "", stamp);
    if ([...description.keys()].some((verb) => verb.includes("self."))) {
      this.singletonFills.push(() => this.fill(this.graph.singletonOf(module), description, "self.", stamp));
    }
    while (this.made.has("Class") && this.singletonFills.length > 0) this.singletonFills.pop()?.();
    return module;
  }

  /** The scope must be among the built-in scopes of the name. */
  constant(scope: string, name: string, isReopened: boolean): Value | undefined {
    const nested = scope === "Object" ? name : `${scope}::${name}`;
    const description = this.tables.describe(scope);
    if (!description) return this.module(nested, isReopened);
    const targetOf = (verb: string): string | undefined =>
      [...(description.get(verb) ?? []), ...(description.get(`+${verb}`) ?? [])]
        .find((word) => word.startsWith(`${name}=`))
        ?.slice(name.length + 1);
    const held = targetOf("holds");
    if (held === undefined) return this.module(targetOf("names") ?? nested, isReopened);
    // ENV and its kin are plain objects with singleton methods, which the tables don't hold.
    const instanceOf = held === "Object" ? undefined : this.module(held);
    return instanceOf ? { kind: "object", class: instanceOf, singleton: undefined, allocation: undefined } : UNKNOWN;
  }

  private isStillPrivate(owner: RubyModule, name: string): boolean {
    const since = owner.name === "Module" ? PUBLIC_SINCE.get(name) : undefined;
    return since !== undefined && !isAtLeast(this.graph.rubyVersion, since);
  }

  private fill(owner: RubyModule, description: Description, prefix: string, sure: Stamp): void {
    for (const [mark, stamp] of [["", sure] as const, ["+", MAYBE_BUILT_IN] as const]) {
      const wordsOf = (verb: string): string[] => description.get(`${mark}${prefix}${verb}`) ?? [];
      for (const verb of ["include", "prepend"] as const) {
        for (const name of wordsOf(verb).toReversed()) {
          const mixin = this.module(name);
          if (mixin) mixIn(owner, mixin, verb, stamp);
        }
      }
      const add = (kind: MethodEntry["kind"], visibility: Visibility, name: string): void =>
        this.graph.addEntry({
          kind,
          name,
          owner,
          visibility,
          body: NATIVE,
          original: undefined,
          definedAt: undefined,
          visibilitySetAt: undefined,
          stamp,
        });
      for (const visibility of ["public", "protected", "private"] as const) {
        for (const name of wordsOf(visibility))
          add("definition", this.isStillPrivate(owner, name) ? "private" : visibility, name);
      }
      for (const name of wordsOf("undef")) add("undef", "public", name);
    }
  }
}

/** A gem that ships with Ruby, and so needs no installing: `json`, `net-http`, `io-console`. */
export function isStandardGem(name: string): boolean {
  return FEATURES.has(name) || /^(?:net-(?:http|protocol)|io-(?:console|nonblock|wait))$/.test(name);
}
