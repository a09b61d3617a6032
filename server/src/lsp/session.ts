import type { CodeAction, Command } from "vscode-languageserver/node";
import {
  type ClientCapabilities,
  CodeLensRefreshRequest,
  type Connection,
  DidChangeConfigurationNotification,
  type InitializeParams,
  type InitializeResult,
  MarkupKind,
  TextDocumentSyncKind,
} from "vscode-languageserver/node";
import { Cache, defaultCacheFolder } from "../workspace/cache/cache";
import { spelledAsOnDisk } from "../workspace/files/paths";
import { Commit } from "../workspace/git/git";
import type { Surroundings } from "../workspace/project/live-project";
import { VERSION } from "../workspace/runtime/assets";
import { ACTION_KINDS, APPLY_EDIT } from "./code-actions";
import { SOURCE } from "./diagnostics";
import { DiskWatch } from "./disk-watch";
import type { Interruptions } from "./interruptions";
import { type Preferences, readPreferences, SECTION } from "./preferences";
import { Publisher } from "./publisher";
import { Status } from "./status";
import { pathOfUri } from "./uris";
import { Workspace } from "./workspace";

const TYPING_PAUSE_MS = 1500;

/** All that the server holds between `initialize` and `shutdown`. */
export class Session {
  readonly workspace: Workspace;
  readonly publisher: Publisher;
  readonly disk: DiskWatch;
  preferences: Preferences;
  private readonly capabilities: ClientCapabilities;
  private folders: string[];
  private readonly isPulling: boolean;
  /** Those in the first settings, which come before anything may be sent. */
  private readonly untoldMistakes: string[];
  private readonly status: Status;
  private pause: NodeJS.Timeout | undefined;

  constructor(
    private readonly connection: Connection,
    params: InitializeParams,
    parser: Surroundings["parser"],
    readonly interruptions: Interruptions,
  ) {
    const { capabilities, initializationOptions, workspaceFolders, rootUri, rootPath } = params;
    this.capabilities = capabilities;
    // Neovim pulls for the edited buffer alone, and a client that can't be told to pull again would go stale.
    const cannotRefresh = !capabilities.workspace?.diagnostics?.refreshSupport || params.clientInfo?.name === "Neovim";
    const needsPush = cannotRefresh || initializationOptions?.wantsPush === true;
    this.isPulling =
      Boolean(capabilities.textDocument?.diagnostic) && !(capabilities.textDocument?.publishDiagnostics && needsPush);
    ({ preferences: this.preferences, mistakes: this.untoldMistakes } = readPreferences(initializationOptions));
    const uris =
      Array.isArray(workspaceFolders) && workspaceFolders.length > 0
        ? workspaceFolders.map(({ uri }) => uri)
        : rootUri
          ? [rootUri]
          : [];
    this.folders = uris.length === 0 && rootPath ? [spelledAsOnDisk(rootPath)] : uris.flatMap((uri) => pathOfUri(uri) ?? []);

    const status = new Status(connection, initializationOptions?.wantsStatus === true, () => this.workspace.all);
    this.status = status;
    this.workspace = new Workspace({
      parser,
      cache: new Cache(defaultCacheFolder()),
      overrides: () => ({
        rubyVersion: this.preferences.rubyVersion || undefined,
        gemPaths: this.preferences.gemPaths,
        rules: this.preferences.rules,
      }),
      isForEditor: true,
      onPause: interruptions.pause,
      baseOf: ({ root, extent }) =>
        extent.kind === "folder" && this.preferences.changesSinceHead ? Commit.head(root) : undefined,
      onFailure: ({ root }, error) => connection.console.log(`${root}: ${error instanceof Error ? error.stack : error}`),
      log: (line) => connection.console.log(line),
      onIndexing: (live) => status.startIndexing(live),
      onChange: (live) => {
        status.update(live);
        if (this.preferences.codeLens) this.refreshLenses();
        this.publisher.changed();
      },
    });
    this.publisher = new Publisher(connection, this.workspace, {
      mode: this.isPulling ? "pull" : "push",
      canRefresh: capabilities.workspace?.diagnostics?.refreshSupport === true,
      reportsClosedFiles: () => this.preferences.closedFiles,
      cancellable: (work) => interruptions.cancellable(work),
    });
    this.disk = new DiskWatch(this.workspace);
  }

