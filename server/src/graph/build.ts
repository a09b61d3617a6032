import { splitWords } from "../syntax/facts";
import type { StatementEdit } from "../syntax/patch";
import { byPath, type SourceFile } from "../syntax/source-file";
import { TEMPLATE_FILE } from "../syntax/vocabulary";
import { bootRequiresOf } from "./bundle/boot";
import type { GemFiles, StoredLayer } from "./bundle/layer";
import { openLayer, sourceFilesOf, storeLayer } from "./bundle/layer";
import { noteDeprecatedDefs } from "./deprecations";
import { gapOf } from "./gaps/gap";
import type { UnreadFile } from "./gaps/unread-files";
import { Graph } from "./graph";
import { type Gem, LoadPath } from "./loading/load-path";
import { NONE } from "./model/lists";
import type { TableReads } from "./records/table-reads";
import { Tracer } from "./records/traces";
import { rerun } from "./replay/edits/rerun";
import type { Macros } from "./replay/host";
import { loadWhatGemsName } from "./replay/named-by-gems";
import { Replay } from "./replay/replay";
import { runUncalledCode } from "./replay/uncalled-code";

/** What the graph needs to know beside the files. */
export interface Environment {
  rubyVersion: string;
  gems: readonly Gem[];
  /** What `Bundler.require` loads. */
  bundledFeatures: readonly string[];
  /** Those of the lock file that were not found. */
  missingGems: readonly string[];
  hasNativeCode: boolean;
  /** The locked gems that once came with Ruby. Undefined with no lock file. */
  lockedLibraries?: readonly string[] | undefined;
  /** A lone file, or a text that is on no disk. */
  isFragment: boolean;
  /** Nothing in the project says which Ruby it runs on. */
  isRubyAssumed: boolean;
  /** The gems' own calls are judged too. */
  checksGems: boolean;
}

/** The gems that are replayed apart from the project, with the layers that have been made of them. */
export interface BundleSource extends GemFiles {
  has(path: string): boolean;
  /** Tells a layer from that of any other gems, or of any other inputs. */
  keyFor(inputs: string): string;
  /** Calls `make` unless that layer is kept. */
  layerFor(key: string, make: () => StoredLayer): StoredLayer;
}

export interface Build<Library extends Macros = Macros> {
  graph: Graph;
  libraries: readonly Library[];
  /** Changes the graph in place, or says why it takes a new one. */
  rerun(statementEdit: StatementEdit): string | undefined;
  /** Files that the replay could not finish. */
  faults: Map<SourceFile, unknown>;
}

export interface BuildOptions<Library extends Macros> {
  tracer: Tracer;
  bundle: BundleSource | undefined;
  librariesFor(graph: Graph): readonly Library[];
  /** Where edits of definitions are expected. */
  reads: TableReads | undefined;
  pause(): void;
  /** The files that have no facts. */
  refused: readonly UnreadFile[];
  /** It serves again, if the files and the gems are the same. */
  formerPath: LoadPath | undefined;
}

