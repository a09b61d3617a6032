import { expect, test, vi } from "vitest";
import manifest from "../client/manifest.json";
import { offerToAgents } from "../client/src/agent-server";

const vscode = vi.hoisted(() => ({
  McpStdioServerDefinition: undefined,
  lm: {},
  version: "1.100.3",
  workspace: {
    workspaceFolders: [
      { name: "shop", uri: { scheme: "file", fsPath: "/shop" } },
      { name: "remote", uri: { scheme: "vfs", fsPath: "/remote" } },
    ],
    getConfiguration: () => new Map([["rubyVersion", "3.3"]]),
  },
}));
vi.mock("vscode", () => vscode);

test("the extension offers the agents' server for each folder on disk, where VS Code can take one", () => {
  expect(offerToAgents("/extension/main.js")).toEqual([]);
  vscode.McpStdioServerDefinition = class {
    constructor(...given) {
      this.given = given;
    }
  };
  vscode.lm.registerMcpServerDefinitionProvider = (id, provider) => [
    id,
    provider.provideMcpServerDefinitions().map(({ given }) => given),
  ];
  expect(offerToAgents("/extension/main.js")).toEqual([]);
  vscode.version = "1.101.0";
  const args = ["/extension/main.js", "mcp", "/shop", "--ruby-version", "3.3"];
  expect(offerToAgents("/extension/main.js")).toEqual([
    [
      manifest.contributes.mcpServerDefinitionProviders[0].id,
      [["Ruby Visibility (shop)", process.execPath, args, { ELECTRON_RUN_AS_NODE: "1" }]],
    ],
  ]);
});
