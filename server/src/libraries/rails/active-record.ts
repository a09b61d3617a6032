import type { Graph } from "../../graph/graph";
import { inheritsFrom, someAncestor } from "../../graph/lookup/ancestry";
import { NONE } from "../../graph/model/lists";
import type { MethodBody, Place, RubyModule } from "../../graph/model/modules";
import { list, NIL, option, patternOf, patternsOf, symbol, TRUE, truthOf, UNKNOWN, type Value } from "../../graph/model/values";
import { type Invocation, placeOf, placeOfName } from "../../graph/replay/frame";
import type { Host, Macro } from "../../graph/replay/host";
import { doubtOf } from "../../inference/doubts";
import { type Alternative, alternativeOf, flatMap, kindOf, type Type } from "../../inference/types";
import { arityOf } from "../../syntax/arity";
import type { SourceFile } from "../../syntax/source-file";
import { USE, useKey } from "../../syntax/uses";
import { generate, isProjectsOwn, type Library } from "../library";
import { ACCESSORS_OF_MACROS, Associations, defineAccessors, extendedRelation } from "./associations";
import { attributesBehind, defineAttribute, defineDerivedMethods, defineStoreAccessors, hasAttributeBehind } from "./attributes";
import type { Inflections } from "./inflections";
import { resultOfQuery } from "./queries";
import { RELATION, Relations } from "./relations";
import type { Column } from "./schema";
import { isSchema, namesColumn, tablesOf } from "./schema";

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

/** They give a column's reader another class than its type does. */
const RETYPERS = ["serialize", "typed_store", "composed_of", "enumerize", "mount_uploader", "mount_uploaders"];

export function isModel(module: RubyModule): boolean {
  return module.isClass && inheritsFrom(module, "ActiveRecord::Base");
}

