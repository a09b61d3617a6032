import { splitWords } from "../syntax/facts";
import type { StatementEdit } from "../syntax/patch";
import { byPath, type SourceFile } from "../syntax/source-file";
import { gapOf } from "./gaps/gap";
import { Graph } from "./graph";
import { type Gem, LoadPath } from "./loading/load-path";
import type { TableReads } from "./records/table-reads";
import type { Tracer } from "./records/traces";
import { rerun } from "./replay/edits/rerun";
import type { Macros } from "./replay/host";
import { Replay } from "./replay/replay";
import { runUncalledCode } from "./replay/uncalled-code";

/** What the graph needs to know beside the files. */
export interface Environment {
  rubyVersion: string;
  gems: readonly Gem[];
  /** Those of the lock file that were not found. */
  missingGems: readonly string[];
  hasNativeCode: boolean;
  /** Nothing in the project says which Ruby it runs on. */
  isRubyAssumed: boolean;
  /** The gems' own calls are judged too. */
  checksGems: boolean;
}

export interface Build {
  graph: Graph;
  /** Changes the graph in place, or says why it takes a new one. */
  rerun(statementEdit: StatementEdit): string | undefined;
  /** Files that the replay could not finish. */
  faults: Map<SourceFile, unknown>;
}

export interface BuildOptions {
  tracer: Tracer;
  /** Where edits of definitions are expected. */
  reads: TableReads | undefined;
  pause(): void;
  /** It serves again, if the files and the gems are the same. */
  formerPath: LoadPath | undefined;
}

export function buildGraph(
  files: Iterable<SourceFile>,
  environment: Environment,
  libraries: readonly Macros[],
  { tracer, reads, pause, formerPath }: BuildOptions,
): Build {
  const sorted = [...files].sort(byPath);
  const own = sorted.filter(({ origin }) => origin === "project");
  const graph = new Graph(
    environment.rubyVersion,
    formerPath?.isOf(sorted, environment.gems) ? formerPath : new LoadPath(sorted, environment.gems),
    tracer,
  );
  graph.isRubyAssumed = environment.isRubyAssumed;
  for (const gem of environment.missingGems) graph.gaps.noteAbsent(gem.replace(/ .*/, ""));
  const [missing, ...others] = environment.missingGems;
  const subject = others.length > 0 ? `${missing} and ${others.length} more gems were` : `the gem ${missing} was`;
  if (missing) graph.gaps.addAbsentCode(gapOf("missing-gem", `${subject} not found`, undefined));
  if (environment.hasNativeCode)
    graph.gaps.addNativeCode(gapOf("native-extension", "the project's extension in C may define methods", undefined));

  const replay = new Replay(graph, libraries, reads, pause);
  replay.recordsGems = environment.checksGems;
  replay.loader.loadAll(own);
  // A library whose constants only methods name is loaded by the time that they run.
  for (const { facts } of own)
    for (const path of splitWords(facts.constantPaths)) if (graph.isYetToLoad(path)) replay.module(path);
  for (const library of libraries) library.finish?.(replay);
  // What a gem's methods name comes by an `autoload` or a computed path. The set grows as it is walked.
  for (const file of graph.loaded) if (file.origin === "gem") loadNamedBy(replay, file);
  runUncalledCode(replay);
  graph.order.isComplete = true;
  replay.procs.length = 0;
  return { graph, rerun: (statementEdit) => rerun(replay, statementEdit), faults: replay.loader.faults };
}

/** Loads each constant that the file names, as seen from each module that it opens. */
function loadNamedBy(replay: Replay, { facts }: SourceFile): void {
  const scopes = ["", ...new Set(facts.declarations.map(({ name }) => `${name}::`))];
  for (const path of splitWords(facts.constantPaths))
    for (const scope of path.startsWith("::") ? [""] : scopes) replay.module(scope + path);
}
