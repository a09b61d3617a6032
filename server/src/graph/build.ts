import type { Restatement } from "../syntax/patch";
import { byPath, type SourceFile } from "../syntax/source-file";
import { Graph } from "./graph";
import { type Gem, LoadPath } from "./loading/load-path";
import { Readings } from "./records/readings";
import type { Tracer } from "./records/traces";
import { restate } from "./replay/edits/rerun";
import type { Macros } from "./replay/host";
import { Replay } from "./replay/replay";
import { runUnplaced } from "./replay/unplaced";

/** What the graph needs to know beside the files. */
export interface Environment {
  rubyVersion: string;
  gems: readonly Gem[];
  hasMissingGems: boolean;
  hasNativeCode: boolean;
}

export interface Build {
  graph: Graph;
  /** Changes the graph in place, or says why it takes a new one. */
  restate(restatement: Restatement): string | undefined;
  /** Files that the replay could not finish. */
  faults: Map<SourceFile, unknown>;
}

export function buildGraph(
  files: Iterable<SourceFile>,
  environment: Environment,
  libraries: readonly Macros[],
  tracer: Tracer,
  expectsEdits: boolean,
): Build {
  tracer.erase();
  const sorted = [...files].sort(byPath);
  const own = sorted.filter(({ origin }) => origin === "project");
  const graph = new Graph(environment.rubyVersion, new LoadPath(sorted, environment.gems), tracer);
  graph.hasUnreadCode = environment.hasMissingGems;
  graph.hasNativeCode = environment.hasNativeCode;

  const replay = new Replay(graph, libraries, expectsEdits ? new Readings() : undefined);
  replay.loader.loadAll(own);
  // A library whose constants only methods name is loaded by the time that they run.
  for (const { facts } of own) for (const path of facts.constantPaths) if (graph.isYetToLoad(path)) replay.module(path);
  for (const library of libraries) library.finish?.(replay);
  runUnplaced(replay);
  graph.order.isComplete = true;
  replay.procs.length = 0;
  return { graph, restate: (restatement) => restate(replay, restatement), faults: replay.loader.faults };
}
