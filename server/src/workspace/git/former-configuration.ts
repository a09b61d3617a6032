import { isStandardGem } from "../../graph/built-ins/built-ins";
import type { TextReader } from "../files/reading";
import { readTextIfAny } from "../files/reading";
import type { InstalledGem } from "../gems/bundle";
import { bundlerConfigOf } from "../gems/bundler-config";
import { faultOfLockFile } from "../gems/lock-file";
import { prismReader } from "../runtime/assets";
import type { Configuration } from "../settings/configuration";
import { configure } from "../settings/configuration";
import type { Upgrade } from "./upgrade-report";
import { RUBY } from "./upgrade-report";

/** A project's Ruby and gems as a commit has them. Where either side cannot be read, today's stand in, so that nothing seems removed. */
export interface FormerConfiguration {
  configuration: Configuration;
  /** What has another version today, and whose two versions are both read. */
  upgrades: Upgrade[];
  /** The gems whose old version, given as `name version`, is not installed, each with today's. */
  standIns: Map<string, InstalledGem>;
  /** Why the two lock files are not compared, where today's has no message of its own. Completes "FILE is …". */
  lockFault: string | undefined;
}

/** `textOf` gives a file as the commit has it. */
export function formerConfiguration(root: string, today: Configuration, textOf: TextReader): FormerConfiguration {
  const { lockFile, gemfile } = bundlerConfigOf(root, process.env);
  const [lock, formerLock] = [today.texts.get(lockFile), textOf(lockFile)];
  const lockFault = lock === formerLock || today.bundle.unreadLockFile ? undefined : faultOfEither(lock, formerLock);
  const keepsLock = lock === undefined || lockFault !== undefined || today.bundle.unreadLockFile !== undefined;
  const isKept = (path: string): boolean =>
    (keepsLock && (path === lockFile || path === gemfile)) ||
    (path === gemfile && !bothParse(today.texts.get(path), textOf(path)));
  const read: TextReader = (path) => (isKept(path) ? readTextIfAny(path) : textOf(path));
  const isAsToday = [...today.texts].every(([path, text]) => read(path) === text);
  const old = isAsToday ? today : configure(root, today.overrides, today.settings, read);

  const installed = new Map(today.bundle.gems.map((gem) => [gem.name, gem]));
  const standIns = new Map(
    old.bundle.missing.flatMap((missing) => {
      const gem = installed.get(nameOf(missing));
      return gem ? [[missing, gem] as const] : [];
    }),
  );
  // A gem whose new version is not installed is absent on both sides.
  const absent = new Map(today.bundle.missing.map((missing) => [nameOf(missing), missing]));
  // One that has left the lock file, and that comes with Ruby, is still there.
  const compared = old.bundle.gems.filter(({ name }) => !absent.has(name) && (installed.has(name) || !isStandardGem(name)));
  const missing = [
    ...old.bundle.missing.filter((each) => !standIns.has(each)),
    ...old.bundle.gems.flatMap(({ name }) => absent.get(name) ?? []),
  ];
  const upgrades = [
    ...(old.ruby.version === today.ruby.version ? [] : [{ name: RUBY, before: old.ruby.version, after: today.ruby.version }]),
    ...compared.flatMap(({ name, version }) => {
      const next = installed.get(name)?.version ?? "removed";
      return next === version ? [] : { name, before: version, after: next };
    }),
  ];
  const bundle = { ...old.bundle, gems: [...compared, ...standIns.values()], missing };
  return { configuration: { ...old, bundle }, upgrades, standIns, lockFault };
}

function nameOf(nameAndVersion: string): string {
  return nameAndVersion.slice(0, nameAndVersion.indexOf(" "));
}

function faultOfEither(lock: string | undefined, formerLock: string | undefined): string | undefined {
  if (lock === undefined || formerLock === undefined) return undefined;
  const fault = faultOfLockFile(formerLock);
  if (fault) return `unreadable in the base, where ${fault.message}`;
  const [isWhole, wasWhole] = [lock, formerLock].map((text) => /^DEPENDENCIES/m.test(text));
  return wasWhole && !isWhole ? `cut short at line ${lock.trimEnd().split("\n").length}` : undefined;
}

function bothParse(text: string | undefined, formerText: string | undefined): boolean {
  return text === formerText || [text, formerText].every((each) => prismReader().read(each ?? "").errors.length === 0);
}
