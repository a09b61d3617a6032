import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { parse } from "yaml";
import { Client } from "../support/client";
import { commitAll, folderWith, git, isolatedEnvironment, SAFE, writeFiles } from "../support/folders";
import { samplesOf } from "../support/samples";
import { CALL, packed, pathWith, shellIn, succeed } from "../support/shell";

const gemOf = (platform) =>
  `ruby-visibility-${JSON.parse(readFileSync("package.json", "utf8")).version}${platform ? `-${platform}` : ""}.gem`;
const [platformGem, plainGem] = [gemOf("x86_64-linux-gnu"), gemOf("")];

/** Only a header, which is all that the build reads of a Node. */
function programOf(hex) {
  const bytes = Buffer.alloc(128);
  bytes.write(hex, "hex");
  return join(folderWith({ node: bytes }), "node");
}

const HEADERS = {
  "aarch64-linux-gnu": `7f454c46${"00".repeat(14)}b700`,
  "arm64-darwin": "cffaedfe0c000001",
  "x86_64-darwin": "cffaedfe07000001",
  "x64-mingw-ucrt": `4d5a${"00".repeat(58)}40000000504500006486`,
};

const build = (platform, node) =>
  spawnSync(process.execPath, ["scripts/package-gem.mjs", "--platform", platform, "--node", node], { encoding: "utf8" });

function unpacked(gem) {
  const folder = folderWith();
  succeed(shellIn(folder, isolatedEnvironment())(`gem unpack ${resolve(gem)}`));
  return join(folder, readdirSync(folder)[0]);
}

/** A `file://` source of those gems, with the index that Bundler reads. */
function sourceOf(gems) {
  const folder = folderWith();
  mkdirSync(join(folder, "gems"));
  for (const gem of gems) cpSync(gem, join(folder, "gems", basename(gem)));
  const index = `specs = Dir["gems/*"].map { Gem::Package.new(_1).spec }
    FileUtils.mkdir_p("quick/Marshal.4.8")
    specs.each { File.binwrite("quick/Marshal.4.8/#{_1.full_name}.gemspec.rz", Zlib.deflate(Marshal.dump(_1))) }
    names = specs.map { [_1.name, _1.version, _1.platform.to_s] }
    { specs: names, latest_specs: names, prerelease_specs: [] }.each { File.binwrite("#{_1}.4.8.gz", Zlib.gzip(Marshal.dump(_2))) }`;
  execFileSync("ruby", ["-rrubygems/package", "-rzlib", "-rfileutils", "-e", index], { cwd: folder });
  return `file://${folder}`;
}

test.each([
  ["arm64-darwin", HEADERS["x86_64-darwin"], /a Node for x86_64-darwin, and arm64-darwin needs/],
  ["x86_64-linux-gnu", `7f454c46${"00".repeat(14)}3e00${Buffer.from("ld-musl").toString("hex")}`, /a Node for x86_64-linux-musl/],
  ["x64-mingw-ucrt", "2321", /no program/],
  ["x86_64-linux-musl", "", /takes the plain one/],
])("a Node that does not fit %s is refused", (platform, header, reason) => {
  expect(build(platform, programOf(header))).toMatchObject({ status: 1, stderr: expect.stringMatching(reason) });
});

test("one lock file serves every platform, and musl takes the plain gem", () => {
  onTestFinished(() => Object.keys(HEADERS).forEach((platform) => void rmSync(gemOf(platform), { force: true })));
  for (const [platform, header] of Object.entries(HEADERS)) {
    const node = programOf(header);
    succeed(build(platform, node));
    const folder = unpacked(gemOf(platform));
    expect(readFileSync(join(folder, "libexec", platform.includes("mingw") ? "node.exe" : "node"))).toEqual(readFileSync(node));
  }
  const source = sourceOf([plainGem, platformGem, ...Object.keys(HEADERS).map(gemOf)]);
  const app = folderWith({ Gemfile: `source "${source}"\ngem "ruby-visibility"\n`, "a.rb": SAFE + CALL });
  const shell = shellIn(app, isolatedEnvironment({ PATH: pathWith(), GEM_HOME: folderWith() }));
  succeed(shell(`bundle lock --add-platform x86_64-linux-musl ${Object.keys(HEADERS).join(" ")}`));
  const locked = readFileSync(join(app, "Gemfile.lock"), "utf8").match(/(?<=^ {4}ruby-visibility \()[^)]+/gm);
  expect(locked.map((each) => `ruby-visibility-${each}.gem`).sort()).toEqual(
    [plainGem, platformGem, ...Object.keys(HEADERS).map(gemOf)].sort(),
  );
  succeed(shell("bundle install"));
  expect(shell("bundle exec ruby-visibility check")).toMatchObject({ status: 1, stderr: "" });
});

test("a bundled Node that cannot start gives way to the PATH's, or says what to install", () => {
  const folder = unpacked(platformGem);
  writeFiles(folder, { "libexec/node": "#!/lib/no-such-loader\n" });
  const version = (PATH) => shellIn(folder, isolatedEnvironment({ PATH }))("ruby exe/ruby-visibility --version");
  expect(version(pathWith())).toMatchObject({ status: 2, stderr: expect.stringMatching(/cannot start.*Install Node/) });
  expect(version(pathWith("node"))).toMatchObject({ status: 0, stderr: "" });
});

