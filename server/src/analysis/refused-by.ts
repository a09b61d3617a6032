import { isAtLeast } from "../graph/built-ins/built-ins";
import { isHiding } from "../graph/graph";
import type { MethodEntry } from "../graph/model/modules";
import { isCallable } from "../graph/model/modules";
import { KeySet, kindOfUse, USE, type UseKey, useKey } from "../syntax/uses";
import type { Analysis } from "./analysis";

/** Tells the files that may hold a call which is refused for what those other files hide, so that the rest need no judging. */
export function mayBeRefusedBy(analysis: Analysis, isHider: (path: string) => boolean): (path: string) => boolean {
  const { graph } = analysis.inference;
  const hiders = new Set([...graph.loaded].filter(({ path }) => isHider(path)));
  const isTheirs = (entry: MethodEntry): boolean =>
    isHiding(entry) && [entry.visibilitySetAt, entry.definedAt].some((place) => place && hiders.has(place.file));
  const keys = new KeySet();
  const allowsSelf = isAtLeast(graph.rubyVersion, "2.7");
  let hidesNew = false;
  for (const [name, modules] of graph.modulesHiding) {
    const entries = modules.flatMap(({ methods }) => methods.get(name)?.filter(isTheirs) ?? []);
    if (entries.length === 0) continue;
    hidesNew ||= name === "new";
    const isRefusedOnSelf = !allowsSelf || !entries.every(isCallable);
    for (const kind of [USE.sent, USE.mentioned, ...(isRefusedOnSelf ? [USE.sentToSelf] : [])]) keys.add(useKey(kind, name));
  }
  for (const name of graph.privateConstantNames) keys.add(useKey(USE.scoped, name));
  // Its callers may give it the name.
  for (const kind of [USE.sent, USE.sentToSelf]) keys.add(useKey(kind, "public_send"));
  const mayBeRefused = (key: UseKey): boolean => keys.has(key) || (hidesNew && kindOfUse(key) === USE.instantiated);
  return (path) => {
    const file = analysis.file(path);
    return file !== undefined && (hiders.has(file) || file.uses.keys.some(mayBeRefused));
  };
}
