import { compileRuby } from "../../scripts/wasm-ruby.mjs";

export const RUBY_VERSION = "3.4";

const start = await compileRuby(RUBY_VERSION);

/** A fresh VM of real Ruby. Starting one costs over half a second, so tests batch their programs. */
export async function startRuby() {
  const vm = await start(["--disable-gems"]);
  return { eval: (code: string) => vm.eval(code).toString() };
}

/** A Ruby string literal. */
export function quoted(text: string) {
  return JSON.stringify(text).replaceAll("#", "\\#");
}

const LOADER = `
  $stdout = Class.new { def write(*) = 0; def flush = self }.new
  LOADED = []
  def (LOADER = Object.new).run(path)
    return false if LOADED.include?(path)
    LOADED << path
    RubyVM::InstructionSequence.compile(FILES.fetch(path), path, path).eval
    true
  end
  def File.read(path) = FILES.fetch(path.delete_prefix("./"))
  module Kernel
    alias require_installed require
    private def require(name) = FILES.key?("_absent/#{name}.rb") ? LOADER.run("_absent/#{name}.rb") : require_installed(name)
    private def require_relative(name)
      LOADER.run(File.expand_path("#{name}.rb", "/#{File.dirname(caller_locations(1, 1)[0].path)}").delete_prefix("/"))
    end
  end`;

/** Runs a program's main.rb in a VM of its own, and says how it ended: "clean", or the error with its place. */
export async function runProgram(files: Record<string, string>) {
  const ruby = await startRuby();
  const table = Object.entries(files).map(([path, text]) => `${quoted(path)} => ${quoted(text)}`);
  ruby.eval(`FILES = { ${table.join(", ")} }\n${LOADER}`);
  return ruby.eval(`
    begin
      LOADER.run("main.rb")
      "clean"
    rescue Exception => error
      place = error.backtrace_locations&.find { FILES.key?(_1.path) }
      "#{place&.path}:#{place&.lineno} #{error.class}: #{error.message}"
    end`);
}

/** Each distinct program is run once. */
export async function runPrograms(programs: Record<string, string>[]) {
  const results = new Map();
  for (const files of programs)
    if (!results.has(JSON.stringify(files))) results.set(JSON.stringify(files), await runProgram(files));
  return programs.map((files) => results.get(JSON.stringify(files)));
}
