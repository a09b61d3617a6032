import type { Graph } from "../../graph/graph";
import { inheritsFrom, someAncestor } from "../../graph/lookup/ancestry";
import { ConstantFinder } from "../../graph/lookup/constants";
import { append, NONE } from "../../graph/model/lists";
import type { MethodBody, MethodEntry, Place, Returned, RubyModule } from "../../graph/model/modules";
import { NIL, nameOf, option, patternOf, patternsOf, TRUE, truthOf, UNKNOWN, type Value } from "../../graph/model/values";
import { type Invocation, placeOf, placeOfName } from "../../graph/replay/frame";
import type { Host, Macro } from "../../graph/replay/host";
import { doubtOf } from "../../inference/doubts";
import { alternativeOf } from "../../inference/types";
import { arityOf } from "../../syntax/arity";
import type { SourceFile } from "../../syntax/source-file";
import { generate, isProjectsOwn, type Library } from "../library";
import type { Inflections } from "./inflections";
import { resultOfQuery } from "./queries";
import { RELATION, Relations } from "./relations";

const OWNERS = /^Active(?:Record|Model)\b/;

/** Their symbols name methods of the model, and define none. */
const INERT_NAMES = ["validate", "validates", "helper_method", "rescue_from", "layout"].concat(
  ["before", "after", "around", "skip_before", "skip_after", "prepend_before"].flatMap((moment) =>
    ["action", "save", "create", "update", "destroy", "validation", "commit", "initialize", "perform", "enqueue"].map(
      (event) => `${moment}_${event}`,
    ),
  ),
);

/** Rails' own code for these is long, and defines nothing. Without Rails they stay unknown macros, whose symbols hint at columns. */
const FRUITLESS_NAMES = [
  ...["presence", "length", "format", "inclusion", "exclusion", "numericality", "uniqueness"].map(
    (kind) => `validates_${kind}_of`,
  ),
  ...["create", "update", "destroy", "save"].map((event) => `after_${event}_commit`),
];

const COLUMN_CLASSES = new Map(
  Object.entries({ string: "String", text: "String", integer: "Integer", bigint: "Integer", float: "Float" }),
);

export interface Column {
  name: string;
  /** As `db/schema.rb` names it. */
  type: string;
}

export type TableOfSchema = [name: string, columns: Column[]];

export function isModel(module: RubyModule): boolean {
  return module.isClass && inheritsFrom(module, "ActiveRecord::Base");
}

