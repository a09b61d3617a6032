import { entriesSharing } from "../../dispatch/callers/callers";
import { symbolsGivenTo } from "../../dispatch/callers/macros";
import { inherits } from "../../graph/lookup/ancestry";
import { NONE } from "../../graph/model/lists";
import type { MethodEntry, Place } from "../../graph/model/modules";
import { momentOf } from "../../graph/records/traces";
import type { Inference } from "../../inference/inference";
import type { Node } from "../../syntax/nodes";
import { literalName } from "../../syntax/reading";
import { MODIFIERS } from "../../syntax/vocabulary";
import { NAME_ONLY_THE_METHOD } from "./obstacles";

const NAME_A_METHOD =
  /^(?:alias_method|undef_method|remove_method|helper_method|ruby2_keywords|skip_\w+|def_(?:instance_)?delegators?)$/;

interface NamingSymbol extends Place {
  isProven: boolean;
  /** Where it is an alias's original. */
  aliasName?: string | undefined;
}

/** In the bodies of the method's relatives: `private :name`, an alias's original, `to: :name`, and the symbols of other macros. */
export function symbolsNaming(inference: Inference, entry: MethodEntry): NamingSymbol[] {
  const { graph, targets } = inference;
  const { name, owner } = entry;
  const relatives = targets.relativesOf(targets.canonical(owner, false));
  const files = graph.loadPath.files.filter(({ origin, facts }) => origin === "project" && facts.code.strings.includes(name));
  const flows = files.flatMap((file) => [null, ...file.defs].map((def) => inference.units.flowOf(file, def)));
  return flows.flatMap(({ file, def, sites, keywordSites }) => {
    return [...keywordSites, ...sites].flatMap(({ node, scope }): NamingSymbol[] => {
      const given =
        node.kind === "call" ? [...symbolsGivenTo(node), ...node.args.map((each): [Node, undefined] => [each, undefined])] : [];
      const all =
        node.kind === "alias" ? [node.name, node.original] : node.kind === "undef" ? node.names : given.map(([each]) => each);
      const named = all.filter((each) => literalName(each) === name);
      const isOfClass = node.kind === "call" && /class_method|singleton/.test(node.name);
      const modules = named.length > 0 ? (momentOf(node.kind === "call" ? node : scope.node)?.values ?? NONE) : NONE;
      const isOnRelative = modules.some((each) => {
        const module = each.kind === "module" ? each : each === graph.main ? graph.object : undefined;
        const start =
          module && (isOfClass || (node.kind === "call" && node.name === "scope") ? graph.singletonOf(module) : module);
        return start && relatives?.has(start) !== false && (start === owner || inherits(start, owner) || !start.isClass);
      });
      const isOwnWord =
        node.kind !== "call" || MODIFIERS.has(node.name) || NAME_A_METHOD.test(node.name) || NAME_ONLY_THE_METHOD.has(node.name);
      // In a method or a block, the word may run for classes that we have not seen.
      if (isOwnWord && (def || modules.length === 0)) return named.map((each) => ({ file, node: each, isProven: false }));
      if (!isOnRelative) return [];
      return named.flatMap((each) => {
        const option = given.find(([written]) => written === each)?.[1];
        // A `delegate` sends its other symbols to another object.
        if (
          node.kind === "call" &&
          node.name.includes("delegat") &&
          option !== "to" &&
          (node.name === "delegate" || each !== node.args[0])
        )
          return [];
        return { file, node: each, isProven: isOwnWord || option === "to", aliasName: aliasNameOf(node, each) };
      });
    });
  });
}

function aliasNameOf(node: Node, symbol: Node): string | undefined {
  const [name, original] =
    node.kind === "alias" ? [node.name, node.original] : node.kind === "call" && node.name === "alias_method" ? node.args : [];
  return original === symbol ? literalName(name) : undefined;
}

/** `alias plain_seal seal` ahead of every `def seal` shows that the method replaces one of code that we have not read. */
export function unseenOriginalOf(inference: Inference, entry: MethodEntry, family: readonly MethodEntry[]): string | undefined {
  const known = family.flatMap(entriesSharing).map(({ name }) => name);
  const alias = symbolsNaming(inference, entry).find(({ aliasName }) => aliasName !== undefined && !known.includes(aliasName));
  return alias && `${alias.file.path} takes \`${entry.name}\` from code that was not read, which has that name too`;
}
