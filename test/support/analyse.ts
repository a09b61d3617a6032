import { readFileSync } from "node:fs";
import { Analysis } from "../../server/src/analysis/analysis";
import { BARE_ENVIRONMENT } from "../../server/src/analysis/environment";
import { dialectOf, extractFacts } from "../../server/src/syntax/extract";
import { RubyParser } from "../../server/src/syntax/parser";
import { PrismReader } from "../../server/src/syntax/prism/reader";
import { nameSpan } from "../../server/src/syntax/reading";
import { Lines } from "../../server/src/workspace/files/lines";
import { severityOf } from "../../server/src/workspace/reports/diagnostics";

export const grammarFiles = {
  runtime: readFileSync("node_modules/web-tree-sitter/web-tree-sitter.wasm"),
  ruby: readFileSync("node_modules/tree-sitter-ruby/tree-sitter-ruby.wasm"),
  prism: new PrismReader(() => readFileSync("node_modules/@ruby/prism/src/prism.wasm")),
};

export const parser = await RubyParser.load(grammarFiles);

/** Each layer goes through a copy, as it does in the cache. */
function bundleOf(facts) {
  const identity = [...facts].map(([path, { code }]) => path + code.strings + code.bytes).join();
  return {
    paths: [...facts.keys()].sort(),
    has: (path) => facts.has(path),
    factsOf: (path) => facts.get(path),
    keyFor: (inputs) => identity + inputs,
    layerFor: (_, make) => structuredClone(make()),
  };
}

/** A project held in memory. A path that starts with `/` is a gem's file. */
export class Sandbox {
  texts = new Map<string, string>();
  rebuilds: string[] = [];
  gemFacts = new Map();
  gemFolders: string[];
  analysis = new Analysis({
    expectsEdits: true,
    onRebuild: (reason) => this.rebuilds.push(reason),
    onFault(_, error) {
      throw error;
    },
  });

  constructor(files: string | Record<string, string>, environment = {}) {
    this.analysis.setEnvironment({ ...BARE_ENVIRONMENT, ...environment });
    this.gemFolders = environment.gems?.flatMap(({ requirePaths }) => requirePaths) ?? [];
    for (const [path, text] of Object.entries(typeof files === "string" ? { "main.rb": files } : files)) this.write(path, text);
  }

  write(path: string, text: string) {
    this.texts.set(path, text);
    const isGems = this.gemFolders.some((folder) => path.startsWith(`${folder}/`));
    const facts = extractFacts(parser, text, isGems ? "installed" : dialectOf(path));
    if (!isGems) return this.analysis.setFile(path, path.startsWith("/") ? "gem" : "project", facts);
    this.analysis.setBundle(bundleOf(new Map(this.gemFacts.set(path, facts))));
  }

  /** Makes the difference from that project the change under review. */
  compareWith(before: Sandbox) {
    const paths = [...new Set([...this.texts.keys(), ...before.texts.keys()])].filter((path) => !path.startsWith("/"));
    const changed = paths.filter((path) => this.texts.get(path) !== before.texts.get(path));
    const former = new Map(changed.map((path) => [path, before.analysis.file(path)?.facts ?? null]));
    this.analysis.setBase(before.analysis.snapshot(), former);
  }

  remove(path: string) {
    this.texts.delete(path);
    this.analysis.removeFile(path);
  }

  findings(paths = [...this.texts.keys()].sort(), settings = {}) {
    return paths.flatMap((path) => {
      const lines = new Lines(this.texts.get(path));
      const found = this.analysis.findings(path).map((finding) => {
        const { start, end } = nameSpan(finding.node);
        const { line, character } = lines.positionAt(start);
        const { message, rule } = finding;
        const text = lines.text.slice(start, end);
        return {
          path,
          line: line + 1,
          column: character + 1,
          text,
          rule: rule.name,
          severity: severityOf(finding, settings),
          message,
          finding,
        };
      });
      return found
        .filter(({ severity }) => severity)
        .sort((a, b) => a.line - b.line || a.column - b.column || a.rule.localeCompare(b.rule));
    });
  }

  /** Each finding in full, for comparing two analyses. */
  summary(paths?: string[]) {
    return this.findings(paths).map(
      ({ path, line, column, severity, rule, message }) => `${path}:${line}:${column} ${severity} ${rule} ${message}`,
    );
  }
}

const MARK = /# (error|warning|hint): ([a-z-]+)$/;

/** The findings of a program beside those that its `# severity: rule` comments call for. Every finding must be marked. */
export function markedAndFound(files: string | Record<string, string>, environment = {}, before?) {
  const sandbox = new Sandbox(files, environment);
  if (before) sandbox.compareWith(new Sandbox(before, environment));
  const marked = [...sandbox.texts].sort().flatMap(([path, text]) =>
    text.split("\n").flatMap((line, index) => {
      const [, severity, rule] = MARK.exec(line.replace(/ *%>$/, "")) ?? [];
      return rule ? [`${path}:${index + 1} ${severity} ${rule}`] : [];
    }),
  );
  const unparsed = [...sandbox.texts.keys()].filter((path) => sandbox.analysis.file(path).facts.errorAt !== null);
  const found = sandbox.findings().map(({ path, line, severity, rule }) => `${path}:${line} ${severity} ${rule}`);
  return { marked, found: [...found, ...unparsed.map((path) => `${path} does not parse`)] };
}
