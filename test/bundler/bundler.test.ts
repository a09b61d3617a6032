import { cpSync, mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { check, commitAll, folderWith, isolatedEnvironment, SAFE } from "../support/folders";
import { CALL, gemspec, packed, shellIn, succeed } from "../support/shell";

describe("a call is an error just where Ruby raises under real Bundler", () => {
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
