import { pluralize, singularize } from "inflected";
import type { Graph } from "../../graph/graph";
import type { Value } from "../../graph/model/values";
import { NIL, nameOf, patternOf, patternsOf, UNKNOWN } from "../../graph/model/values";
import type { Macro } from "../../graph/replay/host";

/** A pattern at the end of a word, and what takes its place. */
type Rule = [pattern: RegExp, replacement: string];

interface Added {
  /** Newest first. */
  plurals: Rule[];
  singulars: Rule[];
  /** By their spelling in lower case. */
  acronyms: Map<string, string>;
  /** Stands for the `inflect` of `ActiveSupport::Inflector.inflections { |inflect| … }`. */
  inflect: Value;
}

/** Rails's own inflections, and before them those that the application and its gems add. */
export class Inflections {
  private readonly added: Added;

  constructor(graph: Graph) {
    this.added = graph.stateOf<Added>("inflections", {
      plurals: [],
      singulars: [],
      acronyms: new Map(),
      inflect: { kind: "unknown" },
    });
  }

  readonly macros: Record<string, Macro> = {
    inflections: (host, { receiver, args, block, frame }) => {
      if (receiver.kind !== "module" || receiver.name !== "ActiveSupport::Inflector") return undefined;
      const isAdded = (nameOf(args[0]) ?? "en") === "en" && !frame.file.path.includes("/active_support/");
      const inflect = isAdded ? this.added.inflect : UNKNOWN;
      return block?.kind === "proc" ? host.call(block, [inflect]) : inflect;
    },
    acronym: this.adding(([word = ""]) => this.added.acronyms.set(word.toLowerCase(), word)),
    uncountable: this.adding((words) => words.forEach((word) => this.addPair(`\\b${escaped(word)}`, "$&", "$&"))),
    irregular: this.adding(([singular = "", plural = ""]) => {
      const tails = [plural, singular].map((word) => word.slice(1)) as [string, string];
      this.addPair(
        `(${escaped(singular.charAt(0))}|${escaped(plural.charAt(0))})(?:${tails.map(escaped).join("|")})`,
        plural,
        singular,
      );
    }),
    plural: this.addingTo("plurals"),
    singular: this.addingTo("singulars"),
  };

  pluralize(word: string): string {
    return applied(this.added.plurals, word) ?? pluralize(word);
  }

  singularize(word: string): string {
    return applied(this.added.singulars, word) ?? singularize(word);
  }

  /** `LineItem` gives `line_item`, and `Admin::User` gives `admin/user`. */
  underscore(name: string): string {
    let path = name.replaceAll("::", "/");
    for (const [lower, word] of this.added.acronyms)
      path = path.replace(new RegExp(`${escaped(word)}(?![a-z])`, "g"), lower.charAt(0).toUpperCase() + lower.slice(1));
    return path.replace(/([A-Z]+)([A-Z][a-z])|([a-z\d])([A-Z])/g, "$1$3_$2$4").toLowerCase();
  }

  camelize(name: string): string {
    const capitalized = (word: string): string => this.added.acronyms.get(word) ?? word.charAt(0).toUpperCase() + word.slice(1);
    return name.replace(/[^/]+/g, (part) => part.split("_").map(capitalized).join("")).replaceAll("/", "::");
  }

  private addPair(ending: string, plural: string, singular: string): void {
    const pattern = new RegExp(`${ending}$`, "i");
    this.added.plurals.unshift([pattern, plural]);
    this.added.singulars.unshift([pattern, singular]);
  }

  private adding(add: (words: string[]) => void): Macro {
    return (_, { receiver, args }) => {
      if (receiver !== this.added.inflect) return undefined;
      add(patternsOf(args));
      return NIL;
    };
  }

  private addingTo(rules: "plurals" | "singulars"): Macro {
    return (_, { receiver, args: [rule, replacement] }) => {
      if (receiver !== this.added.inflect) return undefined;
      const pattern = rule?.kind === "plain" && rule.value instanceof RegExp ? rule.value : new RegExp(escaped(patternOf(rule)));
      const text = nameOf(replacement);
      if (text !== undefined) this.added[rules].unshift([pattern, text]);
      return NIL;
    };
  }
}

function applied(rules: readonly Rule[], word: string): string | undefined {
  const rule = rules.find(([pattern]) => pattern.test(word));
  return rule && word.replace(...rule);
}

function escaped(text: string): string {
  return text.replace(/[$()*+.?[\\\]^{|}]/g, "\\$&");
}
