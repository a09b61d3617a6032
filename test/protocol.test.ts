import { existsSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";
import { TextDocument } from "vscode-languageserver-textdocument";
import { Client, PULLS, WATCHES } from "./support/client";
import { folderWith, SAFE, writeFiles } from "./support/folders";

async function started(files, capabilities = {}, params = {}) {
  const client = new Client(folderWith(files));
  await client.start(capabilities, params);
  return client;
}

const CALL = "Safe.new.code\n";
const REFUSED = ["0:9 private-call"];
const PUBLIC_SAFE = SAFE.replace("private", "public");

describe("diagnostics", () => {
  test("count UTF-16 units, point at the line that hid the method, and link to the rule", async () => {
    const client = await started({ "my app [1] #é/safe.rb": SAFE });
    client.open("call.rb", 'puts "😀é"; Safe.new.code\n');
    await expect.poll(() => client.squiggles("call.rb")).toEqual(["0:21 private-call"]);
    const [diagnostic] = client.diagnostics.get(client.uri("call.rb"));
    expect(diagnostic).toMatchObject({
      severity: 1,
      source: "ruby-visibility",
      range: { end: { character: 25 } },
      message: "private method `code` called for an instance of Safe",
    });
    const [{ location, message }] = diagnostic.relatedInformation;
    expect([fileURLToPath(location.uri), location.range.start.line, message]).toEqual([
      join(client.folder, "my app [1] #é/safe.rb"),
      3,
      "made private here",
    ]);
    expect(existsSync(fileURLToPath(diagnostic.codeDescription.href))).toBe(true);
  });

  test("follow unsaved edits of other files into closed ones, and the disk again on close", async () => {
    const client = await started({ "safe.rb": PUBLIC_SAFE, "call.rb": CALL });
    client.open("safe.rb", PUBLIC_SAFE);
    await expect.poll(() => client.squiggles("safe.rb")).toEqual([]);
    client.change("safe.rb", { range: { start: { line: 3, character: 2 }, end: { line: 3, character: 8 } }, text: "private" });
    await expect.poll(() => client.squiggles("call.rb")).toEqual(REFUSED);
    client.close("safe.rb");
    await expect.poll(() => client.squiggles("call.rb")).toEqual([]);
  });

  test.each([
    ["a watcher", WATCHES],
    ["no watcher", {}],
  ])("follow files and folders on disk, with %s", async (_, capabilities) => {
    const client = await started({ "safe.rb": SAFE, "call.rb": CALL }, capabilities);
    const tell = (path) =>
      capabilities.workspace &&
      client.notify("workspace/didChangeWatchedFiles", { changes: [{ uri: client.uri(path), type: 2 }] });
    await expect.poll(() => client.squiggles("call.rb")).toEqual(REFUSED);
    writeFiles(client.folder, { "new/deep/more.rb": CALL });
    tell("new");
    await expect.poll(() => client.squiggles("new/deep/more.rb")).toEqual(REFUSED);
    rmSync(join(client.folder, "new"), { recursive: true });
    tell("new");
    await expect.poll(() => client.squiggles("new/deep/more.rb")).toEqual([]);
    writeFiles(client.folder, { ".ruby-visibility.yml": "rules:\n  private-call: off\n" });
    tell(".ruby-visibility.yml");
    await expect.poll(() => client.squiggles("call.rb")).toEqual([]);
  });

  test("go on by polling when the client refuses the watcher", async () => {
    const client = new Client(folderWith({ "safe.rb": SAFE, "call.rb": CALL }));
    client.answers["client/registerCapability"] = () => new Error("no");
    await client.start(WATCHES);
    await expect.poll(() => client.squiggles("call.rb")).toEqual(REFUSED);
    writeFiles(client.folder, { "safe.rb": PUBLIC_SAFE });
    await expect.poll(() => client.squiggles("call.rb")).toEqual([]);
  });

  test("follow a rename that the client's watcher has missed", async () => {
    const client = await started({ "safe.rb": SAFE, "call.rb": CALL }, WATCHES);
    await expect.poll(() => client.squiggles("call.rb")).toEqual(REFUSED);
    renameSync(join(client.folder, "call.rb"), join(client.folder, "moved.rb"));
    await expect.poll(() => [client.squiggles("call.rb"), client.squiggles("moved.rb")]).toEqual([[], REFUSED]);
  });

  test("are pulled, and then never pushed", async () => {
    const client = await started({ "safe.rb": SAFE, "call.rb": CALL, "other.rb": CALL }, PULLS);
    client.open("call.rb", CALL);
    expect(await client.pull("call.rb")).toEqual(REFUSED);
    const { items } = (await client.ask("workspace/diagnostic", { previousResultIds: [] })).result;
    expect(items).toMatchObject([{ uri: client.uri("other.rb"), kind: "full", items: [{ code: "private-call" }] }]);
    const previousResultIds = [{ uri: items[0].uri, value: items[0].resultId }];
    expect((await client.ask("workspace/diagnostic", { previousResultIds })).result.items).toMatchObject([{ kind: "unchanged" }]);
    client.open("safe.rb", PUBLIC_SAFE);
    expect((await client.ask("workspace/diagnostic", { previousResultIds })).result.items).toMatchObject([
      { kind: "full", items: [] },
    ]);
    expect(client.diagnostics.size).toBe(0);
  });

  test("wait for the index, which shows progress", async () => {
    const filler = Object.fromEntries(
      Array.from({ length: 400 }, (_, index) => [
        `lib/f${index}.rb`,
        `class F${index}\n${"  def m = puts(1, 2)\n".repeat(150)}end\n`,
      ]),
    );
    const client = await started(
      { ...filler, "lib/z.rb": 'require_relative "../call"\nclass Safe\n  public :code\nend\n' },
      { window: { workDoneProgress: true } },
    );
    client.open("call.rb", `${SAFE}def go = Safe.new.code\n`);
    expect((await client.askAt("hover", "call.rb", 1, 7)).contents.value).toContain("Indexing is under way");
    await expect.poll(() => client.squiggles("call.rb")).toBeDefined();
    expect(client.received.flatMap(({ params }) => params?.diagnostics ?? [])).toEqual([]);
    await expect
      .poll(() =>
        client.received
          .filter(({ method }) => method === "$/progress")
          .map(({ params }) => params.value.kind)
          .join(),
      )
      .toMatch(/^begin(,report)+,end$/);
  });

  test("honour the baseline, and show a mistake in the settings on its line", async () => {
    const baseline = JSON.stringify({
      version: 1,
      findings: [{ path: "call.rb", rule: "private-call", method: "code", code: CALL.trim(), count: 1 }],
    });
    const client = await started({
      "safe.rb": SAFE,
      "call.rb": CALL + CALL,
      ".ruby-visibility-baseline.json": baseline,
      ".ruby-visibility.yml": "\nexclde: []\n",
    });
    await expect.poll(() => client.squiggles("call.rb")).toEqual(["1:9 private-call"]);
    expect(client.diagnostics.get(client.uri(".ruby-visibility.yml"))).toMatchObject([
      { range: { start: { line: 1 } }, message: 'unknown key "exclde". Did you mean "exclude"?' },
    ]);
  });
});

test("a mistake in the editor's rules is named, and the other rules hold", async () => {
  const rules = { "private-call": "hint", "protected-call": "loud", "privat-call": "off" };
  const client = await started({ "safe.rb": SAFE, "call.rb": CALL }, {}, { initializationOptions: { rules } });
  await expect.poll(() => client.diagnostics.get(client.uri("call.rb"))).toMatchObject([{ severity: 4 }]);
  const told = client.received.filter(({ method }) => method === "window/showMessage").map(({ params }) => params.message);
  expect(told).toEqual([
    expect.stringContaining('protected-call is set to "loud"'),
    expect.stringContaining('Did you mean "private-call"?'),
  ]);
});

test("an item of the call hierarchy stays its method's when an edit puts another in its place", async () => {
  const text = "class A\n  def one = 1\n  def two = 2\n  def first = one\n  def second = two\nend\n";
  const client = await started({ Gemfile: "", "a.rb": text });
  client.open("a.rb", text);
  const [item] = await client.askAt("prepareCallHierarchy", "a.rb", 2, 7);
  client.change("a.rb", { text: `\n${text}` });
  expect((await client.ask("callHierarchy/incomingCalls", { item })).result).toMatchObject([{ from: { name: "A#second" } }]);
});

describe("projects", () => {
  test("several folders stay apart, and come and go", async () => {
    const client = new Client(
      folderWith({ "a/safe.rb": SAFE, "a/call.rb": CALL, "b/safe.rb": PUBLIC_SAFE, "b/call.rb": CALL, "c/call.rb": "1.puts" }),
    );
    const folder = (name) => ({ uri: client.uri(name), name });
    await client.start({ workspace: { workspaceFolders: true } }, { workspaceFolders: [folder("a"), folder("b")] });
    await expect.poll(() => client.squiggles("a/call.rb")).toEqual(REFUSED);
    client.notify("workspace/didChangeWorkspaceFolders", { event: { added: [folder("c")], removed: [folder("a")] } });
    await expect
      .poll(() => [client.squiggles("a/call.rb"), client.squiggles("b/call.rb"), client.squiggles("c/call.rb")])
      .toEqual([[], undefined, ["0:2 private-call"]]);
  });

  test("a lone file stands with what it requires, and an untitled buffer alone", async () => {
    const client = await started({ "lib/safe.rb": SAFE, "unrelated.rb": "1.puts" }, {}, { rootUri: null });
    client.open("call.rb", `require_relative "lib/safe"\n${CALL}`);
    client.open("untitled:Untitled-1", `${PUBLIC_SAFE}1.puts`);
    await expect
      .poll(() => [client.squiggles("call.rb"), client.squiggles("untitled:Untitled-1")])
      .toEqual([["1:9 private-call"], ["7:2 private-call"]]);
    client.close("untitled:Untitled-1");
    await expect.poll(() => client.squiggles("untitled:Untitled-1")).toEqual([]);
    expect(client.squiggles("unrelated.rb")).toBeUndefined();
  });

  test("missing gems are told once", async () => {
    const client = await started(
      { Gemfile: "", "Gemfile.lock": "GEM\n  specs:\n    absent-gem (1.0)\n", "a.rb": "1.puts" },
      WATCHES,
    );
    const messages = () =>
      client.received.filter(({ method }) => method === "window/showMessage").map(({ params }) => params.message);
    client.open("b.rb", "class B; private def m = 1; end; B.new.m");
    client.notify("workspace/didChangeWatchedFiles", { changes: [{ uri: client.uri("Gemfile"), type: 2 }] });
    await client.askAt("codeAction", "b.rb", 0, 0);
    expect(messages()).toEqual([expect.stringContaining("absent-gem 1.0")]);
  });
});

describe("hover and definition", () => {
  const LOCKS =
    "module Locks\n  private\n\n  def code(digits, base: 10) = 1\nend\nclass Box\n  def code = 0\nend\nclass Safe < Box\n  include Locks\n  alias pin code\n  protected :pin\nend\n";
  const hover = async (client, ...where) =>
    (await client.askAt("hover", ...where))?.contents.value.replaceAll(client.uri(""), "");

  test("name the owner, how it got there, the visibility, the lookup, and whether the call works", async () => {
    const client = await started({ "locks.rb": LOCKS });
    client.open("call.rb", CALL);
    expect(await hover(client, "call.rb", 0, 10)).toBe(
      [
        "**private** `Locks#code(digits, base: 10)`",
        "Not callable from here: a private method takes no receiver but `self`.",
        "Included in `Safe` · defined at [locks.rb:4](/locks.rb#L4) · made private at [locks.rb:2](/locks.rb#L2)  \nLookup: `Safe` → **`Locks`** (owner) · overrides `Box#code`",
      ].join("\n\n"),
    );
    expect(await client.askAt("definition", "call.rb", 0, 10)).toEqual([
      { uri: client.uri("locks.rb"), range: { start: { line: 3, character: 6 }, end: { line: 3, character: 10 } } },
    ]);
  });

  test("work on a def, an alias and a symbol; list several receivers; say what stopped them", async () => {
    const client = await started({});
    client.open(
      "a.rb",
      `${LOCKS}[Safe.new, Box.new].each(&:code)\ndef go(thing) = thing.anything\nclass Box; undef hash; end\nBox.new.hash\n`,
    );
    expect(await hover(client, "a.rb", 3, 7)).toContain("**private** `Locks#code");
    expect(await hover(client, "a.rb", 10, 9)).toContain("An alias of `Locks#code`");
    expect(await hover(client, "a.rb", 11, 14)).toContain("**protected** `Safe#pin");
    expect(await hover(client, "a.rb", 13, 28)).toMatch(
      /- `Safe#code`: private, from `Locks`.*not callable from here\n- `Box#code`: public.*callable$/,
    );
    expect(await hover(client, "a.rb", 14, 24)).toMatch(
      /^Undefined method `anything`: nothing in the project, .* \(not proven: no call of `go` was found\)/,
    );
    expect(await hover(client, "a.rb", 16, 9)).toContain("**`Box`** (undef)");
  });

  test("keep names from the code as text", async () => {
    const client = await started({});
    client.open("a.rb", 'class A\n  define_method("`[x](y)<b>") { 1 }\nend\n');
    const value = await hover(client, "a.rb", 1, 19);
    const [heading, ...rest] = value.split("\n");
    expect(heading).toBe("**public** `` A#`[x](y)<b> ``");
    expect(rest.join()).not.toContain("<b>");
  });

  test("are turned off by a setting, at once", async () => {
    const client = await started({ "safe.rb": SAFE });
    client.open("call.rb", CALL);
    client.notify("workspace/didChangeConfiguration", {
      settings: { rubyVisibility: { hoverAndDefinition: false, rules: { "private-call": "warning" } } },
    });
    await expect.poll(() => client.diagnostics.get(client.uri("call.rb"))).toMatchObject([{ severity: 2 }]);
    expect([await client.askAt("hover", "call.rb", 0, 10), await client.askAt("definition", "call.rb", 0, 10)]).toEqual([
      null,
      null,
    ]);
  });
});

test("code actions edit other files, and fixAll applies only the safe fixes", async () => {
  const client = await started({ "safe.rb": SAFE });
  const text = `${CALL}Safe.new.send(:open)\n`;
  client.open("call.rb", text);
  const actions = await client.askAt("codeAction", "call.rb", 0, 10);
  expect(actions.map(({ title }) => title)).toEqual([
    "Make `Safe#code` public",
    "Call `code` with `send`",
    "Make `Safe#code` public and call it with `public_send`",
    "Disable private-call for this line",
  ]);
  const edited = (before, { edit }, path) =>
    TextDocument.applyEdits(TextDocument.create("", "ruby", 1, before), edit.changes[client.uri(path)]);
  expect(edited(SAFE, actions[0], "safe.rb")).toBe("class Safe\n  def open = code\n\n  def code = 1\nend\n");
  const [all] = await client.askAt("codeAction", "call.rb", 0, 0, { diagnostics: [], only: ["source.fixAll"] });
  expect(edited(text, all, "call.rb")).toBe(`${CALL}Safe.new.public_send(:open)\n`);
});

test("typing a method key by key changes no finding elsewhere, and adds none", async () => {
  const client = await started({}, PULLS);
  const head = "class Safe\n  def open = code\n";
  const tail = "\n  private\n\n  def code = 1\nend\nSafe.new.code\n";
  client.open("safe.rb", head + tail);
  client.open("call.rb", `${CALL}Safe.new.open\n`);
  let typed = "";
  for (const key of '  def audit(log, level: :info)\n    if log.frozen? && level == :debug\n      log.puts "code: #{code}"\n    end\n    [1].each do |n|\n      self.open\n    end\n  end\n') {
    const position = TextDocument.create("", "ruby", 1, head + typed).positionAt(Number.POSITIVE_INFINITY);
    client.change("safe.rb", { range: { start: position, end: position }, text: key });
    typed += key;
    expect(await client.pull("call.rb"), typed).toEqual(REFUSED);
    expect(await client.pull("safe.rb"), typed).toEqual([`${(head + typed + tail).split("\n").length - 2}:9 private-call`]);
  }
});

test("a malformed or out-of-order message gets the protocol's error, and the server goes on", async () => {
  const client = new Client(folderWith());
  const codeOf = async (method, params) => (await client.ask(method, params)).error?.code;
  expect(await codeOf("textDocument/hover", {})).toBe(-32002);
  await client.start();
  expect(await codeOf("initialize", { capabilities: {} })).toBe(-32600);
  expect(await codeOf("textDocument/hover", { position: "here" })).toBe(-32602);
  expect(await codeOf("no/such", {})).toBe(-32601);
  for (const body of ["{not json", "[]", "null"]) client.sendRaw(body);
  client.notify("textDocument/didOpen", { textDocument: 7 });
  client.change("never-opened.rb", { text: "1" });
  client.open("deep.rb", `${"[".repeat(5000)}${"]".repeat(5000)}`);
  client.open("a.rb", "1.puts");
  await expect.poll(() => client.squiggles("a.rb")).toEqual(["0:2 private-call"]);
  expect(client.diagnostics.get(client.uri("deep.rb"))[0].message).toMatch(/not checked: its code is nested/);
  expect(client.orphans.map(({ error }) => error.code)).toEqual([-32700, -32600, -32600]);
  expect(await codeOf("shutdown")).toBeUndefined();
  expect(await codeOf("textDocument/hover", {})).toBe(-32600);
  client.notify("exit");
  expect(await client.exited).toBe(0);
});
