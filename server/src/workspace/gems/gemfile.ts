import { dirname, resolve } from "node:path";
import type { SyntaxNode } from "../../syntax/tree";
import { childAt } from "../../syntax/tree";
import { words } from "../../syntax/vocabulary";
import type { Cache } from "../cache/cache";
import type { TextReader } from "../files/reading";
import { prismReader } from "../runtime/assets";

/** A `gem` line. */
export interface Dependency {
  name: string;
  /** What its `require:` may name. */
  features: string[];
  requiresItself: boolean;
  groups: string[];
  /** It is for other Rubies or systems than this one. */
  isForeign: boolean;
  /** `install_if`, or an optional group: Bundler may rightly have left it out. */
  isOptional: boolean;
}

type Surrounding = Pick<Dependency, "groups" | "isForeign" | "isOptional">;

const QUOTED = words("string bare_string delimited_symbol bare_symbol");

const OWN_PLATFORM = process.platform === "win32" ? /^(?:windows|mswin|(?:x64_)?mingw)/ : /^(?:ruby|mri)(?:_(\d)(\d+))?$/;

/** Starting a parser takes longer than all else that finds the gems. */
export function rememberedDependenciesIn(
  gemfile: string,
  rubyVersion: string,
  read: TextReader,
  cache: Cache | undefined,
): Dependency[] {
  const name = `gemfile ${gemfile} ${rubyVersion} ${read(gemfile)}`;
  const last = cache?.read<{ texts: Map<string, string | undefined>; dependencies: Dependency[] }>(name);
  if (last && [...last.texts].every(([path, text]) => read(path) === text)) return last.dependencies;
  const texts = new Map<string, string | undefined>();
  const dependencies = dependenciesIn(gemfile, rubyVersion, (path) => texts.set(path, read(path)).get(path));
  cache?.write(name, { texts, dependencies });
  return dependencies;
}

/** Reads a Gemfile, and those that it evaluates, without running them. */
function dependenciesIn(gemfile: string, rubyVersion: string, read: TextReader): Dependency[] {
  const dependencies: Dependency[] = [];
  const seen = new Set<string>();
  const isOwn = (platform: string): boolean => {
    const [match, major, minor] = OWN_PLATFORM.exec(platform) ?? [];
    return match !== undefined && (major === undefined || `${major}.${minor}` === rubyVersion);
  };
  const readFile = (path: string, outermost: Surrounding): void => {
    const text = seen.has(path) ? undefined : read(path);
    seen.add(path);
    if (!text?.includes("gem")) return;
    const textOf = ({ start, end }: SyntaxNode): string => text.slice(start, end);
    const wordsIn = (node: SyntaxNode | undefined): string[] => {
      if (node?.type === "simple_symbol" || node?.type === "hash_key_symbol") return [textOf(node).replace(/^:/, "")];
      if (node && QUOTED.has(node.type)) return [node.children.map(textOf).join("")];
      const parts = node?.children.filter(({ field }) => field !== "condition") ?? [];
      return parts.flatMap(wordsIn);
    };
    const visit = (node: SyntaxNode, outer: Surrounding): void => {
      const method = node.type === "call" ? childAt(node, "method") : undefined;
      const verb = method && textOf(method);
      const args = (childAt(node, "arguments")?.children ?? []).flatMap((each) => (each.type === "hash" ? each.children : each));
      const given = args.filter(({ type }) => type !== "pair").flatMap(wordsIn);
      const option = (...keys: string[]): SyntaxNode | undefined => {
        const pair = args.find((each) => each.type === "pair" && keys.includes(wordsIn(childAt(each, "key"))[0] ?? ""));
        return pair && (childAt(pair, "value") ?? pair);
      };
      const platforms = verb === "platforms" || verb === "platform" ? given : wordsIn(option("platforms", "platform"));
      const inner = {
        groups: [...outer.groups, ...(verb === "group" ? given : wordsIn(option("group", "groups")))],
        isForeign: outer.isForeign || (platforms.length > 0 && !platforms.some(isOwn)),
        isOptional:
          outer.isOptional || verb === "install_if" || option("install_if") !== undefined || option("optional")?.type === "true",
      };
      const [first] = given;
      if (verb === "eval_gemfile" && first) readFile(resolve(dirname(path), first), inner);
      else if (verb === "gem" && first) {
        const required = option("require");
        const isSpelledOut = required !== undefined && /^(?:false|nil|string|array|\w+_symbol)$/.test(required.type);
        dependencies.push({ name: first, features: wordsIn(required), requiresItself: !isSpelledOut, ...inner });
      } else for (const child of node.children) visit(child, inner);
    };
    visit(prismReader().read(text).root, outermost);
  };
  readFile(gemfile, { groups: [], isForeign: false, isOptional: false });
  return dependencies;
}

/** What `Bundler.require` loads for a gem that the Gemfile, or its gemspec, names. */
export function featuresOf(name: string, dependencies: readonly Dependency[]): string[] {
  const lines = dependencies.filter((each) => each.name === name);
  const requiresItself = lines.length === 0 || lines.some((each) => each.requiresItself);
  return [
    ...new Set([...(requiresItself ? [name, name.replaceAll("-", "/")] : []), ...lines.flatMap(({ features }) => features)]),
  ];
}
