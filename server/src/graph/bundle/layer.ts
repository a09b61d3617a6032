import type { Facts } from "../../syntax/facts";
import type { Node } from "../../syntax/nodes";
import type { Store } from "../../syntax/source-file";
import { SourceFile } from "../../syntax/source-file";
import { ModuleKeys } from "../changes/keys";
import type { Graph } from "../graph";
import type { RubyModule } from "../model/modules";
import type { StoredRecords, Tracer } from "../records/traces";
import { restoreRecords } from "../records/traces";
import type { UncalledCode } from "../replay/uncalled-code";
import type { Frozen } from "./format";
import { forEachNodeOf } from "./format";
import { freeze } from "./freeze";
import type { NameFilter } from "./name-filter";
import { filterOfCalls, filterOfMethods } from "./name-filter";
import { Thawer } from "./thaw";

/** The files of the gems that stand in the bundle layer. */
export interface GemFiles {
  /** Sorted. */
  readonly paths: readonly string[];
  factsOf(path: string): Facts;
}

/** The graph as the bundle alone leaves it. Plain data: the cache stores it, and each graph of the project starts from a copy. */
export interface StoredLayer extends Names {
  frozen: Frozen;
}

/** What would otherwise take a look at every file of the bundle. */
interface Names {
  calledInLoaded: NameFilter;
  calledInUnloaded: NameFilter;
  definedInUnloaded: NameFilter;
}

/** What the bundle's replay leaves for the project's, beside the graph. */
export interface Leftovers extends UncalledCode {
  endTime: number;
  /** The files that the project requires as it boots. */
  booted: SourceFile[];
  /** The files that build on a class of the application, in the order in which they were asked for. */
  postponed: SourceFile[];
  faults: Map<SourceFile, string>;
}

export interface Layer extends Leftovers, Names {
  /** Tells it from any other. */
  key: string;
  modulesByKey: Map<string, RubyModule[]>;
  /** Those that have been reached so far. No other can have changed. */
  thawedModules: readonly RubyModule[];
}

interface Root {
  graph: Graph;
  leftovers: Leftovers;
  modulesByKey: Layer["modulesByKey"];
  records: Map<SourceFile, StoredRecords>;
}

export function sourceFilesOf(gemFiles: GemFiles, onDecoded: Store["onDecoded"] = () => undefined): SourceFile[] {
  const store = { factsOf: ({ path }: SourceFile) => gemFiles.factsOf(path), onDecoded };
  return gemFiles.paths.map((path) => new SourceFile(path, "gem", undefined, store));
}

export function storeLayer(graph: Graph, leftovers: Leftovers): StoredLayer {
  const { files } = graph.loadPath;
  const unloaded = files.filter((file) => !graph.loaded.has(file));
  graph.loadPath.forgetAnswers();
  const root: Root = { graph, leftovers, modulesByKey: setModulesAside(graph), records: recordsIn(files) };
  return {
    frozen: freeze(root, files, graph.tracer),
    calledInLoaded: filterOfCalls(graph.loaded),
    calledInUnloaded: filterOfCalls(unloaded),
    definedInUnloaded: filterOfMethods(unloaded),
  };
}

/** A graph of its own, to which the project can be added. */
export function openLayer({ frozen, ...names }: StoredLayer, key: string, gemFiles: GemFiles, tracer: Tracer): Graph {
  const files = sourceFilesOf(gemFiles, (file) => {
    const stored = records.get(file);
    if (stored) restoreRecords(stored);
  });
  const thawer = new Thawer(frozen, files, tracer);
  const { graph, leftovers, modulesByKey, records } = thawer.root as Root;
  graph.layer = { ...leftovers, ...names, key, modulesByKey, thawedModules: thawer.modules };
  return graph;
}

/** Takes the modules out of every list that would thaw them all at once. */
function setModulesAside(graph: Graph): Layer["modulesByKey"] {
  const { byKey } = new ModuleKeys(graph, false);
  for (const [key, modules] of byKey) {
    for (const module of modules) {
      module.key = key;
      module.setDescendantsAside();
    }
  }
  graph.modules.length = 0;
  return byKey;
}

/** The replay's records stand on the nodes, which are decoded anew. */
function recordsIn(files: readonly SourceFile[]): Root["records"] {
  const records: Root["records"] = new Map();
  for (const file of files.filter(({ isDecoded }) => isDecoded)) {
    const own: StoredRecords = { traces: new Map(), moments: new Map() };
    const add = (node: Node): void => {
      if (node.trace) own.traces.set(node, node.trace);
      if (node.moment) own.moments.set(node, node.moment);
    };
    for (let unit = 0; unit <= file.defs.length; unit++) if (file.unit(unit)?.body !== null) forEachNodeOf(file, unit, add);
    records.set(file, own);
  }
  return records;
}
