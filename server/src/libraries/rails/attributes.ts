import type { Graph } from "../../graph/graph";
import { lookUp } from "../../graph/lookup/methods";
import type { RubyModule } from "../../graph/model/modules";
import { FINAL_VIEW } from "../../graph/model/timeline";
import { NIL, option, patternOf, patternsOf, TRUE, truthOf } from "../../graph/model/values";
import type { Invocation } from "../../graph/replay/frame";
import { placeOf, placeOfName } from "../../graph/replay/frame";
import type { Host } from "../../graph/replay/host";
import { hasHole } from "../../syntax/vocabulary";
import { includeNewModule } from "./models";

/** What Active Record adds for each attribute, with `%` in the place of its name. */
const DERIVED = `%_changed? %_was %_change %_will_change! %_previously_changed? %_previously_was %_previous_change restore_%!
  saved_change_to_%? saved_change_to_% %_before_last_save will_save_change_to_%? %_change_to_be_saved %_in_database
  %_before_type_cast %_for_database %_came_from_user? clear_%_change`.split(/\s+/);

const DERIVED_PATTERNS = DERIVED.map((each) => new RegExp(`^${each.replace("?", "\\?").replace("%", "(\\w+)")}$`));

/** `status` for `status_changed?`. A name may be read in several ways. */
export function attributesBehind(name: string): string[] {
  return DERIVED_PATTERNS.flatMap((pattern) => pattern.exec(name)?.[1] ?? []);
}

export function derivedFrom(attribute: string): string[] {
  return DERIVED.map((each) => each.replace("%", attribute));
}

/** Whether a macro has made a reader for the attribute that the name is derived from, and so may have made that name too. */
export function hasAttributeBehind(graph: Graph, model: RubyModule, name: string): boolean {
  return attributesBehind(name).some((attribute) =>
    lookUp(graph, model, attribute, FINAL_VIEW).entries.some(({ body }) => body.kind !== "def" && body.kind !== "reader"),
  );
}

const OF_STORE = "% %= %_changed? %_change %_was saved_change_to_%? saved_change_to_% %_before_last_save".split(" ");

/** `store_accessor :settings, :color`, and `store :settings, accessors: [:color]`. */
export function defineStoreAccessors(host: Host, call: Invocation, model: RubyModule): void {
  const { args, name: macro } = call;
  const [store = NIL, ...rest] = args;
  const accessors = includeNewModule(host, call, model);
  const affix = (key: string): string[] => {
    const given = option(args, key);
    return truthOf(given) === false ? [] : [patternOf(given === TRUE ? store : given)];
  };
  for (const key of patternsOf(macro === "store" ? [option(args, "accessors")] : rest)) {
    const name = [...affix("prefix"), key, ...affix("suffix")].join("_");
    const at = hasHole(key) ? placeOf(call) : placeOfName(call, key);
    for (const each of OF_STORE) host.tables.define(accessors, each.replace("%", name), { kind: "generated" }, "public", at);
  }
}

/** `find_by_title_and_state`, which the class's `method_missing` answers. */
export function isDynamicFinder(graph: Graph, model: RubyModule, name: string): boolean {
  const attributes = /^find_by_(\w+)!?$/.exec(name)?.[1]?.split("_and_");
  return (
    attributes?.every(
      (each) =>
        each === "id" ||
        lookUp(graph, model, each, FINAL_VIEW).entries.some(({ body }) => body.kind === "generated") ||
        lookUp(graph, model, `${each}?`, FINAL_VIEW).entries.length > 0,
    ) ?? false
  );
}
