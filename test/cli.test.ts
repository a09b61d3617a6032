import { chmodSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import Ajv from "ajv";
import addFormats from "ajv-formats";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { check, folderWith, IS_WINDOWS, run, SAFE, writeFiles } from "./support/folders";

const PROJECT = { "lib/safe.rb": SAFE, "lib/call.rb": "Safe.new.code\n" };
const FOUND = ["lib/call.rb:1:10 private-call"];

describe("check", () => {
  test("prints the JSON that programs rely on", () => {
    const { report, status } = check(folderWith(PROJECT));
    const place = (path, line, column, endColumn) => ({ path, line, column, endLine: line, endColumn });
    expect(status).toBe(1);
    expect(report).toEqual({
      version: 1,
      files: 2,
      skipped: [],
      unparsed: [],
      diagnostics: [
        {
          ...place("lib/call.rb", 1, 10, 14),
          rule: "private-call",
          severity: "error",
          message: "private method `code` called for an instance of Safe",
          method: "code",
          owner: "Safe",
          help: "make it public, or call it from inside Safe",
          notes: [{ ...place("lib/safe.rb", 4, 3, 10), message: "made private" }],
        },
      ],
    });
  });

  test("prints an excerpt, in colour only where asked", () => {
    const folder = folderWith({ ...PROJECT, "lib/call.rb": 'p "漢", Safe.new.code\n' });
    expect(run(folder, ["check"])).toMatchObject({
      stderr: "",
      stdout: `lib/call.rb:1:17: error[private-call]: private method \`code\` called for an instance of Safe
    1 | p "漢", Safe.new.code
      |                  ^^^^
  note: made private at lib/safe.rb:4
  help: make it public, or call it from inside Safe

1 error in 2 files.
`,
    });
    expect(run(folder, ["check"], { env: { FORCE_COLOR: "1" } }).stdout).toContain("\x1b[31m");
    expect(run(folder, ["check"], { env: { FORCE_COLOR: "1", NO_COLOR: "1" } }).stdout).not.toContain("\x1b");
  });

  test("reads the whole project, and reports on PATH from the current folder", () => {
    const folder = folderWith({ ...PROJECT, Gemfile: "", "app/other.rb": "1.puts", "app/call.rb": "Safe.new.code" });
    expect(check(join(folder, "app"), ["call.rb", "../lib"]).found).toEqual([
      "call.rb:1:10 private-call",
      "../lib/call.rb:1:10 private-call",
    ]);
    expect(check(folderWith(), [join(folder, "lib/safe.rb")])).toMatchObject({ status: 0, report: { files: 1 } });
  });

  test("counts an empty file as checked", () => {
    expect(check(folderWith({ "a.rb": "" })).report.files).toBe(1);
  });

  test("exits by the fail level", () => {
    const folder = folderWith({ "a.rb": "class A\n  private\n  def self.m = 1\nend" });
    expect(["error", "warning", "hint", "none"].map((level) => run(folder, ["check", "--fail-level", level]).status)).toEqual([
      0, 1, 1, 0,
    ]);
  });

  test.each([
    [["check", "absent.rb"], "absent.rb: no such file or folder"],
    [["check", "--frmat", "json"], "unknown option '--frmat'"],
    [["check", "--format", "xml"], "Allowed choices are text, json, github, sarif"],
    [["check", "--ruby-version", "three"], "Expected a version such as 3.3"],
    [["check", "--baseline", "absent.json"], "cannot read the baseline: no such file"],
    [["chek"], "unknown command 'chek'"],
    [["methods", "Sofe"], "no class or module is named Sofe"],
    [["explain", "what"], "expected FILE:LINE:COLUMN"],
  ])("%j gets one line and exit 2", (args, cause) => {
    const { status, stdout, stderr } = run(folderWith(PROJECT), args);
    expect({ status, stdout, lines: stderr.trimEnd().split("\n") }).toEqual({
      status: 2,
      stdout: "",
      lines: [expect.stringContaining(cause)],
    });
  });

  test("has help and a version", () => {
    expect(run(".", ["--version"])).toMatchObject({
      status: 0,
      stdout: `${JSON.parse(readFileSync("package.json", "utf8")).version}\n`,
    });
    expect(run(".", ["--help"])).toMatchObject({ status: 0, stdout: expect.stringMatching(/--stdio.*check.*explain.*methods/s) });
  });

  test("finds every kind of Ruby file, and honours .gitignore", () => {
    const kinds = ["a.rb", "a.rake", "a.gemspec", "config.ru", "a.jbuilder", "Rakefile", "Gemfile"];
    const skipped = ["vendor/a.rb", "node_modules/a.rb", "tmp/a.rb", "built/a.rb", "lib/a.gen.rb", "notes", "a.txt"];
    const folder = folderWith({
      ...Object.fromEntries([...kinds, ...skipped, "lib/kept.gen.rb"].map((path) => [path, "1.puts\n"])),
      "bin/tool": "#!/usr/bin/env ruby\n1.puts\n",
      "a.html.erb": "<%= 1.puts %>",
      ".gitignore": "/built\r\n*.gen.rb\r\n",
      "lib/.gitignore": "!kept.gen.rb\n",
    });
    expect(check(folder).report.diagnostics.map(({ path }) => path)).toEqual(
      [...kinds, "lib/kept.gen.rb", "bin/tool", "a.html.erb"].sort(),
    );
    expect(check(folder, ["built"]).found).toEqual(["built/a.rb:1:3 private-call"]);
  });

  test.each([
    [{}, [], 0],
    [{ ".ruby-version": "ruby-2.6.10\n" }, [], 1],
    [{ ".tool-versions": "nodejs 20\nruby 2.6.1\n" }, [], 1],
    [{ Gemfile: 'ruby "~> 2.6.0"\n' }, [], 1],
    [{ ".ruby-version": "2.6", ".ruby-visibility.yml": "ruby_version: 3.0" }, [], 0],
    [{ ".ruby-visibility.yml": "ruby_version: 3.0" }, ["--ruby-version", "2.6"], 1],
  ])("takes the Ruby version from %j %j", (files, args, status) => {
    expect(check(folderWith({ ...files, "a.rb": "class A\n  def m; self.n; end\n  private def n; end\nend" }), args).status).toBe(
      status,
    );
  });
});

describe("formats for CI", () => {
  const hostile = {
    "lib/safe.rb": SAFE,
    // Windows allows neither a colon nor a line end in a name.
    [IS_WINDOWS ? "a,b% [1].rb" : "::a,b%\n::error::x [1].rb"]:
      'Safe.new.code # \x1b[2J\u202e ##[error]\nclass A; private; define_method("\x1b]0;t") {}; end; A.new.public_send("\x1b]0;t")\n',
  };

  test("github", () => {
    expect(run(folderWith(PROJECT), ["check", "--format", "github"]).stdout.split("\n")[0]).toBe(
      "::error file=lib/call.rb,line=1,col=10,endLine=1,endColumn=14,title=ruby-visibility (private-call)::lib/call.rb:1:10: private method `code` called for an instance of Safe%0Anote: made private at lib/safe.rb:4%0Ahelp: make it public, or call it from inside Safe",
    );
  });

  test("github writes the whole list to the job's summary, behind what is there", () => {
    const folder = folderWith({ "safe.rb": SAFE, "a_b.rb": "Safe.new.code\n".repeat(12), "summary.md": "Earlier\n" });
    run(folder, ["check", "--format", "github"], { env: { GITHUB_STEP_SUMMARY: join(folder, "summary.md") } });
    const summary = readFileSync(join(folder, "summary.md"), "utf8");
    expect(summary).toMatch(/^Earlier\n.*12 errors/s);
    expect(summary.match(/^\| a\\_b\.rb:\d+ \| error: private-call \|/gm)).toHaveLength(12);
  });

  test("sarif is valid by the 2.1.0 schema", () => {
    const schema = JSON.parse(readFileSync("node_modules/@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json", "utf8"));
    const { $schema: _, id: __, ...rules } = schema;
    const validate = addFormats(new Ajv({ strict: false, unicodeRegExp: false })).compile(rules);
    const log = JSON.parse(run(folderWith({ ...hostile, "binary.rb": Buffer.alloc(64) }), ["check", "--format", "sarif"]).stdout);
    expect(validate(log) || validate.errors).toBe(true);
    expect(validate({ ...log, runs: [{}] })).toBe(false);
    expect(log.runs[0].results.map(({ ruleId, level }) => [ruleId, level])).toEqual(Array(2).fill(["private-call", "error"]));
  });

  test.each(["text", "json", "github", "sarif"])("text from the code stays text in %s", (format) => {
    const { stdout } = run(folderWith(hostile), ["check", "--format", format]);
    expect(["\x1b", "\u202e", "##["].filter((sequence) => stdout.includes(sequence))).toEqual([]);
    expect(stdout.split("\n").filter((line) => line.trimStart().startsWith("::"))).toHaveLength(format === "github" ? 2 : 0);
  });
});

describe("settings", () => {
  test("set severities, and which files are reported on", () => {
    const settings =
      "version: 1\nrules:\n  private-call: warning\n  needless-send: off\ninclude: [lib, '**/*.thor']\nexclude:\n  - lib/safe.rb\n  - lib/old/\n";
    const folder = folderWith({
      ...PROJECT,
      "lib/old/a.rb": "1.puts",
      "other.rb": "1.puts",
      "a.thor": "1.puts",
      "lib/send.rb": "Safe.new.send(:open)",
      ".ruby-visibility.yml": settings,
    });
    expect(check(folder)).toMatchObject({ status: 0, found: ["a.thor:1:3 private-call", ...FOUND] });
  });

  test.each([
    ["\n\nexclud: []", '3: unknown key "exclud". Did you mean "exclude"?'],
    ["rules:\n  privat-call: off", '2: unknown rule "privat-call". Did you mean "private-call"?'],
    ["rules:\n  private-call: eror", '2: rules.private-call: expected error, warning, hint, off. Did you mean "error"?'],
    ["exclude: db", "1: exclude: expected a list"],
    ["version: 2", "1: version: expected the number 1, the newest format that this release reads"],
    ["- a", "1: expected keys with values"],
    ["rules: {}\nrules: {}", "2: Map keys must be unique"],
  ])("a mistake is named: %j", (settings, message) => {
    expect(run(folderWith({ ".ruby-visibility.yml": settings }), ["check"])).toMatchObject({
      status: 2,
      stderr: `ruby-visibility: .ruby-visibility.yml:${message}\n`,
    });
  });

  test("comments disable a rule for a line, a range or a file", () => {
    const folder = folderWith({
      "line.rb": "1.puts # ruby-visibility:disable private-call -- why\n1.puts # ruby-visibility:disable undef-call\n",
      "range.rb": "# ruby-visibility:disable undef-call, private-call\n1.puts\n# ruby-visibility:enable private-call\n1.puts\n",
      "file.rb": "# ruby-visibility:disable all\n1.puts\n",
      "string.rb": "x = '# ruby-visibility:disable all'; 1.puts\n",
    });
    expect(check(folder).found).toEqual(["line.rb:2:3 private-call", "range.rb:4:3 private-call", "string.rb:1:40 private-call"]);
  });
});

describe("the baseline", () => {
  test("survives lines moving, lets new findings through, and keeps the entries of files not checked", () => {
    const folder = folderWith({ ...PROJECT, "old.rb": "1.puts\n" });
    expect(run(folder, ["check", "--update-baseline"]).status).toBe(0);
    writeFiles(folder, { "lib/call.rb": "# moved\nif true\n  Safe.new.code\nend\n" });
    expect(check(folder)).toMatchObject({ status: 0, found: [] });
    writeFiles(folder, { "lib/call.rb": "Safe.new.code\nSafe.new.code\n" });
    expect(check(folder).found).toEqual(["lib/call.rb:2:10 private-call"]);
    run(folder, ["check", "lib", "--update-baseline"]);
    expect(check(folder).found).toEqual([]);
  });

  test("covers a finding whose proof got better or worse, as a comment does", () => {
    const likely = "def go(safe) = safe.code\ndef other(safe) = safe.code # ruby-visibility:disable likely-private-call\n";
    const folder = folderWith({
      ...PROJECT,
      "lib/call.rb": `${likely}def a(x) = [go(x), go(Safe.new), other(x), other(Safe.new)]`,
    });
    expect(check(folder).found).toEqual(["lib/call.rb:1:21 likely-private-call"]);
    run(folder, ["check", "--update-baseline"]);
    writeFiles(folder, { "lib/call.rb": `${likely}def a = [go(Safe.new), other(Safe.new)]` });
    expect(check(folder)).toMatchObject({ status: 0, found: [], stderr: "" });
  });

  test("follows a renamed file, but not a copy", () => {
    const folder = folderWith(PROJECT);
    run(folder, ["check", "--update-baseline"]);
    writeFiles(folder, { "lib/moved.rb": PROJECT["lib/call.rb"] });
    expect(check(folder).found).toEqual(["lib/moved.rb:1:10 private-call"]);
    rmSync(join(folder, "lib/call.rb"));
    expect(check(folder)).toMatchObject({ status: 0, found: [], stderr: "" });
  });

  test("tells of a stale entry, a misspelt rule and an unused comment, and still passes", () => {
    const folder = folderWith(PROJECT);
    run(folder, ["check", "--update-baseline"]);
    writeFiles(folder, { "lib/call.rb": "1 # ruby-visibility:disable privat-call\n2 # ruby-visibility:disable undef-call\n" });
    const { status, stderr } = run(folder, ["check", "--fail-level", "hint"]);
    expect([status, ...stderr.replaceAll("ruby-visibility: ", "").trim().split("\n")]).toEqual([
      0,
      'lib/call.rb:1: unknown rule "privat-call" in this comment. Did you mean "private-call"?',
      "lib/call.rb:2: unused comment: it disables undef-call, which reports nothing here",
      ".ruby-visibility-baseline.json: stale entry: private-call of `code` in lib/call.rb is no longer found",
      "Run `check --update-baseline` to drop stale entries from the baseline.",
    ]);
  });

  test("of format version 1 opens, and one that can't be read is left as it is", () => {
    const first =
      '{\n  "version": 1,\n  "findings": [\n    {"path":"lib/call.rb","rule":"private-call","method":"code","code":"Safe.new.code","count":1}\n  ]\n}\n';
    const folder = folderWith({ ...PROJECT, "first.json": first, "newer.json": '{"version": 2}' });
    expect(check(folder, ["--baseline", "first.json"]).found).toEqual([]);
    run(folder, ["check", "--baseline", "new/written.json", "--update-baseline"]);
    expect(readFileSync(join(folder, "new/written.json"), "utf8")).toBe(first);
    expect(run(folder, ["check", "--baseline", "newer.json", "--update-baseline"])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("needs a newer"),
    });
    expect(readFileSync(join(folder, "newer.json"), "utf8")).toBe('{"version": 2}');
  });
});

