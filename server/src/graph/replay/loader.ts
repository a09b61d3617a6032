import type { Span } from "../../syntax/nodes";
import { contains } from "../../syntax/reading";
import { forEachDescendant } from "../../syntax/shapes";
import type { SourceFile } from "../../syntax/source-file";
import { EVALUATED_FILE, hasHole } from "../../syntax/vocabulary";
import { isStandardFeature } from "../built-ins/built-ins";
import { gapOf } from "../gaps/gap";
import type { Graph } from "../graph";
import type { Place } from "../model/modules";
import { type Frame, Locals, newExit, openSection } from "./frame";
import { Cancelled, MAX_HEIGHT, OUT_OF_FUEL } from "./limits";
import type { Replay } from "./replay";
import { newRun } from "./run";

/** What Rails runs before any model is loaded. An `init.rb` is the start of a plug-in, if its folder has an `app` or a `lib`. */
const BOOT_ORDER = [/^config\/(?:application|environment)\.rb$/, /\/init\.rb$/, /^config\/initializers\//];

export function bootFilesAmong(files: readonly SourceFile[]): SourceFile[] {
  const isRails = files.some(({ path }) => path === "config/application.rb" || path === "config/environment.rb");
  const hasOwnCode = (folder: string): boolean =>
    files.some(({ path }) => path.startsWith(`${folder}app/`) || path.startsWith(`${folder}lib/`));
  const isRun = ({ path }: SourceFile): boolean => path.startsWith("config/") || hasOwnCode(path.slice(0, -"init.rb".length));
  return isRails
    ? [...new Set(BOOT_ORDER.flatMap((pattern) => files.filter((file) => pattern.test(file.path) && isRun(file))))]
    : [];
}

/** Loads files as `require` and an autoloader would: each once, in the middle of the code that asks for it. */
export class Loader {
  /** Files on which the replay itself failed, with the fault. */
  readonly faults = new Map<SourceFile, unknown>();
  /** The files with a `require` of something that we don't read: an absent gem, or the standard library. */
  readonly requirersOfUnread = new Set<SourceFile>();
  /** By this replay, in order. Those of the layer below are not among them. */
  readonly loaded: SourceFile[] = [];
  /** In the bundle's replay, the files that were asked for and must wait for the project's classes. */
  postponed: Set<SourceFile> | undefined;
  private readonly inProgress: SourceFile[] = [];
  private readonly begun = new Set<SourceFile>();
  private readonly requiredFiles = new Map<SourceFile, SourceFile[]>();

  constructor(private readonly replay: Replay) {}

  /** Entry points first, so that their requires give the order. The project's own code comes before its tests. */
  loadAll(files: readonly SourceFile[]): void {
    const required = new Set(files.flatMap((file) => this.requiredBy(file)));
    const rank = (file: SourceFile): number => (required.has(file) ? 2 : 0) + (file.isTest ? 1 : 0);
    for (const file of [...bootFilesAmong(files), ...files.toSorted((left, right) => rank(left) - rank(right))]) {
      if (this.replay.graph.loaded.has(file)) continue;
      // A namespace's own file often requires this one, and must not find it half loaded.
      for (const { name } of file.facts.declarations)
        for (const each of [name.replace(/::\w+$/, ""), name]) this.loadHomeUnlessRequired(each, [file]);
      this.load(file);
    }
  }

  readonly autoload = (name: string): void => {
    const home = this.replay.graph.loadPath.homeOf(name);
    if (home) this.load(home);
  };

  /** For `class Name`: where a `require` that is still to come loads the other definition, this one is the first. */
  readonly autoloadToReopen = (name: string): void => this.loadHomeUnlessRequired(name, this.inProgress);

  require(feature: string, isSure: boolean, at: Place | undefined): void {
    const { graph, clock } = this.replay;
    if (!clock.file) return;
    if (hasHole(feature)) return this.requireComputed(clock.file, feature, at);
    const file = graph.loadPath.feature(clock.file, feature);
    if (file) return this.requireFile(file, isSure);
    if (isSure && isStandardFeature(feature)) graph.builtIns.noteRequired(feature);
    this.requirersOfUnread.add(clock.file);
    if (isStandardFeature(feature) || clock.file.origin !== "project") return;
    graph.gaps.noteAbsent(feature);
    const gap = gapOf("missing-gem", `\`${feature}\` is required, and was not found`, at, clock.stampOfNow());
    if (/\.(?:so|bundle|dll|jar)$/.test(feature)) graph.gaps.addNativeCode({ ...gap, cause: "native-extension" });
    graph.gaps.addAbsentCode(gap);
  }

  /** `Dir[…].each { |path| require path }` loads files that we have. Any other may load a library, even one in C. */
  private requireComputed(from: SourceFile, feature: string, at: Place | undefined): void {
    const { graph, clock } = this.replay;
    graph.order.addComputedRequire(from);
    const written = at?.node.kind === "call" && at.node.name === "require" ? at.node.args[0] : undefined;
    if (from.origin !== "project" || from.isTest || from.isTooling || !written) return;
    let isOfList = false;
    forEachDescendant(written, ({ kind }) => {
      isOfList ||= kind === "local";
    });
    const isSpelled = /\w/.test(feature);
    if (isSpelled ? graph.loadPath.hasFileLike(feature) : isOfList) return;
    const gap = gapOf("computed-require", "a library whose name is computed is required", at, clock.stampOfNow());
    graph.gaps.addAbsentCode(gap);
    if (!isSpelled) graph.gaps.addNativeCode({ ...gap, message: `${gap.message}, and may be an extension in C` });
  }

  requireFile(file: SourceFile, isSure: boolean): void {
    const { graph, clock } = this.replay;
    if (clock.file) graph.order.addRequire(clock.file, file, isSure);
    this.load(file);
  }

  load(file: SourceFile): void {
    const { replay } = this;
    const { graph, clock, run, height } = replay;
    // A project's file that a very long chain of requires reaches waits for its own turn.
    if (graph.loaded.has(file) || height > (this.inProgress.length > 1 ? MAX_HEIGHT / 2 : MAX_HEIGHT * 0.75)) return;
    if (this.postponed && buildsOnApplication(graph, file)) return void this.postponed.add(file);
    this.loadNamespacesOf(file);
    if (graph.loaded.has(file)) return;
    replay.pause();
    graph.loaded.add(file);
    this.loaded.push(file);
    const outer = { file: clock.file, region: clock.region, runsAtAnyTime: clock.runsAtAnyTime };
    Object.assign(clock, { file, region: undefined, runsAtAnyTime: false });
    this.inProgress.push(file);
    replay.run = newRun();
    replay.height += 10;
    try {
      // What a unparsable file seems to do is a guess of the parser's.
      if (file.facts.isUnparsable) clock.enter("condition");
      replay.evaluate(file.program, this.frameOf(file));
    } catch (error) {
      if (error instanceof Cancelled) throw error;
      this.faults.set(file, error === OUT_OF_FUEL ? new Error("its code is nested too deeply") : error);
    }
    clock.leaveTo(undefined);
    Object.assign(clock, outer);
    Object.assign(replay, { run, height });
    this.inProgress.pop();
  }

  private frameOf(file: SourceFile): Frame {
    const frame = topFrameOf(this.replay.graph, file);
    this.replay.record(file.program, frame, frame.self);
    return frame;
  }

  private loadHomeUnlessRequired(name: string, requirers: readonly SourceFile[]): void {
    const { graph } = this.replay;
    const home = graph.loadPath.homeOf(name);
    if (!home || graph.loaded.has(home) || requirers.includes(home) || graph.builtIns.isCore(name)) return;

    if (!requirers.some((file) => this.requiredBy(file).includes(home))) this.load(home);
  }

  /** `mocks/matchers.rb` opens the module of `mocks.rb`, which would then find this part of itself only half there. */
  private loadNamespacesOf(file: SourceFile): void {
    if (file.origin !== "gem" || this.begun.has(file)) return;
    this.begun.add(file);
    for (const { name } of file.facts.declarations) {
      const home = this.replay.graph.loadPath.homeOf(name);
      if (home?.origin === "gem" && file.path.startsWith(`${home.path.slice(0, -".rb".length)}/`)) this.load(home);
    }
  }

  private requiredBy(file: SourceFile): SourceFile[] {
    let required = this.requiredFiles.get(file);
    if (!required) {
      const { loadPath } = this.replay.graph;
      required = file.facts.requires.flatMap(
        ({ path, relative }) => (relative ? loadPath.relative(file, path) : loadPath.feature(file, path)) ?? [],
      );
      this.requiredFiles.set(file, required);
    }
    return required;
  }
}

/** An engine's controllers, mailers and jobs inherit from the application's, or from a class that it configures. */
function buildsOnApplication({ loadPath }: Graph, file: SourceFile): boolean {
  if (/\/app\/(?:controllers|mailers|jobs)\/(?!(?:.*\/)?concerns\/).*_(?:controller|mailer|job)\.rb$/.test(file.path))
    return true;
  let isSo = false;
  if (file.facts.namespaces.includes("\0Application"))
    forEachDescendant(file.program, (node) => {
      const name = node.kind === "constant" && !node.scope ? node.name : "";
      isSo ||=
        /^Application(?:Controller|Record|Job|Mailer)$/.test(name) &&
        !loadPath.isDeclaredIn("Object", name) &&
        !isBodyOfMethod(file, node);
    });
  return isSo;
}

function isBodyOfMethod({ defs }: SourceFile, { start }: Span): boolean {
  return defs.some((def) => contains(def, start));
}

export function topFrameOf(graph: Graph, file: SourceFile): Frame {
  const isEvaluated = EVALUATED_FILE.test(file.path);
  return {
    file,
    self: isEvaluated ? { kind: "unknown" } : graph.main,
    nesting: graph.topLevel,
    section: isEvaluated ? openSection(undefined) : openSection(graph.object, "private"),
    obeysSection: true,
    locals: new Locals(),
    method: undefined,
    body: file.program,
    holes: [],
    returnsFrom: newExit(),
    leaves: undefined,
  };
}
