import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { Client } from "@modelcontextprotocol/client";
import { StdioClientTransport } from "@modelcontextprotocol/client/stdio";
import { describe, expect, onTestFinished, test } from "vitest";
import { onDisk } from "./support/bundles";
import {
  COMMAND,
  check,
  commitAll,
  folderWith,
  git,
  IS_WINDOWS,
  isolatedEnvironment,
  run,
  SAFE,
  writeFiles,
} from "./support/folders";
import { Random } from "./support/random";

const ORDER = "class Order\n  def total = 3\nend\n";
const SHOP = {
  Gemfile: "",
  "order.rb": ORDER,
  "bill.rb": "def bill = Order.new.total\n",
  "safe.rb": SAFE,
  "thief.rb": "def steal = Safe.new.code\n",
};

async function agentIn(cwd) {
  const client = new Client({ name: "test", version: "1" });
  await client.connect(
    new StdioClientTransport({ command: process.execPath, args: [COMMAND, "mcp"], cwd, env: isolatedEnvironment() }),
  );
  onTestFinished(() => client.close());
  const call = async (name, input = {}, options = {}) => {
    const { content, structuredContent, isError = false } = await client.callTool({ name, arguments: input }, options);
    const found = structuredContent?.diagnostics?.map(({ path, line, rule }) => `${path}:${line} ${rule}`);
    return { text: content[0].text, json: structuredContent, isError, found };
  };
  return { client, call };
}

test("it has four tools, which only read", async () => {
  const { tools } = await (await agentIn(folderWith(SHOP))).client.listTools();
  expect(
    tools.map(({ name, inputSchema, annotations }) => [
      name,
      Object.keys(inputSchema.properties),
      inputSchema.required,
      annotations.readOnlyHint,
    ]),
  ).toEqual([
    ["check", ["since", "paths", "only"], undefined, true],
    ["callers", ["method", "since"], ["method"], true],
    ["explain", ["target"], ["target"], true],
    ["methods", ["class", "singleton", "inherited"], ["class"], true],
  ]);
});

test("each tool gives its command's JSON, whatever was asked before, and writes nothing", async () => {
  const folder = commitAll(folderWith(SHOP));
  const { call } = await agentIn(folder);
  writeFiles(folder, { "order.rb": ORDER.replace("total", "sum"), "new.rb": "Order.new.sun\n" });
  const before = readdirSync(folder, { recursive: true });
  const questions = [
    ["check", { since: "HEAD" }, "--since HEAD"],
    ["explain", { target: "thief.rb:1:23" }, "thief.rb:1:23"],
    ["check", {}, ""],
    ["callers", { method: "Order#total" }, "Order#total"],
    ["check", { only: ["undefined-method"] }, "--only undefined-method"],
    ["methods", { class: "Safe" }, "Safe"],
    ["check", { since: "HEAD", paths: ["new.rb"] }, "--since HEAD new.rb"],
  ];
  for (const [tool, input, words] of questions) {
    const printed = run(folder, [tool, "--format", "json", ...(words.match(/\S+/g) ?? [])]).stdout;
    expect((await call(tool, input)).json).toEqual(JSON.parse(printed));
  }
  expect((await call("check", { since: "HEAD" })).found).toEqual(["bill.rb:1 removed-method", "new.rb:1 undefined-method"]);
  expect(readdirSync(folder, { recursive: true })).toEqual(before);
});

test("it follows the settings, the lock file and gems that are installed later", async () => {
  const files = onDisk({ files: { "main.rb": 'require "safe"\nSafe.new.code\n' }, gems: { safe: SAFE } });
  const folder = folderWith({ Gemfile: "", "main.rb": files["main.rb"] });
  const { call } = await agentIn(folder);
  const foundAfter = async (written) => {
    writeFiles(folder, written);
    return (await call("check")).found;
  };
  expect(await foundAfter({ "Gemfile.lock": files["Gemfile.lock"], ".gitignore": "vendor\n" })).toEqual([]);
  expect(await foundAfter(Object.fromEntries(Object.entries(files).filter(([path]) => path.startsWith("vendor"))))).toEqual([
    "main.rb:2 private-call",
  ]);
  expect(await foundAfter({ ".ruby-visibility.yml": 'rules:\n  private-call: "off"\n' })).toEqual([]);
});

describe("what the command would exit 2 for is an error, and the next call is answered", () => {
  test.each([
    ["an unknown revision", {}, "check", { since: "nowhere" }, 'git knows no revision "nowhere"'],
    ["a path that is not there", {}, "check", { paths: ["gone.rb"] }, "gone.rb"],
    ["a path outside the project", {}, "check", { paths: [".."] }, "is outside the project"],
    ["a target outside it", {}, "explain", { target: "../a.rb:1:1" }, "is outside the project"],
    ["a rule that does not exist", {}, "check", { only: ["typo"] }, "only"],
    ["a class that does not exist", {}, "methods", { class: "Ordre" }, "Ordre"],
    ["wrong settings", { ".ruby-visibility.yml": "rules: 3\n" }, "check", {}, ".ruby-visibility.yml"],
    ["a changed file that does not parse", { "order.rb": "class Order\n  def (\n" }, "check", { since: "HEAD" }, "order.rb"],
  ])("%s", async (_, files, tool, input, message) => {
    const folder = commitAll(folderWith(SHOP));
    const { call } = await agentIn(folder);
    writeFiles(folder, files);
    expect(await call(tool, input)).toMatchObject({ isError: true, text: expect.stringContaining(message) });
    git(folder, "clean", "--force");
    git(folder, "checkout", ".");
    expect(await call("check", { since: "HEAD" })).toMatchObject({ isError: false, found: [] });
  });

  test.skipIf(IS_WINDOWS)("a link that leads out of the project", async () => {
    const folder = folderWith(SHOP);
    symlinkSync(folderWith({ Gemfile: "", "a.rb": "" }), join(folder, "other"));
    expect((await (await agentIn(folder)).call("check", { paths: ["other"] })).isError).toBe(true);
  });
});

