import { timed } from "./measure.mjs";

const RUBY_LSP = `require "ruby_lsp/internal"; index = RubyIndexer::Index.new
  Dir["#{Dir.pwd}/**/*.rb"].each { |path| index.index_file(URI::Generic.from_path(path: path)) }`;
const SOLARGRAPH = `require "solargraph"; maps = Dir["**/*.rb"].filter_map { |path| Solargraph::SourceMap.load(path) rescue nil }
  Solargraph::ApiMap.new.catalog(Solargraph::Bench.new(source_maps: maps))`;

const PEERS = [
  ["sorbet", "type check, `--typed=true`", ["srb", "tc", "--typed=true", "--no-config", "--quiet", "."]],
  [
    "rubocop",
    "one cop, no cache",
    ["rubocop", "--only", "Lint/IneffectiveAccessModifier", "--cache", "false", "--force-default-config", "--format", "quiet"],
  ],
  ["ruby-lsp", "indexing alone", ["ruby", "-W0", "-e", RUBY_LSP]],
  ["solargraph", "indexing alone", ["ruby", "-W0", "-e", SOLARGRAPH]],
];

/** One row for each peer. They are taken from RubyGems' own folders: `gem install sorbet rubocop ruby-lsp solargraph`. */
export function measurePeers(corpus, floor) {
  return PEERS.map(([gem, work, command]) => {
    const version = timed(["ruby", "-e", `print Gem::Specification.find_by_name("${gem}").version`], corpus).stdout;
    if (!version) return `| ${gem} | not run: it is not installed | | |`;
    const { seconds, megabytes, status, stderr } = timed(command, corpus, { SRB_SKIP_GEM_RBIS: "1" });
    if (command[0] === "ruby" && status !== 0) return `| ${gem} ${version} | not run: ${stderr.split("\n")[0]} | | |`;
    return `| ${gem} ${version} | ${work} | ${seconds.toFixed(1)} s, ${(seconds / floor).toFixed(2)}× | ${megabytes} MB |`;
  });
}
