import { distance } from "fastest-levenshtein";
import { builtInScopes } from "../built-ins/built-ins";
import type { Declared } from "../loading/load-path";
import { append, NONE } from "../model/lists";
import type { Place } from "../model/modules";
import type { RemovedConstant } from "./change";
import type { Comparison } from "./comparison";
import type { GraphReader } from "./snapshot";

/** The constants that a file declared or the replay set before the change, and that nothing declares or sets now. */
export function removedConstantsOf({ base, before, today }: Comparison): RemovedConstant[] {
  const { loadPath, gaps } = today.graph;
  const isThere = (owner: string, name: string): boolean =>
    loadPath.isDeclaredIn(owner, name) ||
    builtInScopes().get(name)?.includes(owner) === true ||
    today.modulesAt(owner).some(({ constants }) => constants?.has(name));
  const gone = new Map<string, [owner: string, name: string]>();
  // `module Sidekiq` in a patch that is gone says nothing of the gem that was not found.
  for (const [qualified, declared] of base.declared)
    if ((declared.isOwn || gaps.absentCode.length === 0) && !isThere(...partsOf(qualified)))
      gone.set(qualified, partsOf(qualified));
  for (const [owner, { constants }] of base.modules) {
    // A gem's constant may only be unloaded today, and an anonymous module's has no name to go by.
    for (const name of /[ #]/.test(owner) ? [] : constants)
      if (
        today.modulesAt(owner)[0]?.home?.origin === "project" &&
        !base.declared.has(`${owner}::${name}`) &&
        !isThere(owner, name)
      )
        gone.set(owner === "Object" ? name : `${owner}::${name}`, [owner, name]);
  }
  for (const qualified of gone.keys()) if (mayBeMadeInC(today, qualified, base.declared.get(qualified))) gone.delete(qualified);
  if (gone.size === 0) return [];

  const declared = [...loadPath.declaredNames({ withLayer: base.layerKey === undefined }).keys()];
  // An autoloader makes the namespace of `class Admin::User` by itself.
  for (const qualified of declared)
    for (let at = qualified.indexOf("::"); at !== -1; at = qualified.indexOf("::", at + 2)) gone.delete(qualified.slice(0, at));
  const added = new Map<string, string[]>();
  for (const qualified of declared) if (!base.declared.has(qualified)) append(added, ...partsOf(qualified));
  const methodsOf = (side: typeof before, key: string): string => String([...(side.get(key)?.methods.keys() ?? [])]);
  return [...gone].map(([qualified, [formerOwner, name]]) => {
    const within = (other: string): string => (formerOwner === "Object" ? other : `${formerOwner}::${other}`);
    const isSame = (other: string): boolean =>
      distance(name, other) <= name.length / 2 ||
      (methodsOf(before, qualified) !== "" && methodsOf(before, qualified) === methodsOf(today, within(other)));
    const renamedTo = added
      .get(formerOwner)
      ?.filter(isSame)
      .sort((left, right) => distance(name, left) - distance(name, right))[0];
    const [owner] = today.modulesAt(formerOwner);
    const entry = renamedTo === undefined ? undefined : owner?.constants?.get(renamedTo)?.at(-1);
    const place: Place | undefined =
      entry?.value.kind === "module" ? entry.value.definedAt : (entry?.assignedAt ?? owner?.definedAt);
    const wasOfTests = base.declared.get(qualified)?.isOnlyInTests === true;
    return { kind: "constant", name, formerOwner, renamedTo, place, wasOfTests };
  });
}

/** `class FFI::Type`, in a gem that is gone, had only reopened what another makes in C. */
function mayBeMadeInC(today: GraphReader, qualified: string, declared: Declared | undefined): boolean {
  const { loadPath, gaps } = today.graph;
  const [outermost = ""] = qualified.split("::");
  const [namespace] = qualified === outermost ? NONE : today.modulesAt(outermost);
  if (namespace && gaps.nativePartOf(namespace)) return declared?.isOnlyInGems === true || !declared?.isOwn;
  const { nativeGems } = loadPath;
  const isNamedAfterOne = nativeGems.some(({ name }) => name.replace(/[_-]/g, "").toLowerCase() === outermost.toLowerCase());
  return isNamedAfterOne || (nativeGems.length > 0 && declared?.isOnlyInGems === true && !declared.isOwn);
}

function partsOf(qualified: string): [owner: string, name: string] {
  const split = qualified.lastIndexOf("::");
  return split === -1 ? ["Object", qualified] : [qualified.slice(0, split), qualified.slice(split + 2)];
}
