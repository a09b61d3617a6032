import { traceOf } from "../../graph/records/traces";
import type { Inference } from "../../inference/inference";
import type { Facts } from "../../syntax/facts";
import { hasWord, splitWords } from "../../syntax/facts";
import { patchBetween, type StatementEdit } from "../../syntax/patch";
import { SourceFile } from "../../syntax/source-file";
import { kindOfUse, nameOfUse, USE, type UseKey } from "../../syntax/uses";

/**
 * Brings a file up to date in place, and returns the statements of its class bodies that the graph has yet to follow.
 * Where the graph cannot hold for the new facts, it changes nothing and says what stands in the way.
 */
export function applyEdit(file: SourceFile, facts: Facts, { graph, units }: Inference): StatementEdit[] | string {
  const old = file.facts;
  if (file.origin !== "project" || old.isUnparsable !== facts.isUnparsable) return "it has stopped or started parsing";
  const edited = new SourceFile(file.path, file.origin, facts);
  const patch = patchBetween(file.program, edited.program);
  if (!patch || !loadsAlike(old, facts)) return "its definitions changed";
  const { editedDefs, editedBlocks, statementEdits } = patch;
  if ([...editedDefs, ...editedBlocks].some((code) => code.defines || traceOf(code).isReplayed))
    return "code that runs at load time changed";

  const hasStatementEdits = statementEdits.length > 0;
  const [before, after] = [unitsByKey(file), unitsByKey(edited)];
  const keys = [...new Set([...before.keys(), ...after.keys()])];
  const changed = hasStatementEdits ? keys : keys.filter((key) => !areEqual(before.get(key), after.get(key)));
  const isInBlock = (key: UseKey): boolean => editedBlocks.length > 0 && (before.get(key) ?? []).includes(0);
  const callsMacro = (key: UseKey): boolean =>
    kindOfUse(key) !== USE.keyed && kindOfUse(key) !== USE.receiving && graph.macroNames.has(nameOfUse(key));
  // Where methods have come or gone, the others have new numbers.
  const hasOtherCallers = (key: UseKey): boolean => !hasStatementEdits || callersIn(file, key) !== callersIn(edited, key);
  if (
    changed.some((key) => callsMacro(key) && hasOtherCallers(key)) ||
    edited.uses.keys.some((key) => isInBlock(key) && callsMacro(key) && kindOfUse(key) !== USE.sentToSelf)
  )
    return "a call of a macro changed";
  if (splitWords(facts.constantPaths).some((path) => graph.isYetToLoad(path) && !hasWord(old.constantPaths, path)))
    return "it names another library";
  const isUnnamedNow = (path: string): boolean =>
    !hasWord(facts.constantPaths, path) &&
    graph.isOfLibrary(path) &&
    !graph.loadPath.files.some(
      (other) => other !== file && other.origin === "project" && hasWord(other.facts.constantPaths, path),
    );
  if (splitWords(old.constantPaths).some(isUnnamedNow)) return "it was the last to name a library";
  const isFirstOrLast = (key: UseKey): boolean =>
    before.has(key) !== after.has(key) && units.countOf(key) === Number(before.has(key));
  if (
    changed.some((key) => isFirstOrLast(key) && (graph.idleNames.has(nameOfUse(key)) || graph.layer?.waiting.has(nameOfUse(key))))
  )
    return "it is the first or the last to name a gem's macro, or a method that Rails derives";

  if (old.namespaces !== facts.namespaces) units.touchOutline(file);
  if (old.constantPaths !== facts.constantPaths) units.touchConstantPaths();
  patch.apply();
  file.adopt(edited);
  for (const def of editedDefs) units.forgetFlow(file, def);
  if (editedBlocks.length > 0 || hasStatementEdits) units.forgetFlow(file, null);
  units.add(
    file,
    changed.filter((key) => !before.has(key)),
  );
  units.remove(
    file,
    changed.filter((key) => !after.has(key)),
  );
  for (const key of changed) if (before.has(key) && after.has(key)) units.touch(key);
  return statementEdits;
}

function loadsAlike(left: Facts, right: Facts): boolean {
  return (
    JSON.stringify([left.requires, left.declarations, left.unread, left.deprecations]) ===
    JSON.stringify([right.requires, right.declarations, right.unread, right.deprecations])
  );
}

function callersIn(file: SourceFile, key: UseKey): string {
  return JSON.stringify(file.unitsUsing(key).map((def) => def && [def.name, def.target?.kind]));
}

function unitsByKey({ uses }: SourceFile): Map<UseKey, readonly number[]> {
  return new Map(Array.from(uses.keys, (key, index) => [key, uses.unitsOfNth(index)]));
}

function areEqual(left: readonly number[] | undefined, right: readonly number[] | undefined): boolean {
  return left?.length === right?.length && (left ?? []).every((unit, index) => unit === right?.[index]);
}
