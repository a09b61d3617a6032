import { Random } from "./random";

const NAMES = ["load", "install", "exec", "total", "margin", "levy"];

/** A seeded project with three gems, of the kinds that a comparison can get wrong: namesakes, reopenings, anonymous modules. */
export function projectWithGems(seed: number) {
  const random = new Random(seed);
  const name = () => random.pick(NAMES);
  const classes = [];
  const statement = (mixins) =>
    random.pick([
      () => `def ${name()} = 1`,
      () => `def ${name()}(one) = ${random.pick([...classes, "Object"])}.new`,
      () => `private def ${name()} = 2`,
      () => `protected def ${name()} = 3`,
      () => `def self.${name()} = 4`,
      () => `def ${name()} = 5 if ENV["ON"]`,
      () => `include Module.new { private def ${name()} = 6 }`,
      () => `include ${random.pick([...mixins, "Comparable"])}`,
      () => `extend Macros; field :${name()}`,
      () => `Class.new(self) { def ${name()} = 7 }`,
      () => `class << self; private def ${name()} = 8; end`,
    ])();
  const body = (mixins) => Array.from({ length: 1 + random.below(4) }, () => `  ${statement(mixins)}\n`).join("");
  const mixins = [];
  const code = (label) => {
    const mixin = `module ${label}Part\n${body([]).replaceAll(/.*Class\.new\(self.*\n/g, "")}end\n`;
    mixins.push(`${label}Part`);
    const made = `class ${label}${classes.length > 0 ? ` < ${random.pick(classes)}` : ""}\n${body(mixins)}end\n`;
    classes.push(label);
    return `${mixin}${made}class ${random.pick(classes)}\n${body(mixins)}end\n`;
  };
  const gems = {
    anvil: `module Macros\n  def field(name) = private(define_method(name) { 9 })\nend\n${code("Anvil")}`,
    bellows: `require "anvil"\n${code("Bellows")}`,
    chisel: `require "bellows"\n${code("Chisel")}`,
  };
  const files = { "config/application.rb": 'require "anvil"\nrequire "bellows"\n' };
  for (const label of ["Order", "Gift", "Stock"]) files[`app/${label.toLowerCase()}.rb`] = code(label);
  files["script/order.rb"] = `class Order < Struct.new(:a)\n${body([])}end\n`;
  files["app/calls.rb"] = NAMES.flatMap((each) => [
    ...classes.map((label) => `def ${label.toLowerCase()}_${each} = ${label}.new.${each}\n`),
    `def any_${each}(thing) = thing.${each}\n`,
  ]).join("");
  return { files, gems };
}

/** For a `Sandbox`. */
export function inMemory({ files, gems }) {
  const names = Object.keys(gems);
  return [
    { ...files, ...Object.fromEntries(names.map((name) => [`/gems/${name}/lib/${name}.rb`, gems[name]])) },
    { isLocked: true, gems: names.map((name) => ({ name, version: "1.0", requirePaths: [`/gems/${name}/lib`] })) },
  ];
}

/** For a folder, with the gems in `vendor/bundle`. */
export function onDisk({ files, gems }) {
  const names = Object.keys(gems);
  return {
    ...files,
    ...Object.fromEntries(names.map((name) => [`vendor/bundle/ruby/3.3.0/gems/${name}-1.0/lib/${name}.rb`, gems[name]])),
    ".gitignore": "vendor\n",
    Gemfile: names.map((name) => `gem "${name}"\n`).join(""),
    "Gemfile.lock": `GEM\n  specs:\n${names.map((name) => `    ${name} (1.0)\n`).join("")}\nDEPENDENCIES\n${names.map((name) => `  ${name}\n`).join("")}`,
  };
}
