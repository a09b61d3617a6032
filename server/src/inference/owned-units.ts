import type { RubyModule } from "../graph/model/modules";
import { traceOf } from "../graph/records/traces";
import type { Def } from "../syntax/nodes";
import { byPath, type SourceFile } from "../syntax/source-file";
import type { UseKey } from "../syntax/uses";
import type { Inference } from "./inference";
import type { Unit } from "./units";

/** Whether a unit's `self` may be a receiver of those modules' methods. */
export function mayRunOn({ def }: Unit, modules: ReadonlySet<RubyModule> | undefined): boolean {
  return !def || !modules || traceOf(def).entries.length === 0 || isMethodOf(def, modules);
}

function isMethodOf(def: Def, modules: ReadonlySet<RubyModule>): boolean {
  for (const { owner } of traceOf(def).entries) if (modules.has(owner)) return true;
  return false;
}

/** The units that use a key and are methods of those modules, or load-time code in their files. */
export function unitsOwnedBy({ units, targets }: Inference, modules: ReadonlySet<RubyModule>, key: UseKey): Unit[] {
  const users = units.filesUsing(key);
  if (users.length === 0) return [];
  const own = targets.filesOf(modules);
  const files = own.size < users.length ? units.usersAmong(own, key) : users.filter((file) => own.has(file));
  const found: Unit[] = [];
  for (const file of files) {
    for (const def of file.unitsUsing(key)) if (!def || isMethodOf(def, modules)) found.push({ file, def });
  }
  return found;
}

/** The units that use a key in the gems' files of those modules, in the order of their paths. */
export function unitsInGems({ targets }: Inference, modules: ReadonlySet<RubyModule>, key: UseKey): Unit[] {
  const files: SourceFile[] = [];
  for (const file of targets.filesOf(modules)) if (file.origin === "gem" && file.uses.unitsOf(key).length > 0) files.push(file);
  return files.sort(byPath).flatMap((file) => file.unitsUsing(key).map((def) => ({ file, def })));
}
