import type { Graph } from "../../graph/graph";
import { lookUp } from "../../graph/lookup/methods";
import type { Place, Returned, RubyModule } from "../../graph/model/modules";
import { FINAL_VIEW } from "../../graph/model/timeline";
import { NIL, option, patternOf, patternsOf, TRUE, truthOf } from "../../graph/model/values";
import type { Invocation } from "../../graph/replay/frame";
import { placeOf, placeOfName } from "../../graph/replay/frame";
import type { Host } from "../../graph/replay/host";
import { hasHole } from "../../syntax/vocabulary";

/** What Active Record adds for each attribute, with `%` in the place of its name. */
const DERIVED = `%_changed? %_was %_change %_will_change! %_previously_changed? %_previously_was %_previous_change restore_%!
  saved_change_to_%? saved_change_to_% %_before_last_save will_save_change_to_%? %_change_to_be_saved %_in_database
  %_before_type_cast %_for_database`.split(/\s+/);

const DERIVED_PATTERNS = DERIVED.map((each) => new RegExp(`^${each.replace("?", "\\?").replace("%", "(\\w+)")}$`));

/** `status` for `status_changed?`. A name may be read in several ways. */
export function attributesBehind(name: string): string[] {
  return DERIVED_PATTERNS.flatMap((pattern) => pattern.exec(name)?.[1] ?? []);
}

export function defineAttribute({ tables }: Host, owner: RubyModule, name: string, at: Place, returns?: Returned): void {
  tables.define(owner, name, { kind: "generated", returns }, "public", at);
  for (const suffix of ["=", "?"]) tables.define(owner, name + suffix, { kind: "generated" }, "public", at);
}

/** Only those that some code names, since a schema would give tens of thousands. Call it once every file is loaded. */
export function defineDerivedMethods(host: Host, owner: RubyModule): void {
  for (const [attribute, [entry]] of [...owner.methods].filter(([name]) => /\w$/.test(name))) {
    for (const name of DERIVED.map((each) => each.replace("%", attribute)))
      if (entry?.definedAt && host.isNamedByProject(name) && !host.tables.hasOwn(owner, name))
        host.tables.define(owner, name, { kind: "generated" }, "public", entry.definedAt);
  }
}

/** Whether a macro has made a reader for the attribute that the name is derived from, and so may have made that name too. */
export function hasAttributeBehind(graph: Graph, model: RubyModule, name: string): boolean {
  return attributesBehind(name).some((attribute) =>
    lookUp(graph, model, attribute, FINAL_VIEW).entries.some(({ body }) => body.kind !== "def" && body.kind !== "reader"),
  );
}

/** `store_accessor :settings, :color`, and `store :settings, accessors: [:color]`. */
export function defineStoreAccessors(host: Host, call: Invocation, model: RubyModule): void {
  const { args, name: macro } = call;
  const [store = NIL, ...rest] = args;
  const accessors = host.graph.newModule(undefined, false, undefined, "source", host.clock.stamp());
  Object.assign(accessors, { definedAt: placeOf(call), madeBy: macro });
  host.tables.mixIn(model, accessors, "include", placeOf(call));
  const affix = (key: string): string[] => {
    const given = option(args, key);
    return truthOf(given) === false ? [] : [patternOf(given === TRUE ? store : given)];
  };
  for (const key of patternsOf(macro === "store" ? [option(args, "accessors")] : rest)) {
    const name = [...affix("prefix"), key, ...affix("suffix")].join("_");
    const at = hasHole(key) ? placeOf(call) : placeOfName(call, key);
    for (const each of [name, `${name}=`]) host.tables.define(accessors, each, { kind: "generated" }, "public", at);
  }
}
