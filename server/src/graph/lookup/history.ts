import { cap } from "../../syntax/caps";
import type { SourceFile } from "../../syntax/source-file";
import type { LoadOrder } from "../loading/load-order";
import { NONE } from "../model/lists";
import type { Place, RubyModule } from "../model/modules";
import { impliedSince, isWithin, mayBePast, type Stamp, type View } from "../model/timeline";

export interface Stamped {
  kind?: string;
  stamp: Stamp;
  definedAt?: Place | undefined;
  visibilitySetAt?: Place | undefined;
}

/** The changes of a history that may be the one in force, newest first. */
export interface InForce<Item> {
  changes: readonly Item[];
  /** None of them may have happened. */
  mayBeNone: boolean;
}

/** Among more possible changes than this, the rest are kept as possible without a look at what they outdate. */
const MAX_COMPARED = cap(16);

/** A macro may define one name thousands of times. Behind a sure change, and this many in a row that are outdated, all are. */
const MAX_OUTDATED = cap(32);

export type Presence = "sure" | "maybe" | "absent";

/** Whether a change to `module` has happened when the code of the view runs. */
export function presenceOf(stamp: Stamp, module: RubyModule, view: View, order: LoadOrder): Presence {
  if (stamp.time === 0) return "sure";
  if (isYetToCome(stamp, view, order) || isOfAnotherProgram(stamp, module, view, order)) return "absent";
  // What a module is given as it is made, it has for as long as other files can see it.
  const isPast = mayBePast(stamp, view) || (stamp.file === module.home && stamp.file !== view.file);
  return isPast && isImplied(stamp, module.created.time, view) && isLoaded(stamp, module, view, order) ? "sure" : "maybe";
}

export function inForce<Item extends Stamped>(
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

function inForceAmong<Item extends Stamped>(
  history: readonly Item[],
  module: RubyModule,
  view: View,
  order: LoadOrder,
): InForce<Item> {
  const changes: Item[] = [];
  const newer: Item[] = [];
  let mayBeNone = true;
  const all = withoutOtherScripts(history, module, view, order);
  for (let at = all.length - 1, outdated = 0; at >= 0 && (mayBeNone || outdated < MAX_OUTDATED); at--) {
    const change = all[at] as Item;
    const presence = presenceOf(change.stamp, module, view, order);
    if (presence === "absent") continue;
    if (presence === "sure") mayBeNone = false;
    const isOutdated = newer.some((each) => supersedes(each, change, module, view, order));
    outdated = isOutdated ? outdated + 1 : 0;
    if (isOutdated) continue;
    changes.push(change);
    if (newer.length < MAX_COMPARED) newer.push(change);
  }
  return { changes, mayBeNone };
}

function isYetToCome({ time, file, runsAtAnyTime }: Stamp, view: View, order: LoadOrder): boolean {
  return time > view.to && !runsAtAnyTime && (!file || !view.file || order.areOrdered(file, view.file));
}

/** A script's or a test's patch to a class that is not its own. */
function isOfAnotherProgram(
  { file, isByMacro, runsAtAnyTime }: Stamp,
  module: RubyModule,
  view: View,
  order: LoadOrder,
): boolean {
  if (!file || !view.file || file === view.file || file.origin === "gem" || (isByMacro && !runsAtAnyTime)) return false;
  return file !== module.home && !order.mayRunWith(file, view.file);
}

function isImplied(stamp: Stamp, time: number, view: View): boolean {
  return impliedSince(stamp, view) <= time;
}

function isLoaded({ file }: Stamp, module: RubyModule, view: View, order: LoadOrder): boolean {
  return !file || !view.file || file === module.home || order.comesWith(view.file, file);
}

function supersedes(later: Stamped, earlier: Stamped, module: RubyModule, view: View, order: LoadOrder): boolean {
  const [newer, older] = [later.stamp, earlier.stamp];
  if (!isImplied(newer, older.time, view) || isTemporary(earlier, later, module, view)) return false;
  const isPast = mayBePast(newer, view);
  // Another file sees either both changes of one file or neither.
  if (newer.file === older.file) return isPast || (older.time > view.from && newer.file !== view.file);
  if (!isPast || !isLoaded(newer, module, view, order)) return false;
  if (!older.file || !newer.file || !order.isComplete) return true;
  // Two patches that no one file loads may come in either order.
  return older.file === module.home || order.areOrdered(newer.file, older.file);
}

/** `public :name; yield; ensure private :name`: other code runs between the two. */
function isTemporary(earlier: Stamped, later: Stamped, module: RubyModule, view: View): boolean {
  const { runsAtAnyTime, region } = earlier.stamp;
  if (!runsAtAnyTime || !region || isWithin(view, later.stamp.region) || region.start <= module.created.time) return false;
  const isDefAndItsModifier = later.kind === "definition" && earlier.definedAt === later.definedAt && !earlier.visibilitySetAt;
  return !isDefAndItsModifier;
}

/** A file's own definitions, and those it requires, outrank those of an unrelated script that reuses a class name. */
function withoutOtherScripts<Item extends Stamped>(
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
