import type { Graph } from "../../graph/graph";
import { descendsFrom, someAncestor } from "../../graph/lookup/ancestry";
import { NONE } from "../../graph/model/lists";
import type { RubyModule } from "../../graph/model/modules";
import { list, NIL, patternOf, patternsOf, symbol, UNKNOWN } from "../../graph/model/values";
import { type Invocation, placeOf, placeOfName } from "../../graph/replay/frame";
import type { Host, Macro } from "../../graph/replay/host";
import { doubtOf } from "../../inference/doubts";
import { type Alternative, alternativeOf, flatMap, kindOf, type Type } from "../../inference/types";
import type { SourceFile } from "../../syntax/source-file";
import { USE, useKey } from "../../syntax/uses";
import { hasHole, words } from "../../syntax/vocabulary";
import { generate, isProjectsOwn, type Library } from "../library";
import { Associations, ATTACHED } from "./associations";
import { attributesBehind, defineStoreAccessors, hasAttributeBehind, isDynamicFinder } from "./attributes";
import { Columns } from "./columns";
import type { Engines } from "./engines";
import { defineEnums } from "./enums";
import type { Inflections } from "./inflections";
import type { Model } from "./models";
import { ignoredColumnsOf, isModel, modelsOf } from "./models";
import { resultOfQuery } from "./queries";
import { QUERY_NAMERS, QueryNames } from "./query-names";
import { RELATION, Relations } from "./relations";
import { isSchema, namesColumn, pendingMigrationsOf } from "./schema";
import { defineScope, extendedRelation } from "./scopes";
import { defineSecurePassword, defineSecureToken } from "./secure-attributes";
import { TableNames } from "./table-names";

/** What Rails defines for its own callbacks, and a model may call or override. */
const FOR_ASSOCIATION = /^(?:(?:autosave|validate)_associated_records|(?:before|after)_(?:add|remove))_for_/;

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

/** Run for no model in particular, Rails's own code for these would make every `…_name` or `build_…` possible. */
const REPLACED = words(
  "initialize_generated_modules delegated_type define_delegated_type_methods has_secure_token has_one_attached has_many_attached has_rich_text",
);

/** They give a column's reader another class than its type does. */
const RETYPERS = ["serialize", "typed_store", "composed_of", "enumerize", "mount_uploader", "mount_uploaders"];

