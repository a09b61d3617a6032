import type { Graph } from "../../graph/graph";
import { someAncestor } from "../../graph/lookup/ancestry";
import { doubtOf } from "../../inference/doubts";
import { words } from "../../syntax/vocabulary";
import type { Library } from "../library";
import names from "./method-names.json";

const FRAMEWORKS: Record<string, string> = names;

const OF_EVERY_OBJECT = words(
  `blank? present? presence presence_in try try! as_json to_json to_param to_query deep_dup duplicable? in? instance_values
   instance_variable_names acts_like? with with_options html_safe?`,
);

/** What is known of Rails's classes where its gems are not installed: the names of their methods, and not what those do. */
export function absentRails(graph: Graph, isLocked: boolean): Library {
  const isOfRails = isLocked || graph.loadPath.files.some(({ path }) => path === "config/application.rb");
  return {
    macros: {},
    // `def time_ago_in_words` in a helper stood in front of Rails's own.
    unseenMethodOf(_, receiver, name) {
      if (isOfRails && OF_EVERY_OBJECT.has(name) && !graph.loadPath.homeOf("ActiveSupport"))
        return {
          ...doubtOf("missing-gem", `Active Support gives every object a \`${name}\`, and is not installed`),
          effect: "publishes",
        };
      const isOfView = someAncestor(receiver, ({ label, origin }) => origin === "unresolved" && label === "ActionView::Base");
      return isOfView && name.includes("_") && ` ${FRAMEWORKS.ActionView} `.includes(` ${name} `)
        ? { ...doubtOf("unresolved-ancestor", `Action View has a \`${name}\`, and is not installed`), effect: "publishes" }
        : undefined;
    },
    lacksMethod({ attached, label, named }, name) {
      const [framework = "", last] = (attached?.label ?? label)
        .split("::")
        .filter((_, at, all) => at === 0 || at === all.length - 1);
      const isKnown =
        (framework === "ActiveModel" && !named.isClass) ||
        last === "Base" ||
        last === "Relation" ||
        last === "API" ||
        framework === "ActionView";
      const known = FRAMEWORKS[framework === "ActiveModel" ? "ActiveRecord" : framework];
      // Dynamic finders and the methods of dirty attributes are made as the application runs.
      return (
        isKnown &&
        known !== undefined &&
        !` ${known} `.includes(` ${name} `) &&
        !/_(?:changed\?|was|before_type_cast)$|^find_by_/.test(name)
      );
    },
  };
}
