import { spawnSync } from "node:child_process";
import { chmodSync, readFileSync, symlinkSync } from "node:fs";
import { delimiter, join } from "node:path";
import { describe, expect, test } from "vitest";
import { Client, WATCHES } from "./support/client";
import { COMMAND, check, folderWith, isolatedEnvironment, run, SAFE, writeFiles } from "./support/folders";

const CALL = "Safe.new.code\n";
const paths = (folder, args = [], options = {}) => check(folder, args, options).report.diagnostics.map(({ path }) => path);

describe("a repository as it is", () => {
  test("a Vendor namespace is the project's, and vendored code is not", () => {
    const files = {
      "app/jobs/vendor/a.rb": CALL,
      "lib/vendor/b.rb": `module Vendor; end\n${CALL}`,
      "lib/vendor/c.rb": CALL,
      "vendor/d.rb": CALL,
    };
    expect(paths(folderWith({ "safe.rb": SAFE, ...files }))).toEqual(["app/jobs/vendor/a.rb", "lib/vendor/b.rb"]);
  });

  test.each([
    ['exclude: [db, "!db/seeds.rb"]', ["a.rb", "db/seeds.rb"]],
    ['include: [a.rb, db, "!db/old"]', ["a.rb", "db/seeds.rb"]],
    ['include: ["!db"]', ["a.rb"]],
  ])("%s", (settings, wanted) => {
    const files = { "safe.rb": SAFE, "a.rb": CALL, "db/seeds.rb": CALL, "db/old/b.rb": CALL };
    expect(paths(folderWith({ ".ruby-visibility.yml": settings, ...files }))).toEqual(wanted);
  });

  test("a project in a subfolder obeys the .gitignore above it, and reports to GitHub from the top", () => {
    const top = folderWith({
      ".git/HEAD": "",
      ".gitignore": "build/\n",
      "api/Gemfile": "",
      "api/Gemfile.lock": "",
      "api/safe.rb": SAFE,
      "api/build/a.rb": CALL,
      "api/lib/.gitignore": "!build/\n",
      "api/lib/build/b.rb": CALL,
    });
    const api = join(top, "api");
    expect(paths(api)).toEqual(["lib/build/b.rb"]);
    expect(run(api, ["check", "--format", "github"]).stdout).toMatch(
      /^::error file=api\/lib\/build\/b.rb,.*::api\/lib\/build\/b.rb:1:10: private/,
    );
    expect(run(api, ["check", "--format", "sarif"]).stdout).toContain('"uri": "api/lib/build/b.rb"');
    expect(run(top, ["check"]).stderr).toContain("run `check api`");
  });

  test("files that a library evaluates are checked, and a link into a hidden folder is read", () => {
    const folder = folderWith({
      "safe.rb": SAFE,
      Guardfile: CALL,
      "feed.builder": CALL,
      "a.thor": CALL,
      ".shared/a.rb": CALL,
    });
    symlinkSync(".shared/a.rb", join(folder, "b.rb"));
    expect(paths(folder)).toEqual(["Guardfile", "a.thor", "b.rb", "feed.builder"]);
  });

  test.each([
    ["mise.toml", '[tools]\nruby = "2.6.10"\n'],
    [".mise.toml", "[tools]\nruby = { version = '2.6' }\n"],
    ["gems.rb", 'ruby "2.6.10"\n'],
  ])("the Ruby of %s decides, and the message names the version that changed the rule", (name, text) => {
    const { report } = check(
      folderWith({ [name]: text, "safe.rb": "class Safe\n  def open; self.code; end\n  private\n  def code; end\nend\n" }),
    );
    expect(report.diagnostics).toMatchObject([{ message: expect.stringContaining("only since Ruby 2.7") }]);
  });
});