/** Models: associations, scopes, enums, and the columns of the schema. */
export function activeRecord(graph: Graph, inflections: Inflections): Library {
  const relations = new Relations(graph);
  const associations = new Associations(graph, relations, inflections);
  const { tableNames, generatedModules, ignoredColumns, retyped } = graph.stateOf("models", {
    retyped: new Set<string>(),
    tableNames: new Map<RubyModule, string>(),
    generatedModules: new Map<RubyModule, GeneratedModules & { at: Place }>(),
    ignoredColumns: new Map<RubyModule, string[]>(),
  });
  const withTables = new Set<RubyModule>();

  const onModel =
    (define: (host: Host, call: Invocation, model: RubyModule, generated: Generated) => void): Macro =>
    (host, call) => {
      const { receiver } = call;
      const generated = receiver.kind === "module" ? generatedModules.get(receiver) : undefined;
      if (receiver.kind !== "module" || !generated || isProjectsOwn(host, call, OWNERS)) return undefined;
      define(host, call, receiver, { ...generated, relations, inflections });
      return UNKNOWN;
    };

  const associateOne = onModel((host, call, model, generated) => associations.addOne(host, call, model, generated.associations));
  const associateMany = onModel((host, call, model, generated) =>
    associations.addMany(host, call, model, generated.associations),
  );
  const withAccessors = onModel((host, call, _, generated) => defineAccessors(host, call, generated.associations));

  const inert: Macro = (host, call) => {
    const isFrameworks = call.receiver.kind === "module" && !call.frame.method && !isProjectsOwn(host, call, /^A\w+::/);
    return isFrameworks && !call.block ? UNKNOWN : undefined;
  };

  const fruitless: Macro = ({ graph, tables }, { receiver, name, block }) => {
    const entries = receiver.kind === "module" && !block ? tables.lookUp(graph.singletonOf(receiver), name).entries : NONE;
    return entries.length > 0 && entries.every(({ owner }) => OWNERS.test(owner.label)) ? UNKNOWN : undefined;
  };

  const retype: Macro = (_, { args: [first], receiver }) => {
    const named = first?.kind === "table" ? (first.pairs?.map(([key]) => key) ?? NONE) : [first ?? NIL];
    if (receiver.kind === "module") for (const name of patternsOf(named)) retyped.add(name);
    return undefined;
  };

  return {
    macros: {
      ...Object.fromEntries(INERT_NAMES.map((name) => [name, inert])),
      ...Object.fromEntries(FRUITLESS_NAMES.map((name) => [name, fruitless])),
      ...Object.fromEntries(RETYPERS.map((name) => [name, retype])),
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
      // `tablesOf` reads the block.
      define: (_, { receiver, frame }) => (isSchema(frame.file) && receiver !== frame.self ? NIL : undefined),
      "table_name=": onModel((_, { args }, model) => tableNames.set(model, patternOf(args[0]))),
      ignored_columns: (_, { receiver }) =>
        receiver.kind === "module" && generatedModules.has(receiver)
          ? list((ignoredColumns.get(receiver) ?? []).map(symbol))
          : undefined,
      "ignored_columns=": onModel((host, { args }, model) => {
        if (!host.clock.isConditional) ignoredColumns.set(model, patternsOf(args));
      }),
      ...Object.fromEntries(Object.keys(ACCESSORS_OF_MACROS).map((name) => [name, withAccessors])),
      store: (host, call) => retype(host, call) ?? onModel(defineStoreAccessors)(host, call),
      store_accessor: onModel(defineStoreAccessors),
      belongs_to: associateOne,
      has_one: associateOne,
      has_many: associateMany,
      has_and_belongs_to_many: associateMany,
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
      enum: (host, call) => retype(host, call) ?? onModel(defineEnums)(host, call),
      attribute: onModel((host, call, _, { attributes }) =>
        defineAttribute(host, attributes, patternOf(call.args[0]), placeOfName(call, patternOf(call.args[0]))),
      ),
    },
    readsWhole: isSchema,
    finish(host) {
      const tables = tablesOf(graph);
      const columnsOf = (model: RubyModule): Column[] | undefined => {
        const names = [model.label.replace(/.*:/, ""), model.label.replaceAll("::", "")].map((each) =>
          inflections.pluralize(inflections.underscore(each)),
        );
        return (tableNames.has(model) ? [tableNames.get(model) ?? ""] : names).map((name) => tables.get(name)).find(Boolean);
      };
      for (const [model, { attributes, at }] of generatedModules) {
        const columns = columnsOf(model);
        if (columns) withTables.add(model);
        for (const { name, className, place } of columns ?? []) {
          const module = className === undefined || retyped.has(name) ? undefined : host.graph.core(className);
          // Active Record's own `id` reads the primary key.
          if (name !== "id" && !host.tables.hasOwn(attributes, name) && !ignoredColumns.get(model)?.includes(name))
            defineAttribute(host, attributes, name, place, module && { module });
        }
        defineDerivedMethods(host, attributes);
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
    settle: () => associations.settle(),
    constantsNamedIn: (_, file) => associations.lostClassesIn(file),
    attributesBehind,
    replaces: (owner, name) => name === "initialize_generated_modules" && OWNERS.test(owner),
    resultOf: (call, receiver, inference, question) => resultOfQuery(relations, call, receiver, inference, question),
    yieldsOf: ({ name }, receiver) => (name === "find_each" ? recordsOf(receiver()) : undefined),
    handsOn: ({ module, elements }) =>
      elements && elements.doubts.length === 0 && inheritsFrom(module, RELATION)
        ? elements.alternatives.map((each) => alternativeOf(graph.singletonOf(each.module), true))
        : undefined,
    unseenMethodOf(inference, receiver, name, { args }) {
      if (isModel(receiver) && hasAttributeBehind(graph, receiver, name))
        return doubtOf("generated-method", `Rails may derive \`${name}\` from an attribute as it runs`);
      // A column's reader takes none, so such a call raises either way.
      if (args?.length && !name.endsWith("=")) return undefined;
      const [query] = isModel(receiver)
        ? inference.units.filesUsing(useKey(USE.selected, name.replace(/\?$/, ""))).filter(isQuery)
        : NONE;
      if (query) return doubtOf("generated-method", `a query in ${query.path} may select \`${name}\``);
      const isOfUnknownTable = isModel(receiver) && !someAncestor(receiver, (each) => withTables.has(each));
      const column = name.replace(/[?=]$/, "");
      const isMigrated = (file: SourceFile): boolean =>
        /(?:^|\/)db\//.test(file.path) && file.facts.code.strings.includes(column) && namesColumn(file, column);
      return isOfUnknownTable && inference.graph.loadPath.files.some(isMigrated)
        ? doubtOf("generated-method", `\`${column}\` may be a column`)
        : undefined;
    },
    passesRefusalsOn: (module, name) => relations.passesOn(module, name, generatedModules.keys()),
  };
}

/** A migration's SQL makes no records, and a test's strings are mostly prose. */
function isQuery({ path, isTest }: SourceFile): boolean {
  return !isTest && !/(?:^|\/)db\//.test(path);
}

/** Undefined unless the type is of models' classes alone. */
function recordsOf(type: Type): Type | undefined {
  const isOfModel = ({ module: { attached } }: Alternative): boolean => attached?.kind === "module" && isModel(attached);
  return type.alternatives.length > 0 && type.alternatives.every(isOfModel)
    ? flatMap(type, ({ module }) => kindOf(module.attached as RubyModule))
    : undefined;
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
}

function defineScope(host: Host, call: Invocation, model: RubyModule, name: string, written: string, module: RubyModule): void {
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

/** `enum :status, [:open]`, or before Rails 7, `enum status: [:open]`. */
function defineEnums(host: Host, call: Invocation, model: RubyModule, { relations, inflections }: Generated): void {
  const generated = host.graph.newModule(undefined, false, undefined, "source", host.clock.stamp());
  Object.assign(generated, { definedAt: placeOf(call), madeBy: call.name });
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