/** Models: associations, scopes, enums, and the columns of `db/schema.rb` or of the tables that are given. */
export function activeRecord(graph: Graph, given: readonly TableOfSchema[], inflections: Inflections): Library {
  const relations = new Relations(graph);
  const tables = new Map(given.map(([name, columns]) => [name, [...columns]]));
  const { tableNames, generatedModules, associated } = graph.stateOf("models", {
    tableNames: new Map<RubyModule, string>(),
    generatedModules: new Map<RubyModule, GeneratedModules & { at: Place }>(),
    associated: [] as Association[],
  });
  const withTables = new Set<RubyModule>();
  let table: string | undefined;

  const onModel =
    (define: (host: Host, call: Invocation, model: RubyModule, generated: Generated) => void): Macro =>
    (host, call) => {
      const { receiver } = call;
      const generated = receiver.kind === "module" ? generatedModules.get(receiver) : undefined;
      if (receiver.kind !== "module" || !generated || isProjectsOwn(host, call, OWNERS)) return undefined;
      define(host, call, receiver, { ...generated, relations, inflections, associated });
      return UNKNOWN;
    };

  const inert: Macro = (host, call) => {
    const isFrameworks = call.receiver.kind === "module" && !call.frame.method && !isProjectsOwn(host, call, /^A\w+::/);
    return isFrameworks && !call.block ? UNKNOWN : undefined;
  };

  const fruitless: Macro = ({ graph, tables }, { receiver, name, block }) => {
    const entries = receiver.kind === "module" && !block ? tables.lookUp(graph.singletonOf(receiver), name).entries : NONE;
    return entries.length > 0 && entries.every(({ owner }) => OWNERS.test(owner.label)) ? UNKNOWN : undefined;
  };

  const column: Macro = (_, { name, args, frame }) => {
    if (table === undefined || !frame.file.path.endsWith("schema.rb")) return undefined;
    for (const each of patternsOf(args.slice(0, 1))) append(tables, table, { name: each, type: name });
    return NIL;
  };

  return {
    macros: {
      ...Object.fromEntries(INERT_NAMES.map((name) => [name, inert])),
      ...Object.fromEntries(FRUITLESS_NAMES.map((name) => [name, fruitless])),
      ...Object.fromEntries(
        [
          ...COLUMN_CLASSES.keys(),
          ..."boolean decimal date datetime time timestamp binary json jsonb uuid inet citext column".split(" "),
        ].map((name) => [name, column]),
      ),
      inherited(host, call) {
        const [model] = call.args;
        if (model?.kind !== "module" || !isModel(model) || generatedModules.has(model)) return undefined;
        const include = (name: string): RubyModule => {
          const module = host.graph.newModule(`${model.label}::${name}`, false, undefined, "source", host.clock.stamp());
          host.tables.mixIn(model, module, "include", placeOf(call));
          return module;
        };
        relations.join(host);
        generatedModules.set(model, {
          attributes: include("GeneratedAttributeMethods"),
          associations: include("GeneratedAssociationMethods"),
          at: placeOf(call),
        });
        return undefined;
      },
      // Those modules are made above, with their methods.
      initialize_generated_modules: (_, { receiver }) => (receiver.kind === "module" && isModel(receiver) ? NIL : undefined),
      define(host, { receiver, block, frame }) {
        const isSchema = frame.file.path.endsWith("schema.rb") && block?.kind === "proc" && receiver !== frame.self;
        return isSchema ? host.evaluateIn(UNKNOWN, block) : undefined;
      },
      create_table(host, { args, block, frame }) {
        if (block?.kind !== "proc" || !frame.file.path.endsWith("schema.rb")) return undefined;
        table = nameOf(args[0]);
        host.evaluateIn(UNKNOWN, block);
        table = undefined;
        return NIL;
      },
      "table_name=": onModel((_, { args }, model) => tableNames.set(model, patternOf(args[0]))),
      belongs_to: onModel(associateOne),
      has_one: onModel(associateOne),
      has_many: onModel(associateMany),
      has_and_belongs_to_many: onModel(associateMany),
      scope: onModel((host, call, model) =>
        defineScope(
          host,
          call,
          model,
          patternOf(call.args[0]),
          patternOf(call.args[0]),
          extendedRelation(host, call, model, relations.plain),
        ),
      ),
      enum: onModel(defineEnums),
      attribute: onModel((host, call, _, { attributes }) =>
        defineAttribute(host, attributes, patternOf(call.args[0]), placeOfName(call, patternOf(call.args[0]))),
      ),
    },
    finish(host) {
      const columnsOf = (model: RubyModule): Column[] | undefined => {
        const names = [model.label.replace(/.*:/, ""), model.label.replaceAll("::", "")].map((each) =>
          inflections.pluralize(inflections.underscore(each)),
        );
        return (tableNames.has(model) ? [tableNames.get(model) ?? ""] : names).map((name) => tables.get(name)).find(Boolean);
      };
      for (const [model, { attributes, at }] of generatedModules) {
        const columns = columnsOf(model);
        if (columns) withTables.add(model);
        for (const { name, type } of columns ?? []) {
          const returned = COLUMN_CLASSES.get(type);
          // Active Record's own `id` reads the primary key.
          if (name !== "id" && !host.tables.hasOwn(attributes, name))
            defineAttribute(host, attributes, name, at, returned ? { module: host.graph.core(returned) } : undefined);
        }
        // A class with subclasses and no table is abstract, and a subclass shares its parent's table.
        const isKnown =
          model.subclasses.length > 0 ||
          someAncestor(model, (each) => generatedModules.has(each) && columnsOf(each) !== undefined);
        if (!isKnown)
          host.tables.addMacroGap(
            model,
            "generated-method",
            `${model.label} has a method for each column, and its table was not found`,
            at,
          );
      }
    },
    settle() {
      for (const association of associated) settleAssociation(graph, inflections, association);
    },
    replaces: (owner, name) => name === "initialize_generated_modules" && OWNERS.test(owner),
    resultOf: (call, receiver, inference, question) => resultOfQuery(relations, call, receiver, inference, question),
    handsOn: ({ module, elements }) =>
      elements && elements.doubts.length === 0 && inheritsFrom(module, RELATION)
        ? elements.alternatives.map((each) => alternativeOf(graph.singletonOf(each.module), true))
        : undefined,
    unseenMethodOf(inference, receiver, name) {
      const isOfUnknownTable = isModel(receiver) && !someAncestor(receiver, (each) => withTables.has(each));
      const column = name.replace(/[?=]$/, "");
      const isMigrated = ({ path, facts }: SourceFile): boolean =>
        /(?:^|\/)db\//.test(path) && `\0${facts.code.strings}`.includes(`\0${column}\0`);
      return isOfUnknownTable && inference.graph.loadPath.files.some(isMigrated)
        ? doubtOf("generated-method", `\`${column}\` may be a column`)
        : undefined;
    },
    passesRefusalsOn: (module, name) => relations.passesOn(module, name, generatedModules.keys()),
  };
}

/** Where Rails puts the generated methods: behind all that the model defines or includes. */
interface GeneratedModules {
  attributes: RubyModule;
  associations: RubyModule;
}

/** What a model's macros work with. */
interface Generated extends GeneratedModules {
  relations: Relations;
  inflections: Inflections;
  associated: Association[];
}

/** The readers of an association, whose class is known only once every model is loaded. */
interface Association {
  model: RubyModule;
  name: string;
  className: string | undefined;
  /** Of a `has_many`. */
  relation: RubyModule | undefined;
  readers: MethodEntry[];
}

