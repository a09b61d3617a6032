import type { Hidings } from "../graph/changes/hidings";
import { append, NONE } from "../graph/model/lists";
import { methodLabel } from "../graph/model/modules";
import { UNKNOWN_MACROS } from "../graph/records/table-reads";
import { traceOf } from "../graph/records/traces";
import type { Inference } from "../inference/inference";
import { EVERYTHING, type Recorder } from "../inference/recorder";
import type { Units } from "../inference/units";
import { patchBetween } from "../syntax/patch";
import { forEachDescendant } from "../syntax/shapes";
import { SourceFile } from "../syntax/source-file";
import type { UseKey } from "../syntax/uses";
import { kindOfUse, nameOfUse, USE, useKey } from "../syntax/uses";

/** What each file's findings were made from, as plain data for a later run. */
export interface Recording {
  /** As `Recorder.reads`. */
  reads: Int32Array;
  /** The number of each file's findings. */
  files: Map<string, number>;
  /** The sources, by path or by name. Under a path, each unit's number with its digest. */
  units: Map<string, Map<number, number>>;
  outlines: Map<string, number>;
  methods: Map<string, number>;
  /** Under a name, a number and a kind of use; and for a threshold, its count of files and whether that was passed. */
  uses: Map<string, number[][]>;
  everything: number | undefined;
  /** The names that the change under review had hidden. */
  hidden: string[];
}

/** The digest of a file's load-time code. */
const LOAD_TIME = -1;

export function recordingOf({ sources, reads }: Recorder, files: Map<string, number>, units: Units, hidings: Hidings): Recording {
  const recording: Recording = {
    reads,
    files,
    units: new Map(),
    outlines: new Map(),
    methods: new Map(),
    uses: new Map(),
    everything: undefined,
    hidden: [...hidings.keys()],
  };
  for (const [source, number] of sources) {
    if (source === EVERYTHING) recording.everything = number;
    else if (typeof source === "string") recording.methods.set(source, number);
    else if (typeof source === "number") append(recording.uses, nameOfUse(source), [number, kindOfUse(source)]);
    else if (source instanceof SourceFile) recording.outlines.set(source.path, number);
    else if ("key" in source) {
      const { key, files: count } = source;
      append(recording.uses, nameOfUse(key), [number, kindOfUse(key), count, Number(units.countOf(key) > count)]);
    } else if (source.file.origin === "project") {
      const numbers = recording.units.get(source.file.path) ?? new Map<number, number>();
      recording.units.set(source.file.path, numbers.set(number, source.def?.digest ?? LOAD_TIME));
    }
  }
  return recording;
}

/** Inference asks for these by itself, wherever their names are not written. */
const ASKED_OF_EVERY_CLASS = new Set([
  UNKNOWN_MACROS,
  "method_missing",
  "respond_to_missing?",
  "const_missing",
  "new",
  "initialize",
]);

/**
 * The files whose findings are as they were recorded. The graph must be the recorded one, brought up to date with the edits.
 * `former` are the edited files as they were, and `changedKeys` those whose users are others now.
 */
export function untouchedSince(
  recording: Recording,
  { graph, units }: Inference,
  edits: readonly (readonly [former: SourceFile, now: SourceFile])[],
  changedKeys: readonly UseKey[],
  hidings: Hidings,
): Set<string> {
  const names = new Set([...graph.editedNames, ...recording.hidden, ...hidings.keys()]);
  if ([...names].some((name) => ASKED_OF_EVERY_CLASS.has(name))) return new Set();
  const stale = new Set([recording.everything]);
  const touchedPaths = new Set(edits.map(([, { path }]) => path));
  const markUnits = (path: string, isStale: (digest: number) => boolean): void => {
    for (const [number, digest] of recording.units.get(path) ?? []) if (isStale(digest)) stale.add(number);
  };
  const markUse = (key: UseKey): void => {
    for (const [number, kind, files, answer] of recording.uses.get(nameOfUse(key)) ?? [])
      if (kind === kindOfUse(key) && (files === undefined || Number(units.countOf(key) > files) !== answer)) stale.add(number);
  };
  for (const [former, now] of edits) {
    // A method whose visibility may have changed counts as a new one.
    const kept = new Set(now.defs.flatMap(({ name, digest }) => (names.has(name) ? [] : digest)));
    const patch = patchBetween(former.program, now.program);
    // The text of an edited method may live on in a twin.
    for (const edited of [
      ...(patch?.editedDefs ?? former.defs),
      ...(patch?.statementEdits.flatMap(({ removed }) => removed) ?? []),
    ])
      forEachDescendant(edited, (node) => node.kind === "def" && kept.delete(node.digest));
    if (patch?.editedBlocks.length === 0 && patch.statementEdits.length === 0) kept.add(LOAD_TIME);
    markUnits(now.path, (digest) => !kept.has(digest));
    if (former.facts.namespaces !== now.facts.namespaces) stale.add(recording.outlines.get(now.path));
  }
  changedKeys.forEach(markUse);

  for (const name of names) {
    stale.add(recording.methods.get(name));
    const keys = [USE.sent, USE.sentToSelf, USE.mentioned].map((kind) => useKey(kind, name));
    keys.forEach(markUse);
    for (const { file, def } of keys.flatMap((key) => units.using(key))) {
      touchedPaths.add(file.path);
      markUnits(file.path, (digest) => digest === (def?.digest ?? LOAD_TIME));
    }
    // An override's findings depend on the method behind it.
    for (const owner of graph.owners.get(name) ?? NONE)
      for (const { definedAt } of owner.methods.get(name) ?? NONE) if (definedAt) touchedPaths.add(definedAt.file.path);
  }
  const isStale = spread(recording.reads, stale);
  return new Set([...recording.files].flatMap(([path, number]) => (isStale[number] || touchedPaths.has(path) ? [] : path)));
}

/** Makes an edit of a replayed file, and returns the keys whose users it has changed. */
export function keysChangedBy(file: SourceFile, edit: () => void): UseKey[] {
  const before = usersByKey(file);
  edit();
  const after = usersByKey(file);
  return [...new Set([...before.keys(), ...after.keys()])].filter((key) => before.get(key) !== after.get(key));
}

/** The units that use each key, as a text that does not change when other methods come or go. */
function usersByKey({ defs, uses }: SourceFile): Map<UseKey, string> {
  const counts = new Map<string, number>();
  const labels = defs.map((def) => {
    const methods = new Set(traceOf(def).entries.map(({ owner, name }) => methodLabel(owner, name)));
    const label = `${def.name} ${[...methods].sort()}`;
    counts.set(label, (counts.get(label) ?? 0) + 1);
    return `${label} ${counts.get(label)}`;
  });
  return new Map(
    Array.from(uses.keys, (key, index) => [key, String(uses.unitsOfNth(index).map((unit) => labels[unit - 1] ?? "top"))]),
  );
}

/** An answer is stale where something that it read is. */
function spread(reads: Int32Array, sources: ReadonlySet<number | undefined>): Uint8Array {
  const isStale = new Uint8Array(reads.length);
  for (const number of sources) if (number !== undefined) isStale[number] = 1;
  for (let at = 0, number = 0; at < reads.length; number++) {
    const end = at + 1 + (reads[at] as number);
    for (at++; at < end; at++) if (isStale[reads[at] as number]) isStale[number] = 1;
  }
  return isStale;
}
