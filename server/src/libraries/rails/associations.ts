import type { Graph } from "../../graph/graph";
import { descendsFrom, inherits, someAncestor } from "../../graph/lookup/ancestry";
import { ConstantFinder } from "../../graph/lookup/constants";
import { append, NONE } from "../../graph/model/lists";
import type { MethodEntry, Place, RubyModule } from "../../graph/model/modules";
import { NIL, nameOf, option, patternOf, patternsOf, truthOf } from "../../graph/model/values";
import type { Invocation } from "../../graph/replay/frame";
import { placeOfName } from "../../graph/replay/frame";
import type { Host } from "../../graph/replay/host";
import type { NamedConstant } from "../../inference/conventions";
import { cap } from "../../syntax/caps";
import type { SourceFile } from "../../syntax/source-file";
import { generate } from "../library";
import type { Inflections } from "./inflections";
import type { Model } from "./models";
import type { Relations } from "./relations";
import { defineScope, extendedRelation } from "./scopes";

/** The readers of an association, whose class is known only once every model is loaded. */
interface Association {
  model: RubyModule;
  name: string;
  /** Null where it is polymorphic, or computed. */
  className: string | undefined | null;
  through: string | undefined;
  source: string | undefined;
  /** Of a `has_many`. */
  relation: RubyModule | undefined;
  readers: MethodEntry[];
  at: Place;
}

/** Rails allows any depth, but a circle must end. */
const MAX_THROUGH = cap(6);

/** `belongs_to`, `has_many` and their kin. */
export class Associations {
  private readonly all: Association[];
  /** The association that `has_and_belongs_to_many` makes to the rows of its table. */
  private readonly joinRows: Map<RubyModule, string[]>;

  constructor(
    private readonly graph: Graph,
    private readonly relations: Relations,
    private readonly inflections: Inflections,
  ) {
    this.all = graph.stateOf("associations", [] as Association[]);
    this.joinRows = graph.stateOf("rows of join tables", new Map<RubyModule, string[]>());
  }

  /** With a `name`, it is one that another macro makes, and its class is not looked for. */
  addOne(host: Host, call: Invocation, { module, associationMethods }: Model, name?: string): void {
    const written = patternOf(call.args[0]);
    const define = (names: string): MethodEntry[] =>
      names
        .split(" ")
        .flatMap((each) => generate(host, call, associationMethods, each.replace("%", name ?? written), written) ?? []);
    const isPolymorphic = call.name === "delegated_type" || truthOf(option(call.args, "polymorphic")) === true;
    const readers = define(isPolymorphic ? "% reload_%" : "% reload_% build_% create_% create_%!");
    define(call.name === "belongs_to" || isPolymorphic ? "%= reset_% %_changed? %_previously_changed?" : "%= reset_%");
    if (name === undefined) this.add(call, module, undefined, readers);
  }

  addMany(host: Host, call: Invocation, { module, associationMethods }: Model, given?: string): void {
    const written = patternOf(call.args[0]);
    const name = given ?? written;
    const singular = this.inflections.singularize(name);
    const [reader] = [name, `${name}=`, `${singular}_ids`, `${singular}_ids=`].map((each) =>
      generate(host, call, associationMethods, each, written),
    );
    if (given === undefined)
      this.add(call, module, extendedRelation(host, call, module, this.relations.association), reader ? [reader] : []);
    // Rails overrides its own private method with a public one.
    if (call.name !== "has_and_belongs_to_many") return;
    generate(host, call, associationMethods, "destroy_associations", written);
    const parts = [this.inflections.pluralize(module.label.toLowerCase().replaceAll("::", "_")), name];
    // Only later versions of Rails sort the two.
    for (const each of new Set([parts.join("_"), parts.toSorted().join("_")])) append(this.joinRows, module, each);
  }

  /** `has_one_attached`, `has_many_attached` and `has_rich_text`. */
  addAttached(host: Host, call: Invocation, model: Model): void {
    const name = patternOf(call.args[0]);
    const { readers, readerGives, one = NONE, many = NONE, scopes } = ATTACHED[call.name] as Attached;
    const module = readerGives === undefined ? undefined : host.module(readerGives);
    const filled = (names: readonly string[]): string[] => names.map((each) => each.replace("%", name));
    const owner = readerGives === undefined ? model.module : model.associationMethods;
    for (const each of filled(readers))
      generate(host, call, owner, each, name, { returns: each === name && module ? { module } : undefined });
    for (const each of filled(one)) this.addOne(host, call, model, each);
    for (const each of filled(many)) this.addMany(host, call, model, each);
    for (const each of filled(scopes)) defineScope(host, call, model.module, each, name, this.relations.plain);
  }