describe("gems", () => {
  const lock = (specs, dependencies) =>
    `GEM\n  specs:\n${specs}\nDEPENDENCIES\n${dependencies.map((name) => `  ${name}\n`).join("")}`;
  const APP = { Gemfile: 'gem "safe"\n', "Gemfile.lock": lock("    safe (1.0)\n", ["safe"]), "a.rb": `require "safe"\n${CALL}` };

  test("those of the ruby on the PATH, in a native build", () => {
    const prefix = folderWith({
      "bin/ruby": "",
      "bin/ruby.exe": "",
      "lib/ruby/gems/3.3.0/gems/safe-1.0-x86_64-linux/lib/safe.rb": SAFE,
    });
    chmodSync(join(prefix, "bin/ruby"), 0o755);
    expect(check(folderWith(APP), [], { env: { PATH: join(prefix, "bin") + delimiter + process.env.PATH } })).toMatchObject({
      status: 1,
      stderr: "",
    });
  });

  test.each([
    ["HOMEBREW_PREFIX", "lib/ruby/gems/3.4.0"],
    ["HOMEBREW_PREFIX", "opt/ruby@3.3/lib/ruby/gems/3.3.0"],
    ["MISE_DATA_DIR", "installs/ruby/3.4.1/lib/ruby/gems/3.4.0"],
    ["LOCALAPPDATA", "mise/installs/ruby/3.4.1/lib/ruby/gems/3.4.0"],
  ])("those under %s, in %s", (variable, home) => {
    const env = { [variable]: folderWith({ [`${home}/gems/safe-1.0/lib/safe.rb`]: SAFE }) };
    expect(check(folderWith(APP), [], { env })).toMatchObject({ status: 1, stderr: "" });
  });

  test.each([
    ['gem "zones", platforms: %i[jruby]', {}],
    ['platforms :jruby, :mswin do\n  gem "zones"\nend', {}],
    ['group :test do\n  gem "zones"\nend', { BUNDLE_WITHOUT: "development:test" }],
    ['group :docs, optional: true do\n  gem "zones"\nend', {}],
  ])("a bundle is complete without %j, and without what that needs", (line, env) => {
    const files = {
      Gemfile: line,
      "Gemfile.lock": lock("    clock (1.0)\n    zones (1.0)\n      clock (>= 1)\n", ["zones"]),
      "a.rb": "",
    };
    expect(run(folderWith(files), ["check"], { env }).stderr).toBe("");
    expect(run(folderWith({ ...files, Gemfile: 'gem "zones"' }), ["check"], { env }).stderr).toContain("2 gems of the lock file");
  });

  test("a lock file with CRLF and trailing blanks is read", () => {
    const files = {
      ...APP,
      "Gemfile.lock": APP["Gemfile.lock"].replaceAll("\n", " \r\n"),
      "vendor/bundle/ruby/3.3.0/gems/safe-1.0/lib/safe.rb": SAFE,
    };
    expect(check(folderWith(files))).toMatchObject({ status: 1, stderr: "" });
  });

  test("a Gemfile with no lock file is told of", () => {
    expect(run(folderWith({ Gemfile: 'gem "safe"' }), ["check"]).stderr).toContain("there is no lock file");
  });

  test("one that is installed while the server runs is picked up", async () => {
    const [folder, home] = [folderWith(APP), folderWith()];
    const client = new Client(folder, undefined, isolatedEnvironment({ GEM_HOME: home }));
    await client.start(WATCHES);
    client.open("a.rb", APP["a.rb"]);
    await expect.poll(() => client.diagnostics.get(client.uri("a.rb"))).toEqual([]);
    writeFiles(home, { "gems/safe-1.0/lib/safe.rb": SAFE });
    await expect.poll(() => client.squiggles("a.rb")).toEqual(["1:9 private-call"]);
  });
});