describe("files as people save them", () => {
  const source = (magic, word) =>
    `# ${magic}\n=begin\n1.puts\n=end\nclass Café\n  private def é = 1\nend\nx = "${word}"; 1.puts\nCafé.new.é\n__END__\n1.puts\n`;
  const plain = source("plain", "ü");
  const SAVED = {
    "UTF-8": Buffer.from(plain),
    "a byte-order mark": Buffer.from(`\ufeff${plain}`),
    CRLF: Buffer.from(plain.replaceAll("\n", "\r\n")),
    "UTF-16LE": iconv.encode(plain, "utf16le", { addBOM: true }),
    "UTF-16BE": iconv.encode(plain, "utf16be", { addBOM: true }),
    "Latin-1": iconv.encode(source("encoding: iso-8859-1", "ü"), "latin1"),
    Shift_JIS: iconv.encode(source("-*- coding: Shift_JIS -*-", "表").replaceAll("é", "ソ"), "shift_jis"),
    "a stray byte": Buffer.concat([Buffer.from("# "), Buffer.from([0xff]), Buffer.from(plain)]),
    "an emoji": Buffer.from(source("plain", "😀")),
  };

  test.each(Object.entries(SAVED))("%s gives the findings of a clean file", (_, bytes) => {
    expect(check(folderWith({ "a b/[c] #d.rb": bytes }))).toMatchObject({
      stderr: "",
      found: ["a b/[c] #d.rb:8:12 private-call", "a b/[c] #d.rb:9:10 private-call"],
    });
  });

  test.each([
    ["utf16le", false],
    ["utf32le", true],
    ["utf32be", true],
  ])("a file in %s, which Ruby cannot run, gets a message", (encoding, addBOM) => {
    const { status, stderr } = check(folderWith({ "a.rb": iconv.encode(SAFE, encoding, { addBOM }) }));
    expect([status, stderr]).toEqual([2, expect.stringContaining("UTF-32 or unmarked UTF-16, which Ruby cannot run")]);
  });

  test.each(["utf8", "utf16le", "utf16be"])("settings in %s, with a mark and CRLF", (encoding) => {
    const settings = iconv.encode("# é\r\nrules:\r\n  private-call: off\r\n", encoding, { addBOM: true });
    expect(check(folderWith({ ...PROJECT, ".ruby-visibility.yml": settings }))).toMatchObject({ status: 0, found: [] });
  });

  test.each(["utf8", "utf16le", "latin1"])(
    "--fix keeps %s, the line ends and the mode, and applies only safe fixes",
    (encoding) => {
      const saved = (sender) =>
        iconv.encode(`# coding: ${encoding}\r\nclass A; def é = 1; end; A.new.${sender}(:é)\r\n1.puts\r\n`, encoding, {
          addBOM: encoding !== "latin1",
        });
      const file = join(folderWith({ "a.rb": saved("send") }), "a.rb");
      chmodSync(file, 0o755);
      const { mode } = statSync(file);
      expect(check(join(file, ".."), ["--fix"])).toMatchObject({
        status: 1,
        found: ["a.rb:3:3 private-call"],
        stderr: "ruby-visibility: applied 1 fix in 1 file\n",
      });
      expect([readFileSync(file), statSync(file).mode]).toEqual([saved("public_send"), mode]);
    },
  );

  test("--fix leaves alone a file whose bytes it could not write back", () => {
    const bytes = Buffer.from("# \xff\nclass A; def m = 1; end; A.new.send(:m)\n", "latin1");
    const folder = folderWith();
    writeFileSync(join(folder, "a.rb"), bytes);
    expect(run(folder, ["check", "--fix"]).stderr).toContain("a.rb is not fixed: it holds bytes that are not valid");
    expect(readFileSync(join(folder, "a.rb"))).toEqual(bytes);
  });
});