/** Models: associations, scopes, enums, and the columns of the schema. */
export function activeRecord(graph: Graph, inflections: Inflections, engines: Engines, railsVersion: string): Library {
  const relations = new Relations(graph);
  const associations = new Associations(graph, relations, inflections);
  const tableNames = new TableNames(graph, inflections, engines);
  const columns = new Columns(graph, tableNames);
  const { retype } = columns;
  const queryNames = new QueryNames(graph, columns, associations);
  const models = modelsOf(graph);

  const onModel =
    (define: (host: Host, call: Invocation, model: Model) => unknown): Macro =>
    (host, call) => {
      const model = call.receiver.kind === "module" ? models.get(call.receiver) : undefined;
      if (!model || isProjectsOwn(host, call, OWNERS)) return undefined;
      define(host, call, model);
      return UNKNOWN;
    };
  const associateOne = onModel((host, call, model) => associations.addOne(host, call, model));
  const associateMany = onModel((host, call, model) => associations.addMany(host, call, model));
  const attach = onModel((host, call, model) => associations.addAttached(host, call, model));
  const storeAccessors = onModel((host, call, { module }) => defineStoreAccessors(host, call, module));
  const enums = onModel((host, call, { module }) => defineEnums(host, call, module, relations, inflections));
  const declare = onModel((host, call, { declared, attributeMethods }) => {
    const name = patternOf(call.args[0]);
    if (!hasHole(name)) declared.set(name, placeOfName(call, name));
    for (const suffix of ["", "=", "?"]) generate(host, call, attributeMethods, name + suffix, name);
  });
  const inert: Macro = (host, call) => {
    const isFrameworks = call.receiver.kind === "module" && !call.frame.method && !isProjectsOwn(host, call, /^A\w+::/);
    return isFrameworks && !call.block ? UNKNOWN : undefined;
  };

  const fruitless: Macro = ({ graph, tables }, { receiver, name, block }) => {
    const entries = receiver.kind === "module" && !block ? tables.lookUp(graph.singletonOf(receiver), name).entries : NONE;
    return entries.length > 0 && entries.every(({ owner }) => OWNERS.test(owner.label)) ? UNKNOWN : undefined;
  };

  return {
    macros: {
      ...Object.fromEntries(INERT_NAMES.map((name) => [name, inert])),
      ...Object.fromEntries(FRUITLESS_NAMES.map((name) => [name, fruitless])),
      ...Object.fromEntries(RETYPERS.map((name) => [name, retype])),
      ...tableNames.macros,
      inherited(host, call) {
        const [module] = call.args;
        if (module?.kind !== "module" || !isModel(module) || models.has(module)) return undefined;
        const include = (name: string): RubyModule => {
          const mixin = host.graph.newModule(`${module.label}::${name}`, false, undefined, "source", host.clock.stamp());
          mixin.definedAt = module.definedAt;
          host.tables.mixIn(module, mixin, "include", placeOf(call));
          return mixin;
        };
        relations.join(host);
        models.set(module, {
          module,
          at: placeOf(call),
          attributeMethods: include("GeneratedAttributeMethods"),
          associationMethods: include("GeneratedAssociationMethods"),
          declared: new Map(),
          accepted: new Map(),
          ignoredColumns: undefined,
        });
        return undefined;
      },
      // Those modules are made above, with their methods.
      initialize_generated_modules: (_, { receiver }) => (receiver.kind === "module" && isModel(receiver) ? NIL : undefined),
      // `tablesOf` reads the block.
      define: (_, { receiver, frame }) => (isSchema(frame.file) && receiver !== frame.self ? NIL : undefined),
      ignored_columns: (_, { receiver }) =>
        receiver.kind === "module" && models.has(receiver) ? list(ignoredColumnsOf(graph, receiver).map(symbol)) : undefined,
      "ignored_columns=": onModel((host, { args }, model) => {
        if (!host.clock.isConditional) model.ignoredColumns = patternsOf(args);
      }),
      ...Object.fromEntries(Object.keys(ATTACHED).map((name) => [name, attach])),
      accepts_nested_attributes_for: onModel((host, call, { associationMethods }) => {
        for (const name of patternsOf(call.args)) generate(host, call, associationMethods, `${name}_attributes=`, name);
      }),
      store: (host, call) => retype(host, call) ?? storeAccessors(host, call),
      store_accessor: storeAccessors,
      belongs_to: associateOne,
      has_one: associateOne,
      has_many: associateMany,
      has_and_belongs_to_many: associateMany,
      delegated_type: onModel((host, call, model) => associations.addDelegatedType(host, call, model)),
      has_secure_password: onModel((host, call, { module }) => defineSecurePassword(host, call, module, railsVersion)),
      has_secure_token: onModel((host, call, { module }) => defineSecureToken(host, call, module)),
      scope: onModel((host, call, { module }) => {
        const name = patternOf(call.args[0]);
        defineScope(host, call, module, name, name, extendedRelation(host, call, module, relations.plain));
      }),
      enum: (host, call) => retype(host, call) ?? enums(host, call),
      attribute: (host, call) => retype(host, call) ?? declare(host, call),
      alias_attribute: declare,
    },
    readsWhole: isSchema,
    finish: (host) => columns.define(host),
    settle: () => associations.settle(),
    namers: QUERY_NAMERS,
    namesGivenTo: (site, inference) => (models.size > 0 ? queryNames.givenTo(site, inference) : undefined),
    constantsNamedIn: (_, file) => associations.lostClassesIn(file),
    attributesBehind,
    replaces: (owner, name) => /^Act(?:ive|ion)[A-Z]/.test(owner) && REPLACED.has(name),
    resultOf: (call, receiver, inference, question) => resultOfQuery(relations, call, receiver, inference, question),
    yieldsOf: ({ name }, receiver) => (name === "find_each" ? recordsOf(receiver()) : undefined),
    handsOn: ({ module, elements }) =>
      elements && elements.doubts.length === 0 && descendsFrom(module, RELATION)
        ? elements.alternatives.map((each) => alternativeOf(graph.singletonOf(each.module), true))
        : undefined,
    unseenMethodOf(inference, receiver, name, { args }) {
      if (isModel(receiver) && hasAttributeBehind(graph, receiver, name))
        return doubtOf("generated-method", `Rails may derive \`${name}\` from an attribute as it runs`);
      if (FOR_ASSOCIATION.test(name) && isModel(receiver.named))
        return doubtOf("generated-method", `Rails may make \`${name}\` for an association`);
      const { attached } = receiver;
      if (
        attached?.kind === "module" &&
        isModel(attached) &&
        (isDynamicFinder(graph, attached, name) || (/^find_by_/.test(name) && !columns.found.has(attached)))
      )
        return { ...doubtOf("method-missing", `Rails makes \`${name}\` a finder`), effect: "publishes" };
      // A column's reader takes none, so such a call raises either way.
      if (args?.length && !name.endsWith("=")) return undefined;
      const [query] = isModel(receiver)
        ? inference.units.filesUsing(useKey(USE.selected, name.replace(/\?$/, ""))).filter(isQuery)
        : NONE;
      if (query) return doubtOf("generated-method", `a query in ${query.path} may select \`${name}\``);
      const isOfUnknownTable = isModel(receiver) && !someAncestor(receiver, (each) => columns.found.has(each));
      const column = name.replace(/[?=]$/, "");
      const isMigrated = (file: SourceFile): boolean =>
        /(?:^|\/)db\//.test(file.path) && file.facts.code.strings.includes(column) && namesColumn(file, column);
      const migrations = isOfUnknownTable ? graph.loadPath.files : isModel(receiver) ? pendingMigrationsOf(graph) : NONE;
      return migrations.some(isMigrated) ? doubtOf("generated-method", `\`${column}\` may be a column`) : undefined;
    },
    passesRefusalsOn: (module, name) => relations.passesOn(module, name, models.keys()),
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
