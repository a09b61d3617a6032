import type { SourceFile } from "../../syntax/source-file";
import type { LoadOrder } from "../loading/load-order";
import { NONE } from "../model/lists";
import type { Place, RubyModule } from "../model/modules";
import { impliedSince, type Stamp, type View } from "../model/timeline";

export interface Change {
  stamp: Stamp;
  definedAt?: Place | undefined;
}

/** The changes of a history that may be the one in force, newest first. */
export interface InForce<Item> {
  changes: readonly Item[];
  /** None of them may have happened. */
  mayBeNone: boolean;
}

/** Among more possible changes than this, the rest are kept as possible without a look at what they outdate. */
const MAX_COMPARED = 16;

export type Presence = "sure" | "maybe" | "absent";

/** Whether a change to `module` has happened when the code of the view runs. */
export function presenceOf(stamp: Stamp, module: RubyModule, view: View, order: LoadOrder): Presence {
  if (stamp.time === 0) return "sure";
  if (isYetToCome(stamp, view, order)) return "absent";
  // What a module is given as it is made, it has for as long as other files can see it.
  const isPast = stamp.time <= view.from || stamp.isUnplaced || (stamp.file === module.home && stamp.file !== view.file);
  return isPast && isImplied(stamp, module.created.time, view) && isLoaded(stamp, module, view, order) ? "sure" : "maybe";
}

export function inForce<Item extends Change>(
  history: readonly Item[],
  module: RubyModule,
  view: View,
  order: LoadOrder,
): InForce<Item> {
  if (history.length === 1) {
    const presence = presenceOf((history[0] as Item).stamp, module, view, order);
    return { changes: presence === "absent" ? NONE : history, mayBeNone: presence !== "sure" };
  }
  return inForceAmong(history, module, view, order);
}

function inForceAmong<Item extends Change>(
  history: readonly Item[],
  module: RubyModule,
  view: View,
  order: LoadOrder,
): InForce<Item> {
  const changes: Item[] = [];
  const newer: Stamp[] = [];
  let mayBeNone = true;
  for (const change of withoutRivals(history, module, view, order).toReversed()) {
    const presence = presenceOf(change.stamp, module, view, order);
    if (presence === "absent") continue;
    if (presence === "sure") mayBeNone = false;
    if (newer.some((stamp) => supersedes(stamp, change.stamp, module, view, order))) continue;
    changes.push(change);
    if (newer.length < MAX_COMPARED) newer.push(change.stamp);
  }
  return { changes, mayBeNone };
}

function isYetToCome({ time, file, isUnplaced }: Stamp, view: View, order: LoadOrder): boolean {
  return time > view.to && !isUnplaced && (!file || !view.file || order.areOrdered(file, view.file));
}

function isImplied(stamp: Stamp, time: number, view: View): boolean {
  return impliedSince(stamp, view) <= time;
}

function isLoaded({ file }: Stamp, module: RubyModule, view: View, order: LoadOrder): boolean {
  return !file || !view.file || file === module.home || order.comesWith(view.file, file);
}

function supersedes(newer: Stamp, older: Stamp, module: RubyModule, view: View, order: LoadOrder): boolean {
  if (!isImplied(newer, older.time, view)) return false;
  const isPast = newer.time <= view.from || newer.isUnplaced;
  if (newer.file === older.file) return isPast || (older.time > view.from && newer.file !== view.file);
  if (!isPast || !isLoaded(newer, module, view, order)) return false;
  return (
    !older.file || !newer.file || !order.isComplete || older.file === module.home || order.areOrdered(newer.file, older.file)
  );
}

/** A file's own definitions, and those it requires, outrank those of an unrelated script that reuses a class name. */
function withoutRivals<Item extends Change>(
  history: readonly Item[],
  module: RubyModule,
  view: View,
  order: LoadOrder,
): readonly Item[] {
  const { file } = view;
  if (!file || history.every(({ stamp }) => stamp.file === history[0]?.stamp.file)) return history;
  const isOwn = (other: SourceFile | undefined): boolean =>
    other !== undefined && (order.loads(file, other) || (other === module.home && !order.isScript(other)));
  if (!history.some(({ definedAt }) => isOwn(definedAt?.file))) return history;
  return history.filter(({ stamp, definedAt }) => {
    const other = stamp.file;
    return !other || definedAt?.file !== other || !order.isScript(other) || order.areOrdered(file, other);
  });
}
