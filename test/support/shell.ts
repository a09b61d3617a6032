import { execFileSync, spawnSync } from "node:child_process";
import { realpathSync, symlinkSync } from "node:fs";
import { basename, join } from "node:path";
import { expect } from "vitest";
import { folderWith, isolatedEnvironment } from "./folders";

export const which = (name) => execFileSync("which", [name], { encoding: "utf8" }).trim();
export const CALL = "Safe.new.code\n";

/** Ruby and git, and no Node. */
export function pathWith(...more) {
  const folder = folderWith();
  // Debian's stubs name `ruby3.1`.
  const ruby = basename(realpathSync(which("ruby")));
  for (const name of new Set(["ruby", ruby, "bundle", "gem", "rake", "git", "sh", "env", "uname", ...more]))
    symlinkSync(which(name), join(folder, name));
  return folder;
}

export function shellIn(cwd, env) {
  return (line) => spawnSync("sh", ["-c", line], { cwd, env, encoding: "utf8" });
}

export function succeed(result) {
  expect(result.status, result.stdout + result.stderr).toBe(0);
  return result.stdout;
}

export const gemspec = (name, more = "") =>
  `Gem::Specification.new do |s|\n  s.name = "${name}"\n  s.version = "1.0"\n  s.summary = "A gem"\n  s.authors = ["Its authors"]\n  s.files = Dir["**/*.rb"]\n  ${more}\nend\n`;

export function packed(name, files, version = "1.0") {
  const source = folderWith({ [`${name}.gemspec`]: gemspec(name).replace("1.0", version), ...files });
  succeed(shellIn(source, isolatedEnvironment())(`gem build ${name}.gemspec`));
  return join(source, `${name}-${version}.gem`);
}
