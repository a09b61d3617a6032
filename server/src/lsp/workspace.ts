import { existsSync } from "node:fs";
import { dirname, parse, relative } from "node:path";
import type { TextDocument } from "vscode-languageserver-textdocument";
import { findRoot, isInside, isInVendor, withForwardSlashes } from "../workspace/files/paths";
import { type Extent, LiveProject, type Surroundings } from "../workspace/project/live-project";
import { canonicalUri, pathOfUri, uriOfPath } from "./uris";

/** A file as one project knows it. */
export interface Member {
  live: LiveProject;
  path: string;
}

interface Opened {
  document: TextDocument;
  /** The first reports on it. Projects that are nested in each other all see its edits. */
  members: Member[];
}

/** The projects of the editor's folders and of its open documents, and which of them each URI belongs to. */
export class Workspace {
  private readonly projects = new Map<string, LiveProject>();
  private readonly opened = new Map<string, Opened>();
  private folderKeys: string[] = [];

  constructor(private readonly around: Surroundings) {}

  get all(): LiveProject[] {
    return [...this.projects.values()];
  }

  get documents(): TextDocument[] {
    return [...this.opened.values()].map(({ document }) => document);
  }

  documentAt(uri: string): TextDocument | undefined {
    return this.opened.get(canonicalUri(uri))?.document;
  }

  setFolders(folders: readonly string[]): void {
    this.folderKeys = folders
      .filter((folder) => existsSync(folder))
      .map((folder) => this.projectAt(findRoot(folder) ?? folder, { kind: "folder" }).root);
    const documents = this.documents;
    for (const document of documents) this.close(document.uri, false);
    for (const [key, live] of this.projects) if (!this.folderKeys.includes(key)) this.drop(key, live);
    for (const document of documents) this.open(document);
  }

  open(document: TextDocument): void {
    this.close(document.uri, false);
    const absolute = pathOfUri(document.uri);
    const members =
      absolute === undefined
        ? [this.memberForBuffer(document)]
        : this.projectsFor(absolute).map((live) => ({ live, path: live.project.pathOf(absolute) }));
    this.opened.set(canonicalUri(document.uri), { document, members });
    this.update(document);
  }

  update(document: TextDocument): void {
    for (const { live, path } of this.opened.get(canonicalUri(document.uri))?.members ?? []) live.edit(path, document.getText());
  }

  close(uri: string, dropsUnused = true): void {
    const members = this.opened.get(canonicalUri(uri))?.members ?? [];
    this.opened.delete(canonicalUri(uri));
    for (const { live, path } of members) live.close(path);
    for (const [key, live] of dropsUnused ? this.projects : []) {
      const isNested = live.extent.kind === "folder" && this.folderKeys.some((folder) => isInside(folder, key));
      if (!isNested && live.project.texts.overlays.size === 0) this.drop(key, live);
    }
  }

  /** The project that speaks for a URI, open or not. */
  memberAt(uri: string): Member | undefined {
    const [member] = this.opened.get(canonicalUri(uri))?.members ?? [];
    const absolute = member ? undefined : pathOfUri(uri);
    const live = absolute === undefined ? undefined : this.holdersOf(absolute).find(({ extent }) => extent.kind === "folder");
    return member ?? (live && { live, path: live.project.pathOf(absolute as string) });
  }

  /** As the client spells it, where it has told us. */
  uriOf({ live, path }: Member): string {
    const opened = [...this.opened.values()].find(({ members }) =>
      members.some((each) => each.live === live && each.path === path),
    );
    return opened?.document.uri ?? uriOfPath(live.project.absoluteOf(path));
  }

  /** The closed files on which a project reports, but for those of a project nested in it. */
  closedMembersOf(live: LiveProject): Member[] {
    const { project } = live;
    if (live.extent.kind !== "folder") return [];
    const nested = this.all
      .filter((other) => other !== live && other.extent.kind === "folder" && isInside(live.root, other.root))
      .map(({ root }) => `${project.pathOf(root)}/`);
    const paths = project.ownPaths.filter((path) => !project.texts.overlays.has(path));
    return paths.filter((path) => !nested.some((prefix) => path.startsWith(prefix))).map((path) => ({ live, path }));
  }

  announceChange(): void {
    for (const live of this.all) this.around.onChange(live);
  }

  dispose(): void {
    for (const [key, live] of this.projects) this.drop(key, live);
  }

  /** Innermost first. */
  private holdersOf(absolute: string): LiveProject[] {
    return this.all.filter((live) => live.holds(absolute)).sort((left, right) => right.root.length - left.root.length);
  }

  private projectsFor(absolute: string): LiveProject[] {
    const withGem = this.all.find(({ project }) => project.isInGem(project.pathOf(absolute)));
    if (withGem) return [withGem];
    const root = findRoot(dirname(absolute));
    const outer = this.folderKeys.find((folder) => isInside(folder, absolute));
    const path = outer === undefined ? "" : withForwardSlashes(relative(outer, absolute));
    const isVendored = isInVendor(path) || /(?:^|\/)(?:node_modules|tmp)\//.test(path);
    if (root && !isVendored && (!outer || isInside(outer, root))) this.projectAt(root, { kind: "folder" });
    const holders = this.holdersOf(absolute);
    if (holders.some(({ extent }) => extent.kind === "folder")) return holders.filter(({ extent }) => extent.kind === "folder");
    const own = this.projectAt(
      existsSync(dirname(absolute)) ? dirname(absolute) : parse(absolute).root,
      { kind: "file", absolute },
      absolute,
    );
    return [own, ...holders.filter((live) => live !== own)];
  }

  /** An untitled buffer stands alone: a scratch class must not change the project's findings. */
  private memberForBuffer({ uri, languageId }: TextDocument): Member {
    const live = this.projectAt(parse(process.cwd()).root, { kind: "buffer" }, canonicalUri(uri));
    return {
      live,
      path: `${encodeURIComponent(uri)}.${/erb|eruby/.test(languageId) ? "erb" : (/haml|slim/.exec(languageId)?.[0] ?? "rb")}`,
    };
  }

  private projectAt(root: string, extent: Extent, key = root): LiveProject {
    const known = this.projects.get(key);
    if (known) return known;
    const live = new LiveProject(root, extent, this.around);
    this.projects.set(key, live);
    for (const { document, members } of extent.kind === "folder" ? this.opened.values() : []) {
      const absolute = pathOfUri(document.uri);
      if (absolute === undefined || !live.holds(absolute)) continue;
      members.push({ live, path: live.project.pathOf(absolute) });
      live.edit(live.project.pathOf(absolute), document.getText());
    }
    return live;
  }

  private drop(key: string, live: LiveProject): void {
    live.dispose();
    this.projects.delete(key);
    this.around.onChange(live);
  }
}