describe("nothing passes by accident", () => {
  test("settings that leave no file exit 2, unless only excluded files were named", () => {
    const folder = folderWith({ ".ruby-visibility.yml": "include: [ap]", "app/a.rb": "" });
    expect(run(folder, ["check"])).toMatchObject({ status: 2, stderr: expect.stringContaining("no file was checked") });
    expect(run(folder, ["check", "app/a.rb"])).toMatchObject({
      status: 0,
      stderr: expect.stringContaining("no file was checked"),
    });
  });

  test.runIf(process.platform === "linux")("under a cap on addresses it says so at once, and its remedy works", () => {
    const capped = (env) =>
      spawnSync("sh", ["-c", 'ulimit -v 4000000; exec "$@"', "sh", process.execPath, COMMAND, "check"], {
        cwd: folderWith({ "a.rb": `${SAFE}${CALL}add = ->(a; b) { a }\n` }),
        env: isolatedEnvironment(env),
        encoding: "utf8",
      });
    const { status, stderr } = capped({});
    expect([status, stderr]).toEqual([2, expect.stringContaining("ulimit -v")]);
    expect(capped({ NODE_OPTIONS: /NODE_OPTIONS=([\w-]+)/.exec(stderr)[1] }).status).toBe(1);
  });

  test.each([
    ["blocks", (index) => `[${index}].each do\n`, "end\n"],
    ["braces", () => "tap {\n", "}\n"],
    ["modules", (index) => `module M${index}\n`, "end\n"],
    ["conditions", () => "if ready\n", "end\n"],
  ])("%s are read to a depth of 500", (_, open, close) => {
    const nested = (depth) => Array.from({ length: depth }, (_, index) => open(index)).join("") + CALL + close.repeat(depth);
    const { found, report } = check(folderWith({ "safe.rb": SAFE, "a.rb": nested(499), "b.rb": nested(510) }));
    expect([found, report.skipped.map(({ path }) => path)]).toEqual([["a.rb:500:10 private-call"], ["b.rb"]]);
  });
});

describe("a client gets what it can take", () => {
  test("one that pulls but cannot be told to pull again is pushed to", async () => {
    const client = new Client(folderWith({ "safe.rb": SAFE, "a.rb": CALL }));
    const { capabilities } = await client.start({ textDocument: { publishDiagnostics: {}, diagnostic: {} } });
    expect(capabilities.diagnosticProvider).toBeUndefined();
    await expect.poll(() => client.squiggles("a.rb")).toEqual(["0:9 private-call"]);
  });

  test("one with no capabilities gets plain text and no literals, and a lone CR ends a line", async () => {
    const client = new Client(folderWith());
    await client.start(null);
    client.open("a.rb", `# note\r\r\n${SAFE}${CALL}`);
    await expect.poll(() => client.squiggles("a.rb")).toEqual(["9:9 private-call"]);
    expect((await client.askAt("hover", "a.rb", 9, 10)).contents.kind).toBe("plaintext");
    expect(await client.askAt("codeAction", "a.rb", 9, 10)).toEqual([]);
  });
});

test("a name on the wrong side is said to be, and `explain` says why `initialize` is private", () => {
  const code = "class A\n  def self.a; end\n  def b; end\n  def [](key); end\n  def initialize; end\nend\n";
  const helpFor = (line) => check(folderWith({ "a.rb": `${code}class A\n  ${line}\nend\n` })).report.diagnostics[0].help;
  expect(["remove_method :a", "private_class_method :b", "private :zz"].map(helpFor)).toEqual([
    "it is a class method: use `remove_method` inside `class << self`",
    "it is an instance method: use `private` in the body of A itself",
    "define the method first",
  ]);
  expect(run(folderWith({ "a.rb": code }), ["explain", "A#initialize"]).stdout).toContain("Ruby makes every initialize private");
});

test("the sample settings of the docs work as they stand", () => {
  const [, settings] = /```yaml\n(.*?)```/s.exec(readFileSync("docs/settings.md", "utf8"));
  expect(check(folderWith({ ".ruby-visibility.yml": settings, "lib/a.rb": SAFE + CALL }))).toMatchObject({
    status: 1,
    stderr: "",
  });
});
