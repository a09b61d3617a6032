import { splitWords } from "../../syntax/facts";
import { interned } from "../../syntax/names";
import type { Graph } from "../graph";
import { ConstantFinder } from "../lookup/constants";
import type { RubyModule } from "../model/modules";
import type { Replay } from "./replay";

/** What a gem's methods name comes by an `autoload` or a computed path. */
export function loadWhatGemsName(replay: Replay): void {
  const { graph, loader, clock } = replay;
  const mayLoadSome = unloadedNamesakesIn(graph);
  const finder = new ConstantFinder(graph, clock.file, loader.autoload);
  const triedAtTop = new Set<string>();
  // The list grows as it is walked.
  for (const { origin, facts } of loader.loaded) {
    if (origin !== "gem") continue;
    let opened: [name: string, module: RubyModule | undefined][] | undefined;
    for (const path of splitWords(facts.constantPaths)) {
      const isLookedFor = !path.startsWith("::") && mayLoadSome(path.slice(path.lastIndexOf(":") + 1));
      if (!triedAtTop.has(path) && (isLookedFor || graph.isYetToLoad(path))) replay.module(path);
      if (isLookedFor) triedAtTop.add(path);
      else continue;
      opened ??= [...new Set(facts.declarations.flatMap(({ name }) => (/[a-z][^:]*$/.test(name) ? name : [])))].map((name) => [
        name,
        finder.path(graph.topLevel, name),
      ]);
      const parts = path.split("::").map(interned);
      for (const [name, scope] of opened) {
        // Only an autoloader makes the namespace of `class Turbo::Streams::TagBuilder`.
        const isMissing = !finder.below(scope, parts) && (parts.length > 1 || graph.loadPath.isDeclaredIn(name, path));
        if (isMissing && graph.loadPath.homeOf(`${name}::${path}`)?.origin === "gem") loader.autoload(`${name}::${path}`);
      }
    }
  }
}

/** Tells whether some constant with that last name is yet to load. Most are loaded by now, under whichever scope. */
function unloadedNamesakesIn(graph: Graph): (name: string) => boolean {
  const waiting = new Map<string, string[]>();
  return (name) => {
    let paths = waiting.get(name);
    if (!paths) {
      paths = [...graph.loadPath.scopesDeclaring(name)].map((scope) => (scope === "Object" ? name : `${scope}::${name}`));
      waiting.set(name, paths);
    }
    while (paths.length > 0 && !graph.isYetToLoad(paths.at(-1) as string)) paths.pop();
    return paths.length > 0;
  };
}
