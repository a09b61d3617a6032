import { delimiter } from "node:path";
import * as vscode from "vscode";

/** What VS Code has had since 1.101. The extension is built against an older one. */
interface McpApi {
  McpStdioServerDefinition?: new (label: string, command: string, args: string[], env: Record<string, string>) => object;
  lm?: {
    registerMcpServerDefinitionProvider?(
      id: string,
      provider: { onDidChangeMcpServerDefinitions: vscode.Event<unknown>; provideMcpServerDefinitions(): object[] },
    ): vscode.Disposable;
  };
}

/** Offers `ruby-visibility mcp` to the editor's coding agents, once for each folder. */
export function offerToAgents(script: string): vscode.Disposable[] {
  // 1.100 has these names as a proposal, and throws when an ordinary extension uses them.
  if (vscode.version.localeCompare("1.101", "en", { numeric: true }) < 0) return [];
  const { McpStdioServerDefinition, lm } = vscode as McpApi;
  if (!McpStdioServerDefinition || !lm?.registerMcpServerDefinitionProvider) return [];
  const definitionFor = ({ name, uri }: vscode.WorkspaceFolder): object => {
    const settings = vscode.workspace.getConfiguration("rubyVisibility");
    const [version, gemPaths] = [settings.get<string>("rubyVersion"), settings.get<string[]>("gemPaths") ?? []];
    const args = [script, "mcp", uri.fsPath, ...(version ? ["--ruby-version", version] : [])];
    const gems = gemPaths.length > 0 && { GEM_PATH: [...gemPaths, process.env.GEM_PATH ?? []].flat().join(delimiter) };
    // VS Code's own runtime, so that no Node need be installed.
    return new McpStdioServerDefinition(`Ruby Visibility (${name})`, process.execPath, args, {
      ELECTRON_RUN_AS_NODE: "1",
      ...gems,
    });
  };
  return [
    lm.registerMcpServerDefinitionProvider("rubyVisibility.mcp", {
      onDidChangeMcpServerDefinitions: vscode.workspace.onDidChangeWorkspaceFolders,
      provideMcpServerDefinitions: () =>
        (vscode.workspace.workspaceFolders ?? []).filter(({ uri }) => uri.scheme === "file").map(definitionFor),
    }),
  ];
}