  get takesMarkdown(): boolean {
    return this.capabilities.textDocument?.hover?.contentFormat?.includes(MarkupKind.Markdown) === true;
  }

  get confirmsEdits(): boolean {
    const edits = this.capabilities.workspace?.workspaceEdit;
    return Boolean(edits?.documentChanges && edits.changeAnnotationSupport);
  }

  /** An older client takes a fix only as a command, which has the server ask it to apply the edit. */
  actionsAsTaken(actions: CodeAction[]): (CodeAction | Command)[] {
    const { textDocument, workspace } = this.capabilities;
    if (textDocument?.codeAction?.codeActionLiteralSupport) return actions;
    return workspace?.applyEdit ? actions.map(({ title, edit }) => ({ title, command: APPLY_EDIT, arguments: [edit] })) : [];
  }

  get introduction(): InitializeResult {
    return {
      serverInfo: { name: SOURCE, version: VERSION },
      capabilities: {
        textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental, save: true },
        hoverProvider: true,
        definitionProvider: true,
        referencesProvider: true,
        renameProvider: this.capabilities.textDocument?.rename?.prepareSupport ? { prepareProvider: true } : true,
        callHierarchyProvider: true,
        typeHierarchyProvider: true,
        codeLensProvider: { resolveProvider: true },
        ...(this.capabilities.textDocument?.codeAction?.codeActionLiteralSupport
          ? { codeActionProvider: { codeActionKinds: ACTION_KINDS } }
          : { codeActionProvider: true, executeCommandProvider: { commands: [APPLY_EDIT] } }),
        workspace: { workspaceFolders: { supported: true, changeNotifications: true } },
        ...(this.isPulling && {
          diagnosticProvider: { identifier: SOURCE, interFileDependencies: true, workspaceDiagnostics: true },
        }),
      },
    };
  }

  start(): void {
    const { workspace } = this.capabilities;
    this.status.tellOf(this, this.untoldMistakes);
    this.workspace.setFolders(this.folders);
    void this.disk.start(this.connection, workspace?.didChangeWatchedFiles?.dynamicRegistration === true);
    if (workspace?.didChangeConfiguration?.dynamicRegistration)
      this.connection.client.register(DidChangeConfigurationNotification.type, { section: SECTION }).catch(() => undefined);
    void this.refreshPreferences(undefined);
  }

  changeFolders(added: readonly string[], removed: readonly string[]): void {
    const gone = removed.map(pathOfUri);
    this.folders = [...this.folders.filter((folder) => !gone.includes(folder)), ...added.flatMap((uri) => pathOfUri(uri) ?? [])];
    this.workspace.setFolders(this.folders);
    this.publisher.changed();
  }

  /** `sent` is what a client that cannot be asked sends with its notification. */
  async refreshPreferences(sent: unknown): Promise<void> {
    const asked: unknown = this.capabilities.workspace?.configuration
      ? await this.connection.workspace.getConfiguration(SECTION).catch(() => undefined)
      : undefined;
    const given = [asked, sent].find((each) => typeof each === "object" && each !== null && Object.keys(each).length > 0);
    if (given === undefined) return;
    const { preferences, mistakes } = readPreferences(given);
    this.status.tellOf(this, mistakes);
    if (JSON.stringify(preferences) === JSON.stringify(this.preferences)) return;
    if (preferences.codeLens !== this.preferences.codeLens) this.refreshLenses();
    this.preferences = preferences;
    for (const live of this.workspace.all) live.reconfigure();
  }

  /** What was held back of the word under the cursor is shown after a pause. */
  awaitPause(): void {
    clearTimeout(this.pause);
    this.pause = setTimeout(() => this.endTyping({ isSaved: false }), TYPING_PAUSE_MS);
  }

  endTyping({ isSaved }: { isSaved: boolean }): void {
    for (const live of this.workspace.all) {
      const { typing } = live;
      live.typing = typing && !isSaved ? { ...typing, hasPaused: true } : undefined;
      if (typing?.hasHeldBack) this.publisher.changed();
    }
  }

  private refreshLenses(): void {
    if (this.capabilities.workspace?.codeLens?.refreshSupport)
      this.connection.sendRequest(CodeLensRefreshRequest.type).catch(() => undefined);
  }

  stop(): void {
    clearTimeout(this.pause);
    this.disk.stop();
    this.workspace.dispose();
    this.publisher.stop();
  }
}
