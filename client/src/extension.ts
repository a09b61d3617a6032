import { commands, type ExtensionContext, window, workspace } from "vscode";
import { LanguageClient, type Location, type Position, State, TransportKind } from "vscode-languageclient/node";
import { offerToAgents } from "./agent-server";
import { registerMethodTable } from "./method-table";
import { StatusItem } from "./status-item";

const LANGUAGES = ["ruby", "erb", "html.erb", "haml", "slim"];

let client: LanguageClient | undefined;

export async function activate(context: ExtensionContext): Promise<void> {
  const log = window.createOutputChannel("Ruby Visibility", { log: true });
  const status = new StatusItem(LANGUAGES);
  // Forked from VS Code's own runtime, so that no Node need be installed.
  const server = { module: context.asAbsolutePath("dist/ruby-visibility.js"), transport: TransportKind.ipc };
  const started = new LanguageClient("rubyVisibility", "Ruby Visibility", server, {
    documentSelector: [
      ...LANGUAGES.flatMap((language) => ["file", "untitled"].map((scheme) => ({ language, scheme }))),
      { scheme: "file", pattern: "**/*.{erb,haml,slim,jbuilder}" },
    ],
    initializationOptions: () => ({
      wantsStatus: true,
      // The client library pulls only for what is in a tab, and never clears what it pulled.
      wantsPush: true,
      ...JSON.parse(JSON.stringify(workspace.getConfiguration("rubyVisibility"))),
    }),
    outputChannel: log,
  });
  client = started;
  context.subscriptions.push(
    log,
    status,
    started.onNotification("rubyVisibility/status", (update) => status.show(update)),
    started.onDidChangeState(({ newState }) => newState === State.Stopped && status.showStopped()),
    commands.registerCommand("rubyVisibility.restart", () => (started.isRunning() ? started.restart() : started.start())),
    commands.registerCommand("rubyVisibility.showLog", () => log.show()),
    commands.registerCommand("rubyVisibility.showCallers", (uri: string, position: Position, callers: Location[]) => {
      const { asUri, asPosition, asLocation } = started.protocol2CodeConverter;
      return commands.executeCommand("editor.action.showReferences", asUri(uri), asPosition(position), callers.map(asLocation));
    }),
    ...registerMethodTable(started),
    ...offerToAgents(server.module),
  );
  await started.start();
}

export function deactivate(): Promise<void> | undefined {
  return client?.isRunning() ? client.stop() : undefined;
}
