import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, mkdirSync, readdirSync, realpathSync, rmSync, symlinkSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { Client } from "../support/client";
import { check, commitAll, folderWith, git, isolatedEnvironment, SAFE, writeFiles } from "../support/folders";
import { samplesOf } from "../support/samples";

const which = (name) => execFileSync("which", [name], { encoding: "utf8" }).trim();
const CALL = "Safe.new.code\n";

/** Ruby and git, and no Node. */
function pathWith(...more) {
  const folder = folderWith();
  // Debian's stubs name `ruby3.1`.
  const ruby = basename(realpathSync(which("ruby")));
  for (const name of new Set(["ruby", ruby, "bundle", "gem", "rake", "git", "sh", "env", "uname", ...more]))
    symlinkSync(which(name), join(folder, name));
  return folder;
}

function shellIn(cwd, env) {
  return (line) => spawnSync("sh", ["-c", line], { cwd, env, encoding: "utf8" });
}

function succeed(result) {
  expect(result.status, result.stdout + result.stderr).toBe(0);
  return result.stdout;
}

const gemspec = (name, more = "") =>
  `Gem::Specification.new do |s|\n  s.name = "${name}"\n  s.version = "1.0"\n  s.summary = "A gem"\n  s.authors = ["Its authors"]\n  s.files = Dir["**/*.rb"]\n  ${more}\nend\n`;

describe("the gem, as `npm run package:gem` leaves it", () => {
  const built = readdirSync(".").filter((name) => /^ruby-visibility-.*\.gem$/.test(name));
  const [platformGem, plainGem] = [true, false].map((isNative) => built.find((name) => /-[\d.]+-/.test(name) === isNative));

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

test("the workflows of the docs pass actionlint", () => {
  const workflows = samplesOf("yaml").filter((sample) => sample.includes("runs-on:"));
  expect(workflows.length).toBeGreaterThan(2);
  for (const input of workflows) succeed(spawnSync("actionlint", ["-"], { input, encoding: "utf8" }));
});

describe("a call is an error just where Ruby raises under real Bundler", () => {
  function packed(name, files) {
    const source = folderWith({ [`${name}.gemspec`]: gemspec(name), ...files });
    succeed(shellIn(source, isolatedEnvironment())(`gem build ${name}.gemspec`));
    return join(source, `${name}-1.0.gem`);
  }

  function agree(files, { env = {}, prepare = (_app, _shell) => {} } = {}) {
    const app = folderWith({ "a.rb": `require "bundler"\nBundler.require\n${CALL}`, ...files });
    mkdirSync(join(app, "vendor/cache"), { recursive: true });
    const seal = { "lib/seal/all.rb": 'require "safe"\nclass Safe\n  public :code\nend\n' };
    for (const [name, sources] of [
      ["safe", { "lib/safe.rb": SAFE }],
      ["seal", seal],
    ])
      if (!Object.values(files).join().includes("git:")) cpSync(packed(name, sources), join(app, `vendor/cache/${name}-1.0.gem`));
    const whole = isolatedEnvironment({ GEM_HOME: folderWith(), ...env });
    const shell = shellIn(app, whole);
    succeed(shell(Object.values(files).join().includes("git:") ? "bundle install" : "bundle install --local --no-cache"));
    prepare(app, shell);
    const ruby = shell("bundle exec ruby a.rb");
    expect(ruby.stderr).toMatch(/^$|private method/);
    expect(check(app, [], { env: whole })).toMatchObject({
      found: ruby.status === 0 ? [] : ["a.rb:3:10 private-call"],
      stderr: "",
    });
    return ruby.status;
  }

  test.each([
    ['gem "seal",\n  require: "seal/all"', 0],
    ['gem "seal", require: %w[seal/all]', 0],
    ["gem('seal', '1.0', { :require => ['seal/all'] })", 0],
    ['gem "seal", "require" => "seal/all.rb"', 0],
    ['gem "seal", require: false # require: "seal/all"', 1],
    ['gem "seal", platforms: :jruby, require: false', 1],
  ])("%j", (line, status) => {
    expect(agree({ Gemfile: `gem "safe"\n${line}\n` })).toBe(status);
  });

  test("BUNDLE_GEMFILE, and a path of the user's config", () => {
    const config = folderWith({ config: `---\nBUNDLE_PATH: "${folderWith()}"\n` });
    const env = { BUNDLE_GEMFILE: "next.gemfile", BUNDLE_USER_CONFIG: join(config, "config") };
    expect(agree({ Gemfile: "", "next.gemfile": 'gem "safe"\n' }, { env })).toBe(1);
  });

  test("a path inside the project", () => {
    expect(agree({ Gemfile: 'gem "safe"\n', ".bundle/config": '---\nBUNDLE_PATH: "bundle"\n' })).toBe(1);
  });

  test("a git gem with a glob and its own require_paths, installed and from vendor/cache", () => {
    const shelf = commitAll(
      folderWith({
        "all/gems/safe/safe.gemspec": gemspec("safe", 's.require_paths = ["src"]'),
        "all/gems/safe/src/safe.rb": SAFE,
      }),
    );
    const files = { Gemfile: `gem "safe", git: "${shelf}", glob: "all/gems/*/*.gemspec"\n` };
    expect(agree(files)).toBe(1);
    const home = folderWith();
    const prepare = (_app, shell) => {
      succeed(shell("bundle config set --local cache_all true && bundle cache"));
      rmSync(join(home, "bundler"), { recursive: true });
    };
    expect(agree(files, { env: { GEM_HOME: home }, prepare })).toBe(1);
  });
});
