import type { Inference } from "../inference/inference";
import { type Facts, parseUseKey } from "../syntax/facts";
import { patchBetween } from "../syntax/patch";
import { SourceFile } from "../syntax/source-file";

/** Brings a file up to date in place, if the graph holds for its new facts. Otherwise says what stands in the way. */
export function applyEdit(file: SourceFile, facts: Facts, { graph, units }: Inference): string | undefined {
  const old = file.facts;
  if (file.origin !== "project" || old.garbled !== facts.garbled) return "it has stopped or started parsing";
  const patch = patchBetween(file.program, new SourceFile(file.path, file.origin, facts).program);
  const loadsAsBefore = JSON.stringify([old.requires, old.declarations]) === JSON.stringify([facts.requires, facts.declarations]);
  if (!patch || !loadsAsBefore) return "its definitions changed";
  const editedDefs = patch.editedDefs.map(([def]) => def);
  if ([...editedDefs, ...patch.editedBlocks].some((code) => code.defines || graph.replayedBodies.has(code)))
    return "code that runs at load time changed";

  const before = new Map(old.useKeys.map((key, index) => [key, String(old.useUnits[index])]));
  const after = new Map(facts.useKeys.map((key, index) => [key, String(facts.useUnits[index])]));
  const changed = [...new Set([...old.useKeys, ...facts.useKeys])].filter((key) => before.get(key) !== after.get(key));
  const isInBlock = (key: string): boolean => patch.editedBlocks.length > 0 && (before.get(key) ?? "").split(",").includes("0");
  const callsMacro = (key: string): boolean => parseUseKey(key).kind !== "keyed" && graph.macroNames.has(parseUseKey(key).name);
  if (changed.some(callsMacro) || facts.useKeys.some((key) => isInBlock(key) && callsMacro(key) && !key.startsWith("-")))
    return "a call of a macro changed";
  if (facts.constantPaths.some((path) => graph.isYetToLoad(path) && !old.constantPaths.includes(path)))
    return "it names another library";

  if (String(old.constantPaths) !== String(facts.constantPaths) || changed.some((key) => /^-[A-Z]/.test(key)))
    units.touchOutline(file);
  patch.apply();
  file.adopt(facts);
  for (const def of editedDefs) units.forgetFlow(file, def);
  if (patch.editedBlocks.length > 0) units.forgetFlow(file, null);
  units.add(
    file,
    changed.filter((key) => !before.has(key)),
  );
  units.remove(
    file,
    changed.filter((key) => !after.has(key)),
  );
  for (const key of changed) if (before.has(key) && after.has(key)) units.touch(key);
  return undefined;
}
