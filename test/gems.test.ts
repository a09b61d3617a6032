import { join } from "node:path";
import { expect, test } from "vitest";
import { check, folderWith } from "./support/folders";

const GEM = "class Vault\n  private def gold = 1\nend\nVault.new.gold\n";
const APP = { Gemfile: "", "app.rb": 'require "vault"\nVault.new.gold\n' };
const LOCK =
  "GEM\n  remote: https://gems.example/\n  specs:\n    vault (1.2.0)\n      json (>= 0)\n    json (2.0.0)\n\nDEPENDENCIES\n  vault\n";
const FOUND = { found: ["app.rb:2:11 private-call"], stderr: "" };

test.each([
  ["vendor/bundle", "app/vendor/bundle/ruby/3.3.0", {}, {}],
  [".bundle/config", "elsewhere/ruby/3.3.0", { "app/.bundle/config": '---\nBUNDLE_PATH: "../elsewhere"\n' }, {}],
  ["a setting", "elsewhere", { "app/.ruby-visibility.yml": "gem_paths: [../elsewhere]" }, {}],
  ["GEM_HOME", "elsewhere", {}, { GEM_HOME: "elsewhere" }],
  ["GEM_PATH", "elsewhere", {}, { GEM_PATH: "elsewhere" }],
  ["rbenv", ".rbenv/versions/3.3.1/lib/ruby/gems/3.3.0", {}, {}],
  ["RVM", ".rvm/gems/ruby-3.3.1@app", {}, {}],
  ["chruby", ".gem/ruby/3.3.1", {}, {}],
  ["asdf", ".asdf/installs/ruby/3.3.1/lib/ruby/gems/3.3.0", {}, {}],
  ["mise", ".local/share/mise/installs/ruby/3.3.1/lib/ruby/gems/3.3.0", {}, {}],
])("the locked version is found through %s", (_, gemHome, extra, variables) => {
  const app = Object.fromEntries(Object.entries({ ...APP, "Gemfile.lock": LOCK }).map(([path, text]) => [`app/${path}`, text]));
  const home = folderWith({
    ...app,
    ...extra,
    [`${gemHome}/gems/vault-1.2.0/lib/vault.rb`]: GEM,
    [`${gemHome}/gems/vault-1.3.0/lib/vault.rb`]: GEM.replace("private ", ""),
  });
  const env = { HOME: home, ...Object.fromEntries(Object.entries(variables).map(([name, path]) => [name, join(home, path)])) };
  expect(check(join(home, "app"), [], { env })).toMatchObject(FOUND);
});

test("a platform's build, with the folders that its specification names", () => {
  const home = "vendor/bundle/ruby/3.3.0";
  const folder = folderWith({
    ...APP,
    "Gemfile.lock": "GEM\r\n  specs:\r\n    vault (1.2.0-arm64-darwin)\r\n    vault (1.2.0-x86_64-linux)\r\n",
    [`${home}/specifications/vault-1.2.0-x86_64-linux.gemspec`]:
      "# -*- encoding: utf-8 -*-\n# stub: vault 1.2.0 x86_64-linux lib\0src/ruby\n",
    [`${home}/gems/vault-1.2.0-x86_64-linux/src/ruby/vault.rb`]: GEM,
  });
  expect(check(folder)).toMatchObject(FOUND);
});

test("path and git gems", () => {
  const path = folderWith({
    "app/Gemfile": "",
    "app/app.rb": APP["app.rb"],
    "app/Gemfile.lock": "PATH\n  remote: ../vault\n  specs:\n    vault (1.2.0)\n",
    "vault/lib/vault.rb": GEM,
  });
  expect(check(join(path, "app"))).toMatchObject(FOUND);
  const git = folderWith({
    ...APP,
    "Gemfile.lock":
      "GIT\n  remote: git@git.example:team/tools.git\n  revision: 0123456789abcdef0123\n  specs:\n    vault (1.2.0)\n",
    "vendor/bundle/ruby/3.3.0/bundler/gems/tools-0123456789ab/vault/vault.gemspec": "",
    "vendor/bundle/ruby/3.3.0/bundler/gems/tools-0123456789ab/vault/lib/vault.rb": GEM,
  });
  expect(check(git)).toMatchObject(FOUND);
});

test("missing gems are told once, and the rest is still checked", () => {
  const { found, stderr, status } = check(
    folderWith({ ...APP, "Gemfile.lock": LOCK, "own.rb": "class Own\n  private def m = 1\nend\nOwn.new.m" }),
  );
  expect({ found, status }).toEqual({ found: ["own.rb:4:9 private-call"], status: 1 });
  expect(stderr).toMatch(/^ruby-visibility: 1 gem of the lock file was not found \(vault 1.2.0\)[^\n]*\n$/);
});
