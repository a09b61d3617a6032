import { isTestSupport } from "../graph/loading/load-order";
import { append, NONE } from "../graph/model/lists";
import type { Place } from "../graph/model/modules";
import type { Constant, Node } from "../syntax/nodes";
import { literalName } from "../syntax/reading";
import type { SourceFile } from "../syntax/source-file";
import type { UseKey } from "../syntax/uses";
import { USE, useKey } from "../syntax/uses";
import type { Doubt } from "./doubts";
import { doubtOf } from "./doubts";
import type { Inference } from "./inference";

/** One method or constant that a test replaces. */
export interface Stub {
  name: string;
  /** The constant whose method it is, where the test names one. */
  on?: string | undefined;
}

type Found = Stub & { place: Place };

/** What the tests replace. A stub is in force for its whole file, and a helper's for every test. */
export class Stubs {
  private readonly verbs: readonly string[];

  constructor(private readonly inference: Inference) {
    this.verbs = inference.libraries.flatMap(({ stubbers }) => stubbers ?? []);
  }

  ofMethod(file: SourceFile, name: string, receiver: Node | null): Doubt | undefined {
    const on = receiver?.kind === "constant" ? receiver.name : undefined;
    const isOnIt = (stub: Found): boolean => stub.on === undefined || on === undefined || stub.on === on;
    // A helper's stub of `new` or `call` says nothing of other classes' methods of that name.
    const stub = this.in(file).get(name)?.find(isOnIt) ?? (on && this.shared(file, name).find((each) => each.on === on));
    return stub ? doubtOf("stub", `\`${name}\` is stubbed`, stub.place) : undefined;
  }

  ofConstant(file: SourceFile, { name }: Constant): Doubt | undefined {
    const stub = file.isTest ? (this.in(file).get(name)?.[0] ?? this.shared(file, name)[0]) : undefined;
    return stub && doubtOf("stub", `${name} is stubbed`, stub.place);
  }

  private shared(file: SourceFile, name: string): readonly Found[] {
    if (!file.isTest) return NONE;
    const { inference } = this;
    const gather = (): Map<string, Found[]> => {
      const helpers = new Set(this.keys().flatMap((key) => inference.units.filesUsing(key).filter(isTestSupport)));
      const all = new Map<string, Found[]>();
      for (const helper of helpers)
        for (const [each, stubs] of this.in(helper)) for (const stub of stubs) append(all, each, stub);
      return all;
    };
    return inference.ask(this, "stubs", 0, NO_STUBS, gather, 0, true).get(name) ?? NONE;
  }

  private in(file: SourceFile): ReadonlyMap<string, Found[]> {
    return this.inference.ask(file, "stubs", 0, NO_STUBS, () => this.find(file), 0, true);
  }

  private find(file: SourceFile): ReadonlyMap<string, Found[]> {
    const { units, libraries } = this.inference;
    const defs = new Set(this.keys().flatMap((key) => units.usingIn(file, key)));
    if (defs.size === 0) return NO_STUBS;
    const stubs = new Map<string, Found[]>();
    const swappers = this.swappers();
    const stubbing = libraries.filter(({ stubsMadeBy }) => stubsMadeBy);
    for (const def of defs) {
      for (const { node } of units.flowOf(file, def).sites) {
        if (node.kind !== "call") continue;
        if (swappers.has(node.name))
          for (const name of constantsNamedIn(node.args)) append(stubs, name, { name, place: { file, node } });
        for (const library of stubbing)
          for (const stub of library.stubsMadeBy?.(node) ?? NONE) append(stubs, stub.name, { ...stub, place: { file, node } });
      }
    }
    return stubs;
  }

  /** `const_set`, and the tests' own helpers that call it. */
  private swappers(): ReadonlySet<string> {
    const { inference } = this;
    const find = (): Set<string> => {
      const units = [USE.sent, USE.sentToSelf].flatMap((kind) => inference.units.using(useKey(kind, "const_set")));
      const sent = inference.units.using(useKey(USE.mentioned, "const_set"));
      return new Set(["const_set", ...[...units, ...sent].flatMap(({ file, def }) => (file.isTest && def ? def.name : []))]);
    };
    return inference.ask(this, "swappers", 0, new Set<string>(), find, 0, true);
  }

  private keys(): UseKey[] {
    return [...this.verbs, ...this.swappers()].flatMap((verb) => [useKey(USE.sent, verb), useKey(USE.sentToSelf, verb)]);
  }
}

const NO_STUBS: ReadonlyMap<string, Found[]> = new Map();

/** `:Tides`, `"Harbour::Tides"` or `Tides: fake`. */
function constantsNamedIn(args: readonly Node[]): string[] {
  const written = args.flatMap((each) =>
    each.kind === "hash" ? each.entries.map((entry) => (entry.kind === "pair" ? entry.key : entry)) : each,
  );
  return written.flatMap((node) => /(?:^|::)([A-Z]\w*)$/.exec(literalName(node) ?? "")?.[1] ?? []);
}