  addDelegatedType(host: Host, call: Invocation, model: Model): void {
    const { inflections } = this;
    const { module } = model;
    const role = patternOf(call.args[0]);
    this.addOne(host, call, model, role);
    generate(host, call, host.graph.singletonOf(module), `${role}_types`, role);
    for (const name of [`${role}_class`, `${role}_name`, `build_${role}`]) generate(host, call, module, name, role);
    const key = option(call.args, "primary_key");
    for (const type of patternsOf([option(call.args, "types")])) {
      const plural = inflections.pluralize(inflections.underscore(type)).replaceAll("/", "_");
      const singular = inflections.singularize(plural);
      defineScope(host, call, module, plural, role, this.relations.plain);
      for (const name of [singular, `${singular}?`, `${singular}_${key === NIL ? "id" : patternOf(key)}`])
        generate(host, call, module, name, role);
    }
  }

  settle(): void {
    for (const association of this.all) {
      const { relation, readers } = association;
      const found = this.classOf(association, MAX_THROUGH);
      for (const { body } of found ? readers : [])
        if (found && body.kind === "generated")
          body.returns = relation ? { module: relation, elements: found, isExact: true } : { module: found };
    }
  }

  /** The model's association of that name, with the class of its records where that is known. */
  named(model: RubyModule, name: string): { model: RubyModule | undefined } | undefined {
    const association = this.all.findLast((each) => each.name === name && inherits(model, each.model));
    if (association) return { model: this.classOf(association, MAX_THROUGH) };
    return someAncestor(model, (each) => this.joinRows.get(each)?.includes(name) === true) ? { model: undefined } : undefined;
  }

  /** With no model, those of all. */
  namesOf(model?: RubyModule): string[] {
    return this.all.flatMap((each) => (!model || inherits(model, each.model) ? each.name : []));
  }

  /** Those of the file's associations whose class is not there. */
  lostClassesIn(file: SourceFile): NamedConstant[] {
    return this.all.flatMap((association) => {
      const paths = association.at.file === file && association.through === undefined ? this.pathsOf(association) : [];
      return paths.length > 0 && !this.find(paths, file)
        ? { node: association.at.node, by: "this association", isNamed: (constant: string) => paths.includes(constant) }
        : [];
    });
  }

  private add(call: Invocation, model: RubyModule, relation: RubyModule | undefined, readers: MethodEntry[]): void {
    const { args } = call;
    const name = patternOf(args[0]);
    const given = [option(args, "class_name"), option(args, "source_type")].find((each) => each !== NIL);
    const isComputed = [given ?? NIL, option(args, "source")].some((each) => each !== NIL && nameOf(each) === undefined);
    this.all.push({
      model,
      name,
      className: isComputed || truthOf(option(args, "polymorphic")) !== false ? null : nameOf(given),
      through: nameOf(option(args, "through")),
      source: nameOf(option(args, "source")),
      relation,
      readers,
      at: placeOfName(call, name),
    });
  }

  private classOf(association: Association, depth: number): RubyModule | undefined {
    const { model, name, className, through, source, at } = association;
    const named = (holder: RubyModule | undefined, ...names: string[]): Association | undefined =>
      holder && this.all.findLast((each) => names.includes(each.name) && inherits(holder, each.model));
    const middle = className === undefined && through !== undefined && depth > 0 ? named(model, through) : undefined;
    const sources = source === undefined ? [name, this.inflections.singularize(name)] : [source];
    const last = middle && named(this.classOf(middle, depth - 1), ...sources);
    if (last) return this.classOf(last, depth - 1);
    // With a `source:`, the association's own name may mean any class.
    const found = className === undefined && source !== undefined ? undefined : this.find(this.pathsOf(association), at.file);
    return found?.isClass && descendsFrom(found, "ActiveRecord::Base") ? found : undefined;
  }

  /** Rails looks in the model's namespaces, innermost first. */
  private pathsOf({ model, name, className, relation }: Association): string[] {
    if (className === null) return [];
    const path = className ?? this.inflections.camelize(relation ? this.inflections.singularize(name) : name);
    const namespaces = path.startsWith("::") ? [] : model.label.split("::");
    const within = namespaces.map((_, outward) => [...namespaces.slice(0, namespaces.length - outward), path].join("::"));
    return [...within, path.replace(/^::/, "")];
  }

  private find(paths: readonly string[], file: SourceFile): RubyModule | undefined {
    const finder = new ConstantFinder(this.graph, file);
    return paths.map((path) => finder.path(this.graph.topLevel, path)).find((each) => each && each.origin !== "unresolved");
  }
}

/** What a macro defines, with `%` in the place of the name that it is given. `one` and `many` are associations. */
interface Attached {
  readers: readonly string[];
  readerGives?: string;
  one?: readonly string[];
  many?: readonly string[];
  scopes: readonly string[];
}

export const ATTACHED: Record<string, Attached> = {
  has_one_attached: {
    readers: ["%", "%="],
    readerGives: "ActiveStorage::Attached::One",
    one: ["%_attachment", "%_blob"],
    scopes: ["with_attached_%"],
  },
  has_many_attached: {
    readers: ["%", "%="],
    readerGives: "ActiveStorage::Attached::Many",
    many: ["%_attachments", "%_blobs"],
    scopes: ["with_attached_%"],
  },
  has_rich_text: {
    readers: ["%", "%=", "%?"],
    one: ["rich_text_%"],
    scopes: ["with_rich_text_%", "with_rich_text_%_and_embeds"],
  },
};
