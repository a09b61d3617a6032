// Runs on Windows's Node, as the parent that gives the product its pipes. It writes what it saw to a file.
const { spawn, spawnSync } = require("node:child_process");
const { readFileSync, writeFileSync } = require("node:fs");
const { join, resolve } = require("node:path");
const { pathToFileURL } = require("node:url");
const { createMessageConnection, StreamMessageReader, StreamMessageWriter } = require("vscode-jsonrpc/node");

const [command, top] = process.argv.slice(2).map((path) => resolve(path));
const project = join(top, "Shop");
const others = Object.entries(process.env).filter(([name]) => name.toUpperCase() !== "PATH");
const env = { ...Object.fromEntries(others), Path: join(top, "Ruby", "bin"), LOCALAPPDATA: join(top, "cache") };

function check(cwd, ...args) {
  const { stdout } = spawnSync(process.execPath, [command, "check", "--format", "json", ...args], { cwd, env });
  return JSON.parse(stdout).diagnostics.map(({ path, line }) => `${path}:${line}`);
}

async function serve() {
  const server = spawn(process.execPath, [command, "--stdio"], { env });
  const connection = createMessageConnection(new StreamMessageReader(server.stdout), new StreamMessageWriter(server.stdin));
  connection.listen();
  const shouted = (path) =>
    pathToFileURL(join(project, path))
      .href.replace(/\/\w:/, (drive) => `/${drive[1].toLowerCase()}%3A`)
      .replace("Shop", "SHOP");
  const open = (uri, text) =>
    connection.sendNotification("textDocument/didOpen", { textDocument: { uri, languageId: "ruby", version: 1, text } });
  const ask = (method, uri, line, character) =>
    connection.sendRequest(`textDocument/${method}`, { textDocument: { uri }, position: { line, character }, context: {} });
  await connection.sendRequest("initialize", { processId: null, rootUri: shouted(""), capabilities: {} });
  await connection.sendNotification("initialized", {});
  const uri = shouted("LIB/Bill.rb");
  await open(uri, readFileSync(join(project, "lib/bill.rb"), "utf8"));
  await ask("references", uri, 1, 10);
  const [inGem] = await ask("definition", uri, 1, 10);
  await open(inGem.uri, readFileSync(decodeURIComponent(inGem.uri.slice("file:///".length)), "utf8"));
  const callers = await ask("references", inGem.uri, 1, 8);
  server.kill();
  return { definition: inGem.uri.split("/").at(-1), callers: callers.map((each) => each.uri === uri) };
}

serve().then((served) => {
  const seen = {
    served,
    whole: check(project),
    otherCase: check(project, "LIB\\BILL.rb"),
    otherDrive: check(project, join(project, "lib").toLowerCase()),
    baseline: check(project, "--baseline", "accepted.json"),
  };
  writeFileSync(join(top, "seen.json"), JSON.stringify(seen));
  process.exit(0);
});