describe("explain and methods", () => {
  const files = {
    "a.rb":
      "module Locks\n  def code = 1\n  private :code\nend\nclass Safe\n  include Locks\n  def open = 1\n  undef hash\n  def self.make = new\nend\nSafe.new.code\n",
  };

  test("explain walks the lookup", () => {
    const folder = folderWith(files);
    const walk =
      "Lookup of Safe#code:\n   Safe\n-> Locks (included in Safe)\n     private, defined at a.rb:2, made private at a.rb:3\nIts owner is Locks, and it is private.\n";
    expect(run(folder, ["explain", "Safe#code"]).stdout).toBe(walk);
    expect(run(folder, ["explain", "a.rb:11:10"]).stdout).toBe(
      `${walk}Not callable from here: a private method takes no receiver but self.\nCertainty: proven, so \`check\` reports it.\n`,
    );
    expect(run(folder, ["explain", "Safe#hash"]).stdout).toContain("The undef in Safe stops the lookup.");
    expect(run(folder, ["explain", "Integer.new"]).stdout).toContain("undefined by Ruby itself");
  });

  test("methods lists by visibility", () => {
    const folder = folderWith(files);
    const listed = (...flags) => JSON.parse(run(folder, ["methods", "Safe", "--format", "json", ...flags]).stdout).methods;
    expect(run(folder, ["methods", "Safe"]).stdout).toBe("Safe\n  public\n    open  a.rb:7\n  undefined\n    hash  a.rb:8\n");
    expect(listed("--singleton")).toEqual([
      { name: "make", visibility: "public", owner: "#<Class:Safe>", path: "a.rb", line: 9 },
    ]);
    expect(listed("--inherited")).toEqual(
      expect.arrayContaining([
        expect.objectContaining({ name: "code", owner: "Locks" }),
        { name: "puts", visibility: "private", owner: "Kernel", path: null, line: null },
      ]),
    );
  });
});
