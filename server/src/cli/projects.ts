import { statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { Cache, defaultCacheFolder } from "../workspace/cache/cache";
import { findRoot, isInside, spelledAsOnDisk } from "../workspace/files/paths";
import type { IndexingOptions } from "../workspace/project/indexing";
import { Project } from "../workspace/project/project";
import type { FileLine, Selection } from "../workspace/questions";
import { causeOf, InputError } from "../workspace/runtime/errors";
import { configure } from "../workspace/settings/configuration";
import { SettingsError } from "../workspace/settings/settings";
import { ProgressLine, shown } from "./terminal";

export interface ProjectFlags {
  rubyVersion?: string;
  cache: boolean;
  cacheDir?: string;
  threads?: number;
  baseline?: string;
  only?: string[];
  gems?: boolean;
  since?: string;
}

/** The projects that hold the given paths. A file outside any project stands with those that it requires. */
export function selectionsOf(paths: readonly string[], flags: ProjectFlags): Selection[] {
  const groups = new Map<string, { root: string; isLoose: boolean; named: string[] }>();
  for (const path of paths.length > 0 ? paths : ["."]) {
    const absolute = spelledAsOnDisk(resolve(path));
    const folder = isFolder(path) ? absolute : dirname(absolute);
    const found = findRoot(folder) ?? (isInside(process.cwd(), absolute) ? spelledAsOnDisk(process.cwd()) : undefined);
    const [root, isLoose] = [found ?? folder, !found && folder !== absolute];
    const group = groups.get(`${isLoose} ${root}`) ?? { root, isLoose, named: [] };
    group.named.push(absolute);
    groups.set(`${isLoose} ${root}`, group);
  }
  const overrides = {
    rubyVersion: flags.rubyVersion,
    baseline: flags.baseline && resolve(flags.baseline),
    only: flags.only,
    checksGems: flags.gems,
    isOfChange: flags.since !== undefined,
    cache: cacheOf(flags),
  };
  try {
    return [...groups.values()].map(({ root, isLoose, named }) => ({
      project: new Project(root, configure(root, overrides), { expectsEdits: false, named, isLoose }),
      named,
    }));
  } catch (error) {
    throw error instanceof SettingsError ? new SettingsError(shown(error.file), error.line, error.reason) : error;
  }
}

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch (error) {
    throw new InputError(`${path}: ${causeOf(error)}`);
  }
}

function cacheOf({ cache, cacheDir }: ProjectFlags): Cache | undefined {
  return cache ? new Cache(cacheDir ? resolve(cacheDir) : defaultCacheFolder()) : undefined;
}

export function indexingOptionsOf(flags: ProjectFlags, progress: ProgressLine): IndexingOptions {
  return { cache: cacheOf(flags), threads: flags.threads, onProgress: (done, total) => progress.show("Reading", done, total) };
}

/** The indexed project that holds a path. */
export async function openProject(path: string, flags: ProjectFlags): Promise<Project> {
  const { project } = selectionsOf([path], flags)[0] as Selection;
  const progress = new ProgressLine();
  const indexing = await project.read(indexingOptionsOf(flags, progress));
  await project.index(indexing);
  indexing.updateCache();
  progress.clear();
  return project;
}

export function printableLine(project: Project, at: FileLine | undefined): { path: string | null; line: number | null } {
  return at ? { path: shown(project.absoluteOf(at.path)), line: at.line } : { path: null, line: null };
}

export function showLine(project: Project, { path, line }: FileLine): string {
  return `${shown(project.absoluteOf(path))}:${line}`;
}