export function buildGraph<Library extends Macros>(
  files: Iterable<SourceFile>,
  environment: Environment,
  options: BuildOptions<Library>,
): Build<Library> {
  const { bundle, tracer, reads, pause, formerPath } = options;
  const sorted = [...files].sort(byPath);
  const own = sorted.filter(({ origin }) => origin === "project");
  const loadPath = formerPath?.isOf(sorted, environment.gems) ? formerPath : new LoadPath(sorted, environment.gems);
  loadPath.restOn(undefined);
  const graph = bundle ? graphOnLayer(bundle, loadPath, environment, options) : newGraph(loadPath, environment, tracer);
  const broken = own.flatMap(({ path, facts: { unread } }) =>
    unread && !TEMPLATE_FILE.test(path) ? { path, outline: () => unread } : [],
  );
  graph.gaps.unreadFiles = [...broken, ...options.refused];
  graph.lockedLibraries = environment.lockedLibraries;
  graph.gaps.isFragment = environment.isFragment;
  if (environment.hasNativeCode)
    graph.gaps.addNativeCode(gapOf("native-extension", "the project's extension in C may define methods", undefined));

  const libraries = options.librariesFor(graph);
  const replay = new Replay(graph, libraries, reads, pause);
  replay.clock.now = graph.layer?.endTime ?? replay.clock.now;
  replay.loader.loadAll(own);
  for (const file of graph.layer?.postponed ?? NONE) replay.loader.load(file);
  // A library whose constants only methods name is loaded by the time that they run.
  for (const { facts } of own)
    for (const path of splitWords(facts.constantPaths)) if (graph.isYetToLoad(path)) replay.module(path);
  for (const library of libraries) library.finish?.(replay);
  loadWhatGemsName(replay);
  runUncalledCode(replay);
  noteDeprecatedDefs(graph, replay.loader.loaded);
  graph.order.isComplete = true;
  for (const library of libraries) library.settle?.(graph);
  replay.procs.length = 0;
  const faults = new Map<SourceFile, unknown>([...(graph.layer?.faults ?? NONE), ...replay.loader.faults]);
  return { graph, libraries, rerun: (statementEdit) => rerun(replay, statementEdit), faults };
}

function newGraph(
  loadPath: LoadPath,
  { rubyVersion, isRubyAssumed, checksGems, missingGems }: Environment,
  tracer: Tracer,
): Graph {
  const graph = Object.assign(new Graph(rubyVersion, loadPath, tracer), { isRubyAssumed, checksGems });
  for (const gem of missingGems) graph.gaps.noteAbsent(gem.replace(/ .*/, ""));
  graph.gaps.missingGems = missingGems;
  const [missing, ...others] = missingGems;
  const subject = others.length > 0 ? `${missing} and ${others.length} more gems were` : `the gem ${missing} was`;
  if (missing) graph.gaps.addAbsentCode(gapOf("missing-gem", `${subject} not found`, undefined));
  return graph;
}

/** Even a layer that was just made is opened from its plain data, so that the cache can make no difference. */
function graphOnLayer(bundle: BundleSource, loadPath: LoadPath, environment: Environment, options: BuildOptions<Macros>): Graph {
  const { rubyVersion, isRubyAssumed, checksGems, missingGems, gems } = environment;
  const boot = bootRequiresOf(loadPath, environment, (path) => bundle.has(path));
  const key = bundle.keyFor(JSON.stringify([rubyVersion, isRubyAssumed, checksGems, missingGems, gems, boot]));
  const graph = openLayer(
    bundle.layerFor(key, () => replayBundle(bundle, boot, environment, options)),
    key,
    bundle,
    options.tracer,
  );
  loadPath.restOn(graph.loadPath);
  graph.loadPath = loadPath;
  return graph;
}

function replayBundle(
  gemFiles: GemFiles,
  boot: readonly string[],
  environment: Environment,
  { librariesFor, pause }: BuildOptions<Macros>,
): StoredLayer {
  const graph = newGraph(new LoadPath(sourceFilesOf(gemFiles), environment.gems), environment, new Tracer());
  const replay = new Replay(graph, librariesFor(graph), undefined, pause);
  const { loader, clock } = replay;
  loader.postponed = new Set();
  const booted = boot.map((path) => graph.loadPath.exactly(path) as SourceFile);
  for (const file of booted) loader.load(file);
  loadWhatGemsName(replay);
  const uncalled = runUncalledCode(replay);
  noteDeprecatedDefs(graph, loader.loaded);
  const faults = new Map(
    [...loader.faults].map(([file, error]) => [file, error instanceof Error ? error.message : String(error)]),
  );
  return storeLayer(graph, { ...uncalled, endTime: clock.now, booted, postponed: [...loader.postponed], faults });
}