test("a long result is cut, with errors kept first and a count of the rest", async () => {
  const folder = folderWith({ ...SHOP, "a.rb": "Safe.new.send(:code)\n".repeat(150), "z.rb": "Safe.new.code\n".repeat(45) });
  const { call } = await agentIn(folder);
  const { json, text } = await call("check");
  expect([json.diagnostics.length, json.diagnostics.filter(({ severity }) => severity === "error").length, json.omitted]).toEqual(
    [50, 46, 146],
  );
  expect(text).toContain("and 146 more");
  const { callers, omitted } = (await call("callers", { method: "Safe#code" })).json;
  expect([callers.length, omitted]).toEqual([100, 97]);
});

test("the first call reports its progress", async () => {
  const reports = [];
  await (await agentIn(folderWith(SHOP))).call("check", {}, { onprogress: ({ message }) => reports.push(message) });
  expect(reports[0]).toMatch(/^(?:Reading|Checking) \d+ of \d+ files$/);
});

test("it ends with its input", async () => {
  const server = spawn(process.execPath, [COMMAND, "mcp", folderWith(SHOP)], { env: isolatedEnvironment() });
  const initialize = { protocolVersion: "2025-06-18", capabilities: {}, clientInfo: { name: "test", version: "1" } };
  const ask = (id, method, params) => {
    server.stdin.write(`${JSON.stringify({ jsonrpc: "2.0", id, method, params })}\n`);
    return once(server.stdout, "data");
  };
  await ask(1, "initialize", initialize);
  expect(String(await ask(2, "tools/call", { name: "check", arguments: {} }))).toContain("private-call");
  server.stdin.end();
  expect(await once(server, "exit")).toEqual([0, null]);
});

const CLASSES = ["Order", "Gift", "Stock"];
const NAMES = ["total", "margin", "levy", "net_worth"];

test.each([1, 2, 3])(
  "after random edits and git operations, it finds what a fresh check does (seed %i)",
  async (seed) => {
    const random = new Random(seed);
    const [name, label] = [() => random.pick(NAMES), () => random.pick(CLASSES)];
    const statement = () =>
      random.pick([
        () => `def ${name()} = ${label()}.new`,
        () => `def ${name()}(one) = one.${name()}`,
        () => `private def ${name()} = 2`,
        () => `attr_reader :${name()}`,
        () => `def use_${name()} = ${label()}.new.${name()}`,
        () => `def chain_${name()} = ${label()}.new.${name()}.${name()}`,
        () => `def pass_${name()} = ${label()}.new.${name()}(self)`,
      ])();
    const bodies = Object.fromEntries(CLASSES.map((each) => [each, Array.from({ length: 6 }, statement)]));
    const fileOf = (each) => ({ [`lib/${each.toLowerCase()}.rb`]: `class ${each}\n${bodies[each].join("\n")}\nend\n` });
    const folder = commitAll(folderWith(Object.assign({ Gemfile: "" }, ...CLASSES.map(fileOf))));
    git(folder, "branch", "start");
    const edit = () => {
      const each = label();
      bodies[each].splice(random.below(6), random.below(2), statement());
      writeFiles(folder, fileOf(each));
    };
    const steps = [
      ...Array(6).fill(edit),
      () => rmSync(join(folder, `lib/${label().toLowerCase()}.rb`), { force: true }),
      () => writeFiles(folder, { [`lib/${name()}.rb`]: `def run = ${label()}.new.${name()}\n` }),
      () => commitAll(folder),
      () => git(folder, "stash", "--include-untracked"),
      () => git(folder, "reset", "--hard", "start"),
    ];
    const { call } = await agentIn(folder);
    let findings = 0;
    for (let turn = 0; turn < 20; turn++) {
      random.pick(steps)();
      const since = seed === 3 ? random.pick(["HEAD", "start"]) : ["start", "HEAD"][seed - 1];
      const { report } = check(folder, ["--since", since, "--no-cache"]);
      expect((await call("check", { since })).json).toEqual(report);
      findings += report.diagnostics.length;
    }
    expect(findings).toBeGreaterThan(0);
  },
  120_000,
);

test("`check --watch --since` follows edits, and a commit that moves its base", async () => {
  const cwd = commitAll(folderWith(SHOP));
  const watcher = spawn(process.execPath, [COMMAND, "check", "--watch", "--since", "HEAD"], { cwd, env: isolatedEnvironment() });
  onTestFinished(() => void watcher.kill());
  let output = "";
  watcher.stdout.on("data", (chunk) => (output += chunk));
  const expectAfter = async (change, text) => {
    output = "";
    change();
    await expect.poll(() => output).toContain(text);
  };
  await expectAfter(() => undefined, "No findings");
  await expectAfter(() => writeFiles(cwd, { "order.rb": ORDER.replace("total", "sum") }), "bill.rb:1:22: error[removed-method]");
  await expectAfter(() => writeFiles(cwd, { "thief.rb": `${SHOP["thief.rb"]}Safe.new.code\n` }), "2 errors");
  await expectAfter(() => commitAll(cwd), "No findings");
});
