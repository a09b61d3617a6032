import { setImmediate } from "node:timers/promises";
import {
  type CancellationToken,
  type Connection,
  type Diagnostic,
  DiagnosticSeverity,
  type DocumentDiagnosticReport,
  LSPErrorCodes,
  ResponseError,
  type WorkspaceDiagnosticParams,
  type WorkspaceDiagnosticReport,
} from "vscode-languageserver/node";
import { digestOf } from "../workspace/cache/cache";
import { diagnosticsOf, wholeLine } from "./diagnostics";
import { canonicalUri, uriOfPath } from "./uris";
import type { Member, Workspace } from "./workspace";

/** Closed files wait for a pause in the typing. */
const CLOSED_FILES_DELAY_MS = 250;

/** Long work lets other messages in this often. */
const SLICE_MS = 15;

/** A client may drop a report on a document that it is still closing, so that one is sent more than once. */
const REPORTS_AFTER_CLOSING = 3;

export interface PublisherOptions {
  /** A client is pushed to or pulls, never both. */
  mode: "push" | "pull";
  canRefresh: boolean;
  reportsClosedFiles(): boolean;
  /** Undefined where a newer edit cancelled the work. */
  cancellable<Result>(work: () => Result): Result | undefined;
}

/** Keeps a client's diagnostics up to date: the edited file first, then the other open ones, then the rest. */
export class Publisher {
  private revision = 0;
  private isScheduled = false;
  private timer: NodeJS.Timeout | undefined;
  private readonly edited = new Set<string>();
  /** By canonical URI, what was last pushed, where that was not empty. */
  private readonly pushed = new Map<string, { uri: string; json: string }>();
  /** What each open document was last given. */
  private readonly pulled = new Map<string, string>();
  /** The documents that may still show what was pulled for them, with how many full reports each is owed once it is closed. */
  private readonly owed = new Map<string, number>();
  private needsRefresh = false;
  private closed: { revision: number; diagnostics: Map<string, Diagnostic[]> } | undefined;

  constructor(
    private readonly connection: Connection,
    private readonly workspace: Workspace,
    private readonly options: PublisherOptions,
  ) {}

  /** With a URI, that document was edited or opened. */
  changed(uri?: string): void {
    this.revision++;
    if (this.options.mode === "pull") {
      if (this.options.canRefresh) this.refreshLater(uri);
      return;
    }
    if (uri !== undefined) this.edited.add(canonicalUri(uri));
    clearTimeout(this.timer);
    if (this.isScheduled) return;
    this.isScheduled = true;
    this.guarded(() => this.pushOpen());
  }

  /** Some clients pull again only for the document that was edited. */
  private refreshLater(edited: string | undefined): void {
    this.needsRefresh ||= edited === undefined;
    const isOutdated = ([uri, json]: [string, string]): boolean => {
      const member = this.workspace.documentAt(uri) && this.workspace.memberAt(uri);
      return member !== undefined && JSON.stringify(this.diagnosticsUnlessEdited(member)) !== json;
    };
    const refresh = async (): Promise<void> => {
      const isDue = this.needsRefresh || [...this.pulled].some(isOutdated);
      this.needsRefresh = false;
      if (isDue) await this.connection.languages.diagnostics.refresh();
    };
    this.later(refresh, this.needsRefresh ? 0 : CLOSED_FILES_DELAY_MS);
  }

  stop(): void {
    this.revision++;
    clearTimeout(this.timer);
  }

  async pullDocument(uri: string, token: CancellationToken): Promise<DocumentDiagnosticReport> {
    let items: Diagnostic[] | undefined;
    while (!items) {
      await untilDone(this.workspace.memberAt(uri)?.live.settled, token);
      const member = this.workspace.memberAt(uri);
      items = member ? this.diagnosticsUnlessEdited(member) : [];
      if (!items) await setImmediate();
    }
    for (const each of this.pulled.keys()) if (!this.workspace.documentAt(each)) this.pulled.delete(each);
    this.pulled.set(canonicalUri(uri), JSON.stringify(items));
    this.owed.set(canonicalUri(uri), REPORTS_AFTER_CLOSING);
    return { kind: "full", items };
  }

  async pullWorkspace(
    { previousResultIds }: WorkspaceDiagnosticParams,
    token: CancellationToken,
  ): Promise<WorkspaceDiagnosticReport> {
    let found: Map<string, Diagnostic[]> | undefined;
    while (!found) {
      await untilDone(Promise.all(this.workspace.all.map(({ settled }) => settled)), token);
      found = await this.sweepClosed();
      if (!found) await setImmediate();
    }
    const previous = new Map(previousResultIds.map(({ uri, value }) => [canonicalUri(uri), value]));
    const uris = [...new Set([...found.keys(), ...previous.keys(), ...this.owed.keys()])].filter(
      (uri) => !this.workspace.documentAt(uri),
    );
    return {
      items: uris.map((uri) => {
        const items = found.get(uri) ?? [];
        const resultId = digestOf(JSON.stringify(items));
        const owed = this.owed.get(uri) ?? 0;
        if (owed > 1) this.owed.set(uri, owed - 1);
        else this.owed.delete(uri);
        return owed === 0 && previous.get(uri) === resultId
          ? { kind: "unchanged", uri, version: null, resultId }
          : { kind: "full", uri, version: null, resultId, items };
      }),
    };
  }

