import { distance } from "fastest-levenshtein";
import { mayHaveString } from "../../syntax/facts";
import { builtInScopes, constantsLostBetween } from "../built-ins/built-ins";
import { librariesLostBetween } from "../built-ins/former-libraries";
import { deprecationKey } from "../deprecations";
import type { Declared } from "../loading/load-path";
import { append, NONE } from "../model/lists";
import type { Place } from "../model/modules";
import type { RemovedConstant } from "./change";
import type { Comparison } from "./comparison";
import type { GraphReader, Snapshot } from "./snapshot";

/** The constants that a file declared or the replay set before the change, and that nothing declares or sets now. */
export function removedConstantsOf({ base, before, today }: Comparison): RemovedConstant[] {
  const { loadPath, gaps } = today.graph;
  const isThere = (owner: string, name: string): boolean =>
    today.modulesAt(owner).some(({ constants }) => constants?.has(name)) ||
    loadPath.isDeclaredIn(owner, name) ||
    builtInScopes().get(name)?.includes(owner) === true;
  const gone = new Map<string, [owner: string, name: string]>();
  // `module Sidekiq` in a patch that is gone says nothing of the gem that was not found.
  for (const [qualified, declared] of base.declared)
    if ((declared.isOwn || gaps.absentCode.length === 0) && !isThere(...partsOf(qualified)))
      gone.set(qualified, partsOf(qualified));
  for (const [owner, { constants }] of base.modules) {
    // An anonymous module's constant has no name to go by.
    for (const name of /[ #]/.test(owner) ? [] : constants)
      if (!isThere(owner, name) && !base.declared.has(`${owner}::${name}`) && isKnownWhole(today, owner, name, base))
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
    const isOwn =
      base.declared.get(qualified)?.isOnlyInGems === false || today.modulesAt(formerOwner)[0]?.home?.origin === "project";
    // Among a gem's thousands, a likeness of names is no more than a guess.
    const renamedTo = (isOwn ? added : undefined)
      ?.get(formerOwner)
      ?.filter(isSame)
      .sort((left, right) => distance(name, left) - distance(name, right))[0];
    const [owner] = today.modulesAt(formerOwner);
    const entry = renamedTo === undefined ? undefined : owner?.constants?.get(renamedTo)?.at(-1);
    const place: Place | undefined =
      entry?.value.kind === "module" ? entry.value.definedAt : (entry?.assignedAt ?? owner?.definedAt);
    const wasOfTests = base.declared.get(qualified)?.isOnlyInTests === true;
    const advice = base.deprecations.get(deprecationKey(formerOwner, name));
    return { kind: "constant", name, formerOwner, renamedTo, place, wasOfTests, advice, wasProjects: isOwn };
  });
}

/** Of a constant that was set by `const_set`. A gem's file that sets it may only be unloaded today, or no longer followed. */
function isKnownWhole(today: GraphReader, owner: string, name: string, base: Snapshot): boolean {
  const [module] = today.modulesAt(owner);
  if (module?.home?.origin !== "gem") return module?.home?.origin === "project";
  const { graph } = today;
  const isSpelled = graph.loadPath
    .filesDeclaring(owner)
    .some((file) => !graph.loaded.has(file) || mayHaveString(file.facts, name));
  return base.layerKey === undefined && module.constantGaps.length === 0 && !graph.gaps.nativePartOf(module) && !isSpelled;
}

/** What the project's next Ruby no longer has, and no gem or file of the project brings back. */
export function lostWithRuby({ base, today }: Comparison): RemovedConstant[] {
  const { loadPath, rubyVersion, lockedLibraries } = today.graph;
  const common = { kind: "constant", renamedTo: undefined, wasOfTests: false, wasProjects: false, place: undefined } as const;
  const constants = constantsLostBetween(base.rubyVersion, rubyVersion).filter(
    ([scope, name]) => !loadPath.isDeclaredIn(scope, name),
  );
  // Without Bundler, Ruby still finds the gems that come with it.
  const libraries = lockedLibraries
    ? librariesLostBetween(base.rubyVersion, rubyVersion).filter((gem) => !lockedLibraries.includes(gem))
    : NONE;
  return [
    ...constants.map(([formerOwner, name]) => ({ ...common, name, formerOwner })),
    ...libraries.map((name) => ({ ...common, name, formerOwner: "Object", isLibrary: true })),
  ];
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
