import type { RubyModule } from "../../graph/model/modules";
import { FALSE, option, patternOf, patternsOf, TRUE, truthOf, UNKNOWN, type Value } from "../../graph/model/values";
import type { Invocation } from "../../graph/replay/frame";
import type { Host } from "../../graph/replay/host";
import { hasHole } from "../../syntax/vocabulary";
import { generate } from "../library";
import type { Inflections } from "./inflections";
import { includeNewModule } from "./models";
import type { Relations } from "./relations";
import { defineScope } from "./scopes";

/** `enum :status, [:open]`, `enum :status, open: 0`, or before Rails 7, `enum status: [:open]`. */
export function defineEnums(
  host: Host,
  call: Invocation,
  model: RubyModule,
  relations: Relations,
  inflections: Inflections,
): void {
  const generated = includeNewModule(host, call, model);
  const { args } = call;
  const [first, second] = args;
  const isOld = first?.kind === "table";
  const enums: [Value, Value][] = isOld ? (first.pairs ?? [[UNKNOWN, UNKNOWN]]) : first && second ? [[first, second]] : [];
  const optionOf = (key: string): Value => (isOld ? option(args, `_${key}`) : option(args.slice(2), key));
  // Options that are computed may give any prefix.
  const hasUnknownOptions = !isOld && args[2]?.kind === "unknown";
  for (const [key, values] of enums) {
    const attribute = patternOf(key);
    if (attribute.startsWith("_")) continue;
    const affix = (kind: string): string[] => {
      const given = hasUnknownOptions ? UNKNOWN : optionOf(kind);
      return truthOf(given) === false ? [] : [given === TRUE ? attribute : patternOf(given)];
    };
    generate(host, call, host.graph.singletonOf(model), inflections.pluralize(attribute), attribute);
    for (const label of patternsOf(values.kind === "table" ? (values.pairs?.map(([each]) => each) ?? [UNKNOWN]) : [values])) {
      const plain = hasHole(label) ? label : label.replace(/[^\w\P{ASCII}]+/gu, "_");
      for (const word of new Set([label, plain])) {
        const name = [...affix("prefix"), word, ...affix("suffix")].join("_");
        if (optionOf("instance_methods") !== FALSE)
          for (const suffix of ["?", "!"]) generate(host, call, generated, name + suffix, label);
        if (optionOf("scopes") !== FALSE)
          for (const scope of [name, `not_${name}`]) defineScope(host, call, model, scope, label, relations.plain);
      }
    }
  }
}
