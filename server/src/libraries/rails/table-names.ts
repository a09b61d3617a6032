import type { Graph } from "../../graph/graph";
import { inherits } from "../../graph/lookup/ancestry";
import type { Place, RubyModule } from "../../graph/model/modules";
import { ANY_NAME, patternOf, truthOf, type Value } from "../../graph/model/values";
import type { Host, Macro } from "../../graph/replay/host";
import type { Engines } from "./engines";
import type { Inflections } from "./inflections";
import { isModel } from "./models";

const BASE = "ActiveRecord::Base";
const SETTINGS = ["table_name", "table_name_prefix", "table_name_suffix", "pluralize_table_names", "abstract_class"] as const;
type Setting = (typeof SETTINGS)[number];

/** Which table a model reads, as Active Record works it out. A name has holes where it is computed. */
export class TableNames {
  /** By the setting and the label of the module. A truth is kept as "true" or as "". */
  private readonly settings: Map<string, string>;

  constructor(
    graph: Graph,
    private readonly inflections: Inflections,
    private readonly engines: Engines,
  ) {
    this.settings = graph.stateOf("settings of tables", new Map<string, string>());
  }

  readonly macros: Record<string, Macro> = {
    ...Object.fromEntries(SETTINGS.map((setting) => [`${setting}=`, this.keeper(setting)])),
    primary_abstract_class: (_, { receiver }) => {
      if (receiver.kind === "module") this.settings.set(`abstract_class ${receiver.label}`, "true");
      return undefined;
    },
  };

  isAbstract({ label }: RubyModule): boolean {
    return label === BASE || label === "ApplicationRecord" || this.settings.get(`abstract_class ${label}`) === "true";
  }

  /** The prefix that the model's namespace would have as an engine's, where nothing that was read gives it one, or the model a table. */
  possiblePrefixOf(host: Host, model: RubyModule, at: Place): string | undefined {
    const label = /^\w+(?=::)/.exec(model.label)?.[0];
    if (label === undefined || (this.givenTo(host, model, at) ?? this.of(host, model.superclass as RubyModule, at)) !== undefined)
      return undefined;
    const namespace = host.module(label);
    return namespace && this.settingOf(host, namespace, "table_name_prefix", at) !== undefined
      ? undefined
      : `${this.engines.defaultNameOf(label)}_`;
  }

  /** Undefined for an abstract class that names none. `at` is the model's place. */
  of(host: Host, model: RubyModule, at: Place): string | undefined {
    const { superclass, label } = model;
    if (label === BASE || !superclass) return undefined;
    const inherited = this.givenTo(host, model, at) ?? this.of(host, superclass, at);
    if (inherited !== undefined || this.isAbstract(model)) return inherited;

    const { inflections } = this;
    const paths = label.split("::").map((_, outward, parts) => parts.slice(0, parts.length - outward).join("::"));
    const [parent, ...outer] = paths.slice(1).map((path) => host.module(path));
    const affix = (setting: Setting): string =>
      [parent, ...outer, model].flatMap((each) => (each && this.settingOf(host, each, setting, at)) ?? [])[0] ?? "";
    const pluralizes = (each: RubyModule): boolean => this.settingOf(host, each, "pluralize_table_names", at) !== "";
    const around = parent && isModel(parent) && !this.isAbstract(parent) && !inherits(parent, model) ? parent : undefined;
    const aroundName = around && this.of(host, around, at);
    const contained = around && aroundName ? `${pluralizes(around) ? inflections.singularize(aroundName) : aroundName}_` : "";
    const word = inflections.underscore(label.replace(/.*:/, ""));
    return (
      affix("table_name_prefix") +
      contained +
      (pluralizes(model) ? inflections.pluralize(word) : word) +
      affix("table_name_suffix")
    );
  }

  private givenTo(host: Host, model: RubyModule, at: Place): string | undefined {
    return this.writtenOut(host, model, "table_name", at) ?? this.settings.get(`table_name ${model.label}`);
  }

  /** Undefined where the module does not answer it. A model answers with its superclass's, and at last with the default. */
  private settingOf(host: Host, module: RubyModule, setting: Setting, at: Place): string | undefined {
    const engine = setting === "table_name_prefix" && !module.isClass ? this.engines.givenNameOf(module) : undefined;
    let value = this.writtenOut(host, module, setting, at) ?? (engine && `${engine}_`);
    for (let each: RubyModule | undefined = module; each; each = each.superclass)
      value ??= this.settings.get(`${setting} ${each.label}`);
    return value ?? (isModel(module) ? (setting === "pluralize_table_names" ? "true" : "") : undefined);
  }

  /** What a `def self.table_name` or its like gives. */
  private writtenOut(host: Host, module: RubyModule, setting: Setting, at: Place): string | undefined {
    const { entries } = host.tables.lookUp(host.graph.singletonOf(module), setting);
    const isOwn = entries.some(
      ({ body, owner, stamp }) => body.kind === "def" && !stamp.runsAtAnyTime && !/^ActiveRecord::/.test(owner.named.label),
    );
    return isOwn ? textOf(host.ask(module, setting, at)) : undefined;
  }

  private keeper(setting: Setting): Macro {
    return ({ clock }, { receiver, node, args: [value], frame }) => {
      const isConfig = node.kind === "call" && node.receiver?.kind === "call" && node.receiver.name === "active_record";
      const label = receiver.kind === "module" ? receiver.label : isConfig && frame.file.origin === "project" ? BASE : undefined;
      // Active Record's own code only works out what is worked out here.
      if (label !== undefined && value && !clock.runsAtAnyTime && !frame.file.path.includes("/active_record/"))
        this.settings.set(`${setting} ${label}`, clock.isConditional && setting !== "abstract_class" ? ANY_NAME : textOf(value));
      return undefined;
    };
  }
}

function textOf(value: Value): string {
  return value.kind === "plain" ? (truthOf(value) ? "true" : "") : patternOf(value);
}