test("an upgrade is checked in one step, with the old version not installed", () => {
  const jars = [
    packed("jar", { "lib/jar.rb": "class Jar; def unscrew = 1; end" }),
    packed("jar", { "lib/jar.rb": "class Jar; end" }, "2.0"),
  ];
  const gemfile = `source "${sourceOf([plainGem, ...jars])}"\ngem "ruby-visibility"\ngem "jar", `;
  const app = folderWith({ Gemfile: `${gemfile}"1.0"`, "a.rb": 'require "jar"\nJar.new.unscrew\n' });
  const shell = shellIn(app, isolatedEnvironment({ PATH: pathWith("node"), GEM_HOME: folderWith() }));
  succeed(shell("bundle lock"));
  writeFiles(commitAll(app), { Gemfile: `${gemfile}"2.0"` });
  succeed(shell("bundle install"));
  expect(shell("bundle exec ruby-visibility check --since HEAD").stderr).toContain("jar 1.0 is not installed");
  expect(shell("bundle exec ruby-visibility-upgrade HEAD")).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("a.rb:2:9: error[removed-method]"),
    stderr: expect.stringContaining("compared jar 1.0 → 2.0"),
  });
});

describe("the gem, as `npm run package:gem` leaves it", () => {
  function appWith(gem, PATH) {
    const app = folderWith({
      Gemfile: `${samplesOf("ruby", "docs/install.md")[0]}gem "rake"\n`,
      Rakefile: samplesOf("ruby", "docs/install.md")[1],
      "lib/a.rb": SAFE + CALL,
    });
    mkdirSync(join(app, "vendor/cache"), { recursive: true });
    cpSync(resolve(gem), join(app, "vendor/cache", gem));
    const env = isolatedEnvironment({ PATH, GEM_HOME: folderWith() });
    const shell = shellIn(app, env);
    succeed(shell("bundle install --local --no-cache"));
    return { app, env, shell };
  }

  test("checks, serves and runs from Rake with no Node on the PATH", async () => {
    const { app, env, shell } = appWith(platformGem, pathWith());
    const found = { status: 1, stdout: expect.stringContaining("lib/a.rb:8:10: error[private-call]") };
    expect(shell("bundle exec ruby-visibility check")).toMatchObject({ ...found, stderr: "" });
    expect(shell("ulimit -v 4000000; bundle exec ruby-visibility check --no-cache")).toMatchObject(found);
    expect(shell("bundle exec rake visibility")).toMatchObject(found);
    expect(shell("bundle exec ruby-visibility check --nonsense").status).toBe(2);
    expect(shell("bundle exec gem contents ruby-visibility").stdout).toContain("libexec/LICENSE");

    const serving = { ...env, BUNDLE_GEMFILE: join(app, "Gemfile") };
    const client = new Client(app, [join(env.PATH, "bundle"), "exec", "ruby-visibility"], serving);
    await client.start();
    await expect.poll(() => client.squiggles("lib/a.rb")).toEqual(["7:9 private-call"]);
    client.process.kill("SIGTERM");
    await client.exited;
    expect(client.process.signalCode).toBe("SIGTERM");
  });

  test("runs the recipes of the docs", () => {
    const { app, env, shell } = appWith(platformGem, pathWith());
    writeFiles(app, { ".gitignore": "vendor\n" });
    git(commitAll(app), "update-ref", "refs/remotes/origin/main", "HEAD");
    writeFiles(app, { "lib/b.rb": CALL });
    const linesIn = (value) => (typeof value === "string" ? [value] : Object.values(value ?? {}).flatMap(linesIn));
    const commands = samplesOf("yaml")
      .flatMap((sample) => linesIn(parse(sample)))
      .filter((line) => line.startsWith("bundle exec ruby-visibility"));
    expect(commands.length).toBeGreaterThan(4);
    for (const command of commands) {
      const { status, stderr } = shellIn(app, { ...env, GITHUB_BASE_REF: "main" })(command);
      expect([status, stderr], command).toEqual([command.includes("--fail-level none") ? 0 : 1, ""]);
    }
    succeed(shell("bundle exec ruby-visibility check --update-baseline && bundle exec ruby-visibility check"));
  });

  test("the plain gem uses the PATH's Node, or says what it needs", () => {
    const { app, env, shell } = appWith(plainGem, pathWith());
    expect(shell("bundle exec ruby-visibility check")).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("needs Node 20"),
    });
    expect(shellIn(app, { ...env, PATH: pathWith("node") })("bundle exec ruby-visibility check").status).toBe(1);
  });
});

test("the workflows, and those of the docs, pass actionlint", () => {
  succeed(
    spawnSync(
      "actionlint",
      readdirSync(".github/workflows").map((name) => `.github/workflows/${name}`),
      { encoding: "utf8" },
    ),
  );
  const workflows = samplesOf("yaml").filter((sample) => sample.includes("runs-on:"));
  expect(workflows.length).toBeGreaterThan(2);
  for (const input of workflows) succeed(spawnSync("actionlint", ["-"], { input, encoding: "utf8" }));
});
