import { rmSync } from "node:fs";
import { join } from "node:path";
import { timed } from "./measure.mjs";

const RUBY_LSP = `require "ruby_lsp/internal"; index = RubyIndexer::Index.new
  ARGV.flat_map { Dir["#{File.expand_path(_1)}/**/*.rb"] }.each { |path| index.index_file(URI::Generic.from_path(path: path)) }`;

const RUBYDEX = 'require "rubydex"; graph = Rubydex::Graph.new; graph.index_all(ARGV); graph.resolve';

const RUBOCOP = ["rubocop", "--only", "Lint/IneffectiveAccessModifier", "--force-default-config", "--format", "quiet"];

/** Each with the command that uses that folder as its cache, if it has one. */
const PEERS = [
  [
    "sorbet",
    "type check, `--typed=true`",
    (cache) => ["srb", "tc", "--typed=true", "--no-config", "--quiet", "--cache-dir", cache, "."],
  ],
  ["ruby-lsp", "indexing alone; it keeps no cache", () => ["ruby", "-W0", "-e", RUBY_LSP, "."]],
  ["rubocop", "one cop", (cache) => [...RUBOCOP, "--cache-root", cache]],
];

/** One row for each tool: with an empty cache, and after one edit. The peers are RubyGems' own: `gem install sorbet rubocop ruby-lsp`. */
export function measurePeers(corpus, work, own, floor, afterEdit) {
  const rowOf = (tool, task, runs) =>
    `| ${tool} | ${task} | ${runs.map(({ seconds }) => `${seconds.toFixed(1)} s, ${(seconds / floor).toFixed(2)}×`).join(" | ")} | ${runs[0].megabytes} MB |`;
  const rows = PEERS.map(([gem, task, commandWith]) => {
    const version = versionOf(gem);
    if (!version) return `| ${gem} | not run: it is not installed | | | |`;
    const cache = join(work, `cache-of-${gem}`);
    rmSync(cache, { recursive: true, force: true });
    const command = commandWith(cache);
    const run = () => timed(command, corpus, { SRB_SKIP_GEM_RBIS: "1" });
    const runs = [run(), afterEdit(run)];
    if (command[0] === "ruby" && runs[0].status !== 0)
      return `| ${gem} ${version} | not run: ${runs[0].stderr.split("\n")[0]} | | | |`;
    return rowOf(`${gem} ${version}`, task, runs);
  });
  return [rowOf("ruby-visibility", "`check`", own), ...rows];
}

/** Rows of measure, seconds and MB, for an application's own folder and those of its gems. None of these peers is given a cache. */
export function measurePeersOnApplication(folders) {
  const peers = [
    ["rubydex", "indexing", ["ruby", "-e", RUBYDEX]],
    ["sorbet", "type check", ["srb", "tc", "--no-config", "--quiet"]],
    ["ruby-lsp", "indexing", ["ruby", "-W0", "-e", RUBY_LSP]],
  ];
  return peers.map(([gem, task, command]) => {
    const version = versionOf(gem);
    if (!version) return [`${gem}: not run, since it is not installed`];
    const { seconds, megabytes, status, stderr } = timed([...command, ...folders], folders[0], {
      ...OWN_GEMS,
      SRB_SKIP_GEM_RBIS: "1",
    });
    return command[0] === "ruby" && status !== 0
      ? [`${gem} ${version}: not run: ${stderr.split("\n")[0]}`]
      : [`${gem} ${version}, ${task}`, seconds, megabytes];
  });
}

/** GEM_PATH holds the application's gems, which the peers must not load. */
const OWN_GEMS = { GEM_PATH: undefined };

function versionOf(gem) {
  return timed(["ruby", "-e", `print Gem::Specification.find_by_name("${gem}").version`], ".", OWN_GEMS).stdout;
}
