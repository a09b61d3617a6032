import { statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { Cache, defaultCacheFolder } from "../workspace/cache/cache";
import { findRoot, isInside, spelledAsOnDisk } from "../workspace/files/paths";
import { Base } from "../workspace/git/base";
import { Commit } from "../workspace/git/git";
import type { IndexingOptions } from "../workspace/project/indexing";
import { Project } from "../workspace/project/project";
import type { FileLine, Selection } from "../workspace/questions";
import { causeOf, InputError } from "../workspace/runtime/errors";
import type { Overrides } from "../workspace/settings/configuration";
import { configure } from "../workspace/settings/configuration";
import { SettingsError } from "../workspace/settings/settings";
import { toJson } from "./formats/results";
import { ProgressLine, print, printLines, shown } from "./terminal";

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

/** The paths that lie in one project. */
export interface Group {
  root: string;
  isLoose: boolean;
  named: string[];
}

/** A command's result, for a program and for a person. */
export interface Answer<Json = object> {
  json: Json;
  lines: string[];
}

/** Gives the indexed project that holds a path, and compares it with a revision if one is asked for. */
export type Opener = (path: string, revision?: Revision) => Promise<Project>;

/** An optional one is left out where there is no repository, or no commit yet. */
export interface Revision {
  name: string;
  isOptional: boolean;
}

export function commitOf(root: string, revision: Revision | undefined): Commit | undefined {
  try {
    return revision && Commit.baseOf(root, revision.name);
  } catch (error) {
    if (revision?.isOptional && error instanceof InputError) return undefined;
    throw error;
  }
}

/** A file outside any project stands with those that it requires. */
export function groupsOf(paths: readonly string[]): Group[] {
  const groups = new Map<string, Group>();
  for (const path of paths.length > 0 ? paths : ["."]) {
    const absolute = spelledAsOnDisk(resolve(path));
    const folder = isFolder(path) ? absolute : dirname(absolute);
    const found = findRoot(folder) ?? (isInside(process.cwd(), absolute) ? spelledAsOnDisk(process.cwd()) : undefined);
    const [root, isLoose] = [found ?? folder, !found && folder !== absolute];
    const group = groups.get(`${isLoose} ${root}`) ?? { root, isLoose, named: [] };
    group.named.push(absolute);
    groups.set(`${isLoose} ${root}`, group);
  }
  return [...groups.values()];
}

export function overridesOf(flags: ProjectFlags): Overrides {
  return {
    rubyVersion: flags.rubyVersion,
    baseline: flags.baseline && resolve(flags.baseline),
    only: flags.only,
    checksGems: flags.gems,
    isOfChange: flags.since !== undefined,
    cache: cacheOf(flags),
  };
}

/** The projects that hold the given paths. */
export function selectionsOf(paths: readonly string[], flags: ProjectFlags): Selection[] {
  const overrides = overridesOf(flags);
  try {
    return groupsOf(paths).map(({ root, isLoose, named }) => ({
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

async function openProject(flags: ProjectFlags, path: string, revision?: Revision): Promise<Project> {
  const { project } = selectionsOf([path], flags)[0] as Selection;
  const progress = new ProgressLine();
  const indexing = await project.read(indexingOptionsOf(flags, progress));
  await project.index(indexing);
  indexing.updateCache();
  const commit = commitOf(project.root, revision);
  if (commit) await project.compareWith(new Base(project, commit, indexingOptionsOf(flags, progress)));
  progress.clear();
  return project;
}

/** Runs a command that asks one question, and prints its answer. */
export async function answerOnce(
  flags: ProjectFlags & { format: "text" | "json" },
  ask: (open: Opener) => Promise<Answer>,
): Promise<void> {
  const { json, lines } = await ask((path, revision) => openProject(flags, path, revision));
  if (flags.format === "json") print(toJson(json));
  else printLines(lines);
}

export function printableLine(project: Project, at: FileLine | undefined): { path: string | null; line: number | null } {
  return at ? { path: shown(project.absoluteOf(at.path)), line: at.line } : { path: null, line: null };
}

export function showLine(project: Project, { path, line }: FileLine): string {
  return `${shown(project.absoluteOf(path))}:${line}`;
}
