import type { Graph } from "../../graph/graph";
import { inherits } from "../../graph/lookup/ancestry";
import { append, NONE } from "../../graph/model/lists";
import type { Place, Returned, RubyModule } from "../../graph/model/modules";
import { NIL, patternsOf } from "../../graph/model/values";
import type { Host, Macro } from "../../graph/replay/host";
import { words } from "../../syntax/vocabulary";
import { derivedFrom } from "./attributes";
import { ignoredColumnsOf, lineageOf, type Model, modelsOf } from "./models";
import { type Table, tablesOf } from "./schema";
import type { TableNames } from "./table-names";

/** Active Record's own methods of these names read the primary key. */
const OF_PRIMARY_KEY = words("id id= id? id_before_type_cast id_was id_in_database id_for_database");

/** The methods that a model gets for its table's columns, and for the attributes that it declares. */
export class Columns {
  /** The models whose table is in a schema. */
  readonly found = new Map<RubyModule, Table>();
  tables: ReadonlyMap<string, Table> = new Map();
  /** By the column, the classes that give its reader another class than its type does. */
  private readonly retyped: Map<string, RubyModule[]>;
  private readonly derived = new Map<string, readonly string[]>();

  constructor(
    private readonly graph: Graph,
    private readonly tableNames: TableNames,
  ) {
    this.retyped = graph.stateOf("retyped columns", new Map<string, RubyModule[]>());
  }

  readonly retype: Macro = (_, { args: [first], receiver }) => {
    const named = first?.kind === "table" ? (first.pairs?.map(([key]) => key) ?? NONE) : [first ?? NIL];
    if (receiver.kind === "module") for (const name of patternsOf(named)) append(this.retyped, name, receiver);
    return undefined;
  };

  /** Only the derived methods that some code names, since a schema would give tens of thousands. */
  private namedAmongDerived(host: Host, attribute: string): readonly string[] {
    const names = this.derived.get(attribute) ?? derivedFrom(attribute).filter((each) => host.isNamedByProject(each));
    this.derived.set(attribute, names);
    return names;
  }

  /** Call it once every file is loaded. */
  define(host: Host): void {
    const tables = tablesOf(this.graph);
    this.tables = tables;
    for (const model of modelsOf(this.graph).values()) {
      const { module, at } = model;
      if (this.tableNames.isAbstract(module)) continue;
      const table = this.tableOf(host, model, tables);
      if (table) this.found.set(module, table);
      this.defineOn(host, model, table);
      const lack = table ? table.unreadAt && "a line of its table was not understood" : "its table was not found";
      if (lack)
        host.tables.addMacroGap(
          module,
          "generated-method",
          `${module.label} has a method for each column, and ${lack}`,
          table?.unreadAt ?? at,
        );
    }
  }

  private tableOf(host: Host, { module, at }: Model, tables: ReadonlyMap<string, Table>): Table | undefined {
    const name = tables.size > 0 ? this.tableNames.of(host, module, at)?.replace(/.*\./, "") : undefined;
    if (name === undefined) return undefined;
    // A gem that was not read may give its namespace a prefix.
    const prefix = this.graph.gaps.absentCode.length > 0 ? this.tableNames.possiblePrefixOf(host, module, at) : undefined;
    const prefixed = prefix === undefined ? undefined : tables.get(prefix + name);
    return prefixed && tables.has(name) ? undefined : (prefixed ?? tables.get(name));
  }

  private defineOn(host: Host, { module, attributeMethods }: Model, table: Table | undefined): void {
    const { graph, tables } = host;
    const lineage = lineageOf(graph, module);
    const generated = new Set(lineage.map((each) => each.attributeMethods));
    const base = lineage.at(-1)?.module.superclass as RubyModule;
    // Each subclass gets its own, unless its superclass has written one out.
    const isInherited = (name: string): boolean =>
      tables
        .lookUp(module.superclass as RubyModule, name)
        .entries.some(({ owner }) => !generated.has(owner) && !inherits(base, owner));
    const define = (name: string, at: Place, returns?: Returned): void => {
      if (OF_PRIMARY_KEY.has(name) || tables.hasOwn(attributeMethods, name) || isInherited(name)) return;
      const entry = tables.define(attributeMethods, name, { kind: "generated", returns }, "public", at);
      // Code that runs as its file loads, such as the seeds, has the columns too.
      if (entry) entry.stamp = { ...entry.stamp, time: attributeMethods.created.time };
    };
    const defineAll = (name: string, at: Place, returns?: Returned): void => {
      define(name, at, returns);
      for (const each of [`${name}=`, `${name}?`, ...this.namedAmongDerived(host, name)]) define(each, at);
    };
    const ignored = ignoredColumnsOf(graph, module);
    for (const { name, className, place } of table?.columns.filter(({ name }) => !ignored.includes(name)) ?? NONE) {
      const isRetyped = this.retyped.get(name)?.some((each) => !each.isClass || inherits(module, each));
      defineAll(name, place, className === undefined || isRetyped ? undefined : { module: graph.core(className) });
      if (name === "id" && host.isNamedByProject("id_value")) define("id_value", place);
    }
    for (const [name, at] of lineage.flatMap(({ declared }) => [...declared])) defineAll(name, at);
    for (const [name, at] of lineage.flatMap(({ accepted }) => [...accepted]))
      for (const each of [name, `${name}=`]) define(each, at);
  }
}
