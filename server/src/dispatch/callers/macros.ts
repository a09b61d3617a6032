import { NONE } from "../../graph/model/lists";
import type { MethodEntry } from "../../graph/model/modules";
import type { Flow, Scope } from "../../inference/flow/flow";
import type { Inference } from "../../inference/inference";
import { selfOf } from "../../inference/selves";
import { alternativeOf } from "../../inference/types";
import type { Call, Node } from "../../syntax/nodes";
import { literalName } from "../../syntax/reading";
import { DEFINERS } from "../../syntax/vocabulary";
import type { Reach } from "./reach";

export interface MacroSymbol {
  node: Node;
  scope: Scope;
  /** Undefined where it names another method, or calls none. */
  reach: Reach | undefined;
}

/** The symbols that name a method in the macros of a file's class bodies: `before_save :tidy, if: :dirty?`. */
export function symbolsInMacros(inference: Inference, { sites }: Flow, entry: MethodEntry): MacroSymbol[] {
  return sites.flatMap(({ node: macro, scope }) => {
    if (macro.kind !== "call" || macro.receiver || DEFINERS.has(macro.name)) return [];
    const symbols = symbolsGivenTo(macro).filter(([node]) => literalName(node) === entry.name);
    const selves = symbols.length > 0 ? selfOf(inference, scope, inference.context(0)).alternatives : NONE;
    const classes = selves.flatMap(({ module: { attached } }) => (attached?.kind === "module" ? [attached] : []));
    if (classes.length === 0) return [];
    const targets = classes.flatMap((each) => inference.targets.of(alternativeOf(each, false), entry.name) ?? NONE);
    const own = targets.filter((target) => target.entry.body === entry.body);
    return symbols.flatMap(([node, option]): MacroSymbol[] => {
      // `belongs_to :owner` defines it.
      if (node === entry.definedAt?.node) return [{ node, scope, reach: undefined }];
      const calls = inference.libraries.map((each) => each.callsBack?.(macro, option)).find((each) => each !== undefined);
      if (calls === false || (calls && own.length === 0)) return [{ node, scope, reach: undefined }];
      // An unknown macro of another class may call the method on some other object, so its symbol stays a doubt.
      if (own.length === 0) return [];
      return [{ node, scope, reach: !calls ? "possible" : own.length === targets.length ? "proven" : "likely" }];
    });
  });
}

/** Each with the option whose value it is. */
export function symbolsGivenTo({ args }: Call): [node: Node, option: string | undefined][] {
  const symbolsIn = (node: Node, option?: string): [Node, string | undefined][] => {
    if (node.kind === "array") return node.elements.flatMap((each) => symbolsIn(each, option));
    if (node.kind === "hash")
      return node.entries.flatMap((each) => (each.kind === "pair" ? symbolsIn(each.value, literalName(each.key) ?? "") : []));
    return node.kind === "literal" && node.type === "Symbol" ? [[node, option]] : [];
  };
  return args.flatMap((each) => symbolsIn(each));
}