function defineAttribute({ tables }: Host, owner: RubyModule, name: string, at: Place, returns?: Returned): void {
  tables.define(owner, name, { kind: "generated", returns }, "public", at);
  for (const suffix of ["=", "?"]) tables.define(owner, name + suffix, { kind: "generated" }, "public", at);
}

function associateOne(host: Host, call: Invocation, model: RubyModule, { associations: generated, associated }: Generated): void {
  const name = patternOf(call.args[0]);
  const readers = [name, `build_${name}`, `create_${name}`, `create_${name}!`, `reload_${name}`].flatMap(
    (each) => generate(host, call, generated, each, name) ?? [],
  );
  if (truthOf(option(call.args, "polymorphic")) === false) associated.push(...associationOf(call, model, undefined, readers));
  generate(host, call, generated, `${name}=`, name);
}

function associateMany(
  host: Host,
  call: Invocation,
  model: RubyModule,
  { associations: generated, relations, inflections, associated }: Generated,
): void {
  const relation = extendedRelation(host, call, model, relations.association);
  const name = patternOf(call.args[0]);
  const singular = inflections.singularize(name);
  associated.push(...associationOf(call, model, relation, [generate(host, call, generated, name, name) ?? []].flat()));
  // Rails overrides its own private method with a public one.
  if (call.name === "has_and_belongs_to_many") generate(host, call, generated, "destroy_associations", name);
  for (const each of [`${name}=`, `${singular}_ids`, `${singular}_ids=`]) generate(host, call, generated, each, name);
}

/** The class of a relation that has the methods of the macro's block, and of its `extend:`. */
function extendedRelation(host: Host, call: Invocation, model: RubyModule, base: RubyModule): RubyModule {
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

/** Through another association, the name may mean any class. */
function associationOf(
  { args }: Invocation,
  model: RubyModule,
  relation: RubyModule | undefined,
  readers: MethodEntry[],
): Association[] {
  const given = option(args, "class_name");
  const isUnknown =
    given === NIL ? option(args, "source") !== NIL || option(args, "source_type") !== NIL : nameOf(given) === undefined;
  return isUnknown ? [] : [{ model, name: patternOf(args[0]), className: nameOf(given), relation, readers }];
}

/** Rails looks in the model's namespaces, innermost first. */
function settleAssociation(
  graph: Graph,
  inflections: Inflections,
  { model, name, className, relation, readers }: Association,
): void {
  const path = className ?? inflections.camelize(relation ? inflections.singularize(name) : name);
  const namespaces = model.label.split("::");
  const finder = new ConstantFinder(graph, readers[0]?.definedAt?.file);
  let found: RubyModule | undefined;
  for (let depth = namespaces.length; !found && depth >= 0; depth--)
    found = finder.path(graph.topLevel, path.startsWith("::") ? path : [...namespaces.slice(0, depth), path].join("::"));
  if (!found || !isModel(found)) return;
  for (const { body } of readers)
    if (body.kind === "generated")
      body.returns = relation ? { module: relation, elements: found, isExact: true } : { module: found };
}

function defineScope(host: Host, call: Invocation, model: RubyModule, name: string, written: string, module: RubyModule): void {
  const lambda = call.name === "scope" ? call.node.args?.[1] : undefined;
  const arity =
    lambda?.kind === "block" && !lambda.parameters.some(({ name }) => /^(?:_\d|it)$/.test(name)) ? arityOf(lambda) : undefined;
  const body: MethodBody = { kind: "generated", returns: { module, elements: model, isExact: true }, arity };
  host.tables.define(host.graph.singletonOf(model), name, body, "public", placeOfName(call, written));
}

/** `enum :status, [:open]`, or before Rails 7, `enum status: [:open]`. */
function defineEnums(host: Host, call: Invocation, model: RubyModule, { relations, inflections }: Generated): void {
  const generated = host.graph.newModule(undefined, false, undefined, "source", host.clock.stamp());
  host.tables.mixIn(model, generated, "include", placeOf(call));
  const { args } = call;
  const [first, second] = args;
  const enums: [Value, Value][] = first?.kind === "table" ? (first.pairs ?? []) : first && second ? [[first, second]] : [];
  for (const [key, values] of enums) {
    const attribute = patternOf(key);
    if (attribute.startsWith("_")) continue;
    const affix = (kind: string): string | undefined => {
      const given = [option(args, kind), option(args, `_${kind}`)].find((value) => truthOf(value) !== false);
      return given && (given === TRUE ? attribute : patternOf(given));
    };
    const labels = patternsOf(values.kind === "table" ? (values.pairs?.map(([label]) => label) ?? [UNKNOWN]) : [values]);
    generate(host, call, host.graph.singletonOf(model), inflections.pluralize(attribute), attribute);
    for (const label of labels) {
      const name = [affix("prefix"), label, affix("suffix")].filter(Boolean).join("_");
      for (const suffix of ["?", "!"]) generate(host, call, generated, name + suffix, label);
      for (const scope of [name, `not_${name}`]) defineScope(host, call, model, scope, label, relations.plain);
    }
  }
}
