import type { Graph } from "../../graph/graph";
import { inherits, inheritsFrom } from "../../graph/lookup/ancestry";
import { ConstantFinder } from "../../graph/lookup/constants";
import type { MethodEntry, Place, RubyModule } from "../../graph/model/modules";
import { NIL, nameOf, option, patternOf, patternsOf, truthOf } from "../../graph/model/values";
import type { Invocation } from "../../graph/replay/frame";
import { placeOf, placeOfName } from "../../graph/replay/frame";
import type { Host } from "../../graph/replay/host";
import type { NamedConstant } from "../../inference/conventions";
import { cap } from "../../syntax/caps";
import type { SourceFile } from "../../syntax/source-file";
import { generate } from "../library";
import type { Inflections } from "./inflections";
import type { Relations } from "./relations";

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

/** `belongs_to`, `has_many` and their kin. `generated` is the module in which a model keeps their methods. */
export class Associations {
  private readonly all: Association[];

  constructor(
    private readonly graph: Graph,
    private readonly relations: Relations,
    private readonly inflections: Inflections,
  ) {
    this.all = graph.stateOf("associations", [] as Association[]);
  }

  addOne(host: Host, call: Invocation, model: RubyModule, generated: RubyModule): void {
    const name = patternOf(call.args[0]);
    const readers = [name, `build_${name}`, `create_${name}`, `create_${name}!`, `reload_${name}`].flatMap(
      (each) => generate(host, call, generated, each, name) ?? [],
    );
    this.add(call, model, undefined, readers);
    generate(host, call, generated, `${name}=`, name);
  }

  addMany(host: Host, call: Invocation, model: RubyModule, generated: RubyModule): void {
    const relation = extendedRelation(host, call, model, this.relations.association);
    const name = patternOf(call.args[0]);
    const singular = this.inflections.singularize(name);
    this.add(call, model, relation, [generate(host, call, generated, name, name) ?? []].flat());
    // Rails overrides its own private method with a public one.
    if (call.name === "has_and_belongs_to_many") generate(host, call, generated, "destroy_associations", name);
    for (const each of [`${name}=`, `${singular}_ids`, `${singular}_ids=`]) generate(host, call, generated, each, name);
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
    return found?.isClass && inheritsFrom(found, "ActiveRecord::Base") ? found : undefined;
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

/** By each macro, the methods that it adds beside the associations', with `%` in the place of the name that it is given. */
export const ACCESSORS_OF_MACROS: Record<string, { names: readonly string[]; readerGives?: string }> = {
  accepts_nested_attributes_for: { names: ["%_attributes="] },
  has_one_attached: { names: ["%", "%=", "%_attachment", "%_blob"], readerGives: "ActiveStorage::Attached::One" },
  has_many_attached: { names: ["%", "%=", "%_attachments", "%_blobs"], readerGives: "ActiveStorage::Attached::Many" },
  has_rich_text: { names: ["%", "%=", "%?", "rich_text_%"] },
};

export function defineAccessors(host: Host, call: Invocation, generated: RubyModule): void {
  const { names = [], readerGives } = ACCESSORS_OF_MACROS[call.name] ?? {};
  const module = readerGives === undefined ? undefined : host.module(readerGives);
  for (const name of patternsOf(call.args))
    for (const each of names)
      generate(host, call, generated, each.replace("%", name), name, {
        returns: each === "%" && module ? { module } : undefined,
      });
}

/** The class of a relation that has the methods of the macro's block, and of its `extend:`. */
export function extendedRelation(host: Host, call: Invocation, model: RubyModule, base: RubyModule): RubyModule {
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