  private async pushOpen(): Promise<void> {
    // Edits that have already arrived are taken in first.
    await setImmediate();
    this.isScheduled = false;
    const { revision, workspace } = this;
    const isEdited = ({ uri }: { uri: string }): number => Number(this.edited.has(canonicalUri(uri)));
    for (const document of workspace.documents.sort((left, right) => isEdited(right) - isEdited(left))) {
      const member = workspace.memberAt(document.uri);
      if (!member?.live.isIndexed) continue;
      const diagnostics = this.diagnosticsUnlessEdited(member);
      if (!diagnostics) return this.changed();
      this.push(document.uri, diagnostics, document.version, this.edited.delete(canonicalUri(document.uri)));
      await setImmediate();
      if (revision !== this.revision) return;
    }
    this.later(() => this.pushClosed(), CLOSED_FILES_DELAY_MS);
  }

  private async pushClosed(): Promise<void> {
    const found = await this.sweepClosed();
    if (!found) return;
    for (const [uri, diagnostics] of found) this.push(uri, diagnostics);
    for (const [key, { uri }] of this.pushed) if (!found.has(key) && !this.workspace.documentAt(uri)) this.push(uri, []);
  }

  /** The closed files that have diagnostics. Undefined if an edit came in between. */
  private async sweepClosed(): Promise<Map<string, Diagnostic[]> | undefined> {
    const { revision, workspace } = this;
    if (this.closed?.revision === revision) return this.closed.diagnostics;
    const diagnostics = new Map<string, Diagnostic[]>();
    let sliceEnd = performance.now() + SLICE_MS;
    for (const live of workspace.all) {
      const { settingsError } = live;
      if (settingsError)
        diagnostics.set(uriOfPath(settingsError.file), [
          wholeLine(settingsError.line - 1, settingsError.reason, DiagnosticSeverity.Error),
        ]);
      const { unreadLockFile } = live.project.configuration.bundle;
      if (unreadLockFile)
        diagnostics.set(uriOfPath(unreadLockFile.file), [
          wholeLine(unreadLockFile.line, `This file cannot be read: ${unreadLockFile.message}`, DiagnosticSeverity.Information),
        ]);
      for (const member of live.isIndexed && this.options.reportsClosedFiles() ? workspace.closedMembersOf(live) : []) {
        const found = this.diagnosticsUnlessEdited(member);
        if (!found) return undefined;
        if (found.length > 0) diagnostics.set(workspace.uriOf(member), found);
        if (performance.now() < sliceEnd) continue;
        await setImmediate();
        if (revision !== this.revision) return undefined;
        sliceEnd = performance.now() + SLICE_MS;
      }
    }
    this.closed = { revision, diagnostics };
    return diagnostics;
  }

  private diagnosticsUnlessEdited(member: Member): Diagnostic[] | undefined {
    return this.options.cancellable(() => diagnosticsOf(this.workspace, member));
  }

  private push(uri: string, diagnostics: Diagnostic[], version?: number, isAwaited = false): void {
    const [key, json] = [canonicalUri(uri), JSON.stringify(diagnostics)];
    if (!isAwaited && (this.pushed.get(key)?.json ?? "[]") === json) return;
    if (diagnostics.length > 0) this.pushed.set(key, { uri, json });
    else this.pushed.delete(key);
    this.guarded(() => this.connection.sendDiagnostics({ uri, diagnostics, ...(version !== undefined && { version }) }));
  }

  private later(work: () => Promise<unknown>, delay: number): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.guarded(work), delay);
  }

  private guarded(work: () => Promise<unknown>): void {
    work().catch((error) =>
      this.connection.console.error(error instanceof Error ? (error.stack ?? error.message) : String(error)),
    );
  }
}

/** Waits for work, unless the request is cancelled first. */
export function untilDone(work: Promise<unknown> | undefined, token: CancellationToken): Promise<void> {
  return new Promise((resolve, reject) => {
    const cancel = (): void => reject(new ResponseError(LSPErrorCodes.RequestCancelled, "The request was cancelled."));
    if (token.isCancellationRequested) return cancel();
    const listener = token.onCancellationRequested(cancel);
    Promise.resolve(work).then(() => resolve(listener.dispose()), reject);
  });
}
