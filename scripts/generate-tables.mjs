// Rewrites server/src/graph/built-ins/ruby-tables.json by reflection on real Rubies.
// usage: OLD_RUBY=/path/to/ruby-2.7 node scripts/generate-tables.mjs [FOLDER]
// It needs Ruby 3.1 on PATH, and installs the wasm Rubies into FOLDER.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { compileRuby } from "./wasm-ruby.mjs";

const OLD_VERSION = "2.7";
const NATIVE_VERSION = "3.1";
const WASM_VERSIONS = ["3.2", "3.3", "3.4", "4.0"];
const VERSIONS = [OLD_VERSION, NATIVE_VERSION, ...WASM_VERSIONS];
// wasm lacks or stubs these, in whole or in part, so what the native Ruby has of them carries over to every version.
const PLATFORM_BOUND = /^(Process|File|Dir|IO|Thread|Signal|Errno|Etc|Encoding|Socket|OpenSSL|Kernel$)/;

const SYSTEM_BOUND = /^(Process|Errno|Etc|Socket|OpenSSL|Fcntl|Syslog|Readline|Fiddle)/;

// Of the former, what a native Ruby 3.2 no longer has.
const DROPPED_SINCE_NATIVE = / exists\?$/;

const script = fileURLToPath(new URL("reflect.rb", import.meta.url));
const folder = resolve(process.argv[2] ?? join(tmpdir(), "ruby-visibility-rubies"));

function reflectNative(version, ruby) {
  const program = `abort "Ruby ${version} is needed" unless RUBY_VERSION.start_with?("${version}."); print Reflect.run`;
  return JSON.parse(execFileSync(ruby, ["-W0", "--disable-gems", "-r", script, "-e", program], { maxBuffer: 2 ** 28 }));
}

async function reflectWasm(version) {
  const name = `@ruby/${version}-wasm-wasi`;
  mkdirSync(folder, { recursive: true });
  if (!existsSync(join(folder, "node_modules", name))) execFileSync("npm", ["install", "--prefix", folder, name]);
  const vm = await (await compileRuby(version, folder))(["--disable-gems"]);
  return JSON.parse(vm.eval(`${readFileSync(script, "utf8")}\nReflect.run`).toString());
}

/** Each module's facts, where a `+` marks those that only a `require` brings. */
function tablesOf({ core, library }) {
  const tables = new Map();
  for (const [name, { kind, facts }] of Object.entries(library)) {
    const builtIn = new Set(core[name]?.facts);
    const added = facts.filter((fact) => !builtIn.has(fact)).map((fact) => (core[name] ? `+${fact}` : fact));
    tables.set(name, new Set([`is ${core[name] ? "core" : "library"}-${kind}`, ...builtIn, ...added]));
  }
  return tables;
}

const subjectOf = (fact) => fact.replace(/^\+?(self\.)?(?:public|protected|private|undef) /, "$1").replace(/^\+/, "");
const isMethod = (fact) => /^\+?(self\.)?(public|protected|private) /.test(fact);

function fillGaps(tables, reflection, native) {
  const lacking = native.reflection.loaded.some((library) => !reflection.loaded.includes(library));
  for (const [name, facts] of native.tables) {
    const own = tables.get(name);
    if (!own) {
      if (PLATFORM_BOUND.test(name) || (lacking && !native.reflection.core[name])) tables.set(name, facts);
      continue;
    }
    const known = new Set([...own].map(subjectOf));
    for (const fact of facts) {
      if (known.has(subjectOf(fact))) continue;
      // What only a platform has is private in Kernel, so a public method that wasm lacks was dropped from Ruby.
      const isDropped = (name === "Kernel" && fact.startsWith("public ")) || DROPPED_SINCE_NATIVE.test(fact);
      const isBound = PLATFORM_BOUND.test(name) && !isDropped && (isMethod(fact) || /^\+?holds /.test(fact));
      // As a `+` fact, it may be there: a newer Ruby may as well have dropped it.
      if (isBound || (fact.startsWith("+") && isMethod(fact))) own.add(fact.startsWith("+") ? fact : `+${fact}`);
    }
  }
}

/** One line for each module: `{ "verb versions": "name name…" }`, where the versions are a bit mask. */
function merge(tablesByVersion) {
  const masks = new Map();
  tablesByVersion.forEach((tables, index) => {
    for (const [name, facts] of tables) {
      if (!masks.has(name)) masks.set(name, new Map());
      for (const fact of facts) masks.get(name).set(fact, (masks.get(name).get(fact) ?? 0) | (1 << index));
    }
  });
  return [...masks.keys()].sort().map((name) => {
    const groups = {};
    for (const [fact, mask] of [...masks.get(name)].sort()) {
      const [verb, ...words] = fact.split(" ");
      groups[`${verb} ${mask}`] = [groups[`${verb} ${mask}`], ...words].filter(Boolean).join(" ");
    }
    return `${JSON.stringify(name)}:${JSON.stringify(groups)}`;
  });
}

const reflection = reflectNative(NATIVE_VERSION, "ruby");
const native = { reflection, tables: tablesOf(reflection) };
const old = tablesOf(reflectNative(OLD_VERSION, process.env.OLD_RUBY ?? "ruby2.7"));
// Two builds differ in the constants that their system and their OpenSSL give, and that is no change of Ruby's.
for (const [name, facts] of old) {
  if (!SYSTEM_BOUND.test(name)) continue;
  if (!native.tables.has(name)) old.delete(name);
  for (const fact of facts) if (/^\+?(?:holds|names) /.test(fact) && !native.tables.get(name)?.has(fact)) facts.delete(fact);
}
const tablesByVersion = [old, native.tables];
const features = new Set(reflection.features);
for (const version of WASM_VERSIONS) {
  const reflected = await reflectWasm(version);
  const tables = tablesOf(reflected);
  fillGaps(tables, reflected, native);
  tablesByVersion.push(tables);
  for (const feature of reflected.features) features.add(feature);
}
const head = `"versions":${JSON.stringify(VERSIONS)},\n"features":${JSON.stringify([...features].sort())}`;
const target = new URL("../server/src/graph/built-ins/ruby-tables.json", import.meta.url);
writeFileSync(target, `{${head},\n"modules":{\n${merge(tablesByVersion).join(",\n")}\n}}\n`);
