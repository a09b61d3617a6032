import { isInProjectsSight, isOneStepAway } from "../dispatch/sight";
import type { Graph } from "../graph/graph";
import { inherits, someAncestor } from "../graph/lookup/ancestry";
import { inForce } from "../graph/lookup/history";
import type { MethodEntry, RubyModule } from "../graph/model/modules";
import { isCallable } from "../graph/model/modules";
import { FINAL_VIEW } from "../graph/model/timeline";
import type { Inference } from "../inference/inference";
import type { Units } from "../inference/units";
import type { Facts } from "../syntax/facts";
import { splitWords } from "../syntax/facts";
import { interned } from "../syntax/names";
import type { SourceFile } from "../syntax/source-file";
import type { UseKey } from "../syntax/uses";
import { USE, useKey } from "../syntax/uses";

/** Up to this many files, following every call costs too little to be worth a miss. */
const MAX_FILES_OF_SMALL_PROJECT = 400;

/** Where the classes that hide a name can be met. */
interface Range {
  /** What every object has hides it. */
  isEverywhere: boolean;
  namespaces: Set<string>;
  /** For a class with no namespace, the part of the repository that holds it. */
  components: Set<string>;
}

/** Who may refuse a call: code that we have read, or only Ruby's own classes. */
type HiddenBy = "in source" | "built in";

/** A common word is `nearby` in range of code that hides it, and `far` elsewhere. */
export type Distance = HiddenBy | "nearby" | "far";

/**
 * Decides which calls are worth a search for evidence. Nearly every common word is private in some class, and following each
 * `name` and `size` of a monolith would take many times as long as all else. So a common name with a public namesake
 * gets a warning only in files that name the hiding class's outermost namespace, or are inside it. A proof is sought everywhere.
 */
export class SearchRange {
  private readonly ranges = new Map<UseKey, Record<HiddenBy, Range> | undefined>();
  private readonly namespacesByFacts = new WeakMap<Facts, Set<string>>();
  private readonly blankSlateNames = new Map<string, boolean>();
  private readonly isSmall: boolean;

  private readonly graph: Graph;
  private readonly units: Units;

  constructor(private readonly inference: Inference) {
    const { graph, units } = inference;
    [this.graph, this.units] = [graph, units];
    this.isSmall = graph.loadPath.files.filter(({ origin }) => origin === "project").length <= MAX_FILES_OF_SMALL_PROJECT;
  }

  /** Undefined where nothing hides the name. `isOnSelf` says that only an undef or a removal could refuse the call. */
  distanceTo(file: SourceFile, name: string, isOnSelf: boolean): Distance | undefined {
    const hidden = this.graph.hiddenNames.get(name);
    if (!hidden || (isOnSelf && !this.graph.erasedNames.has(name))) return undefined;
    const key = isOnSelf ? useKey(USE.sentToSelf, name) : useKey(USE.sent, name);
    if ((this.isSmall || !this.units.isCommon(key)) && (hidden === "built in" || this.mayBeProvenAnywhere(name, isOnSelf)))
      return hidden;
    if (!this.ranges.has(key)) this.ranges.set(key, this.rangesOf(name, isOnSelf));
    const ranges = this.ranges.get(key);
    if (!ranges) return hidden;
    return this.isWithin(file, ranges["in source"]) ? "nearby" : this.isWithin(file, ranges["built in"]) ? "built in" : "far";
  }

  /**
   * Whether a proof is sought in a file that is far from every class that hides the name. A bundle hides most words somewhere, and
   * the project meets those classes that are its own or Ruby's, that it names, or that a class which it names does.
   */
  mayBeProvenAnywhere(name: string, isOnSelf: boolean): boolean {
    const key = useKey(isOnSelf ? USE.sentToSelf : USE.sent, name);
    const isMet = ({ module }: Hider): boolean =>
      !module.home?.isInLayer || isInProjectsSight(this.inference, module) || isOneStepAway(this.inference, module);
    // What ends up public may be hidden while the project loads.
    const hidesAtTimes = ({ home, methods }: RubyModule): boolean =>
      home?.origin === "project" &&
      methods.get(name)?.some((entry) => isRefusing(entry, isOnSelf) && !isOfBlankSlate(entry)) === true;
    const find = (): boolean =>
      this.graph.modulesHiding.get(name)?.some(hidesAtTimes) || this.hidersOf(name, isOnSelf).some(isMet);
    return this.inference.ask(this, key, 0, true, find, 0, true);
  }

  private hidersOf(name: string, isOnSelf: boolean): Hider[] {
    return (this.graph.modulesHiding.get(name) ?? []).flatMap((module) => {
      const entries = this.entriesOf(module, name);
      const [entry] = entries;
      return entry && entries.every((each) => isRefusing(each, isOnSelf)) && !isOfBlankSlate(entry) ? { module, entry } : [];
    });
  }

  private entriesOf(module: RubyModule, name: string): readonly MethodEntry[] {
    return inForce(module.methods.get(name) ?? [], module, FINAL_VIEW, this.graph.order).changes;
  }

  /** Apart from Ruby's own classes, only blank slates hide the name, and their `method_missing` takes the call. */
  isOnlyForMethodMissing(name: string): boolean {
    let isOnly = this.blankSlateNames.get(name);
    if (isOnly === undefined) {
      const isHarmless = (module: RubyModule): boolean =>
        module.methods
          .get(name)
          ?.every(
            (entry) => !entry.stamp.file || (isCallable(entry) && entry.visibility === "public") || isOfBlankSlate(entry),
          ) !== false;
      isOnly = (this.graph.modulesHiding.get(name) ?? []).every(isHarmless);
      this.blankSlateNames.set(name, isOnly);
    }
    return isOnly;
  }

  private isWithin(file: SourceFile, { isEverywhere, namespaces, components }: Range): boolean {
    if (isEverywhere || namespaces.size === 0) return isEverywhere;
    const named = this.namespacesOf(file);
    const [fewer, more] = named.size < namespaces.size ? [named, namespaces] : [namespaces, named];
    for (const namespace of fewer) if (more.has(namespace)) return true;
    return components.size > 0 && components.has(componentOf(file));
  }

  /** Undefined for a name that is public nowhere, so that any call of it is suspect. */
  private rangesOf(name: string, isOnSelf: boolean): Record<HiddenBy, Range> | undefined {
    const { graph } = this;

    const isOpenSomewhere =
      graph.builtIns.hasPublicMethod(name) ||
      graph.owners.get(name)?.some((owner) => !this.entriesOf(owner, name).some((each) => isRefusing(each, isOnSelf)));
    if (!isOpenSomewhere && !graph.core("Kernel").methods.has(name)) return undefined;

    const emptyRange = (): Range => ({ isEverywhere: false, namespaces: new Set(), components: new Set() });
    const ranges = { "in source": emptyRange(), "built in": emptyRange() };
    for (const { module, entry } of this.hidersOf(name, isOnSelf)) {
      const isUniversal = inherits(graph.core("Class"), module);
      const range = ranges[entry.stamp.file && !isUniversal ? "in source" : "built in"];
      range.isEverywhere ||= isUniversal && entry.kind !== "removal" && (!isOnSelf || module.name !== "Class");
      for (const member of isUniversal ? [] : (graph.familyOf(module) ?? [module])) {
        const named = namedModuleOf(member);
        const [outermost = "", inner] = named.label.split("::", 2);
        range.namespaces.add(interned(outermost));
        if (inner === undefined && named.home?.origin === "project") range.components.add(componentOf(named.home));
      }
    }
    return ranges;
  }

  private namespacesOf(file: SourceFile): Set<string> {
    const { facts } = file;
    this.units.readOutline(file);
    let namespaces = this.namespacesByFacts.get(facts);
    if (!namespaces) {
      namespaces = new Set(splitWords(facts.namespaces).map(interned));
      this.namespacesByFacts.set(facts, namespaces);
    }
    return namespaces;
  }
}

interface Hider {
  module: RubyModule;
  entry: MethodEntry;
}

function isRefusing(entry: MethodEntry, isOnSelf: boolean): boolean {
  return !isCallable(entry) || (!isOnSelf && entry.visibility !== "public");
}

/** A blank slate undefines every common word, for the sake of its `method_missing`. */
function isOfBlankSlate({ kind, stamp, owner }: MethodEntry): boolean {
  return (
    kind === "undef" &&
    stamp.file !== undefined &&
    someAncestor(owner, (each) => each.origin === "source" && each.methods.has("method_missing"))
  );
}

function namedModuleOf(module: RubyModule): RubyModule {
  const { attached } = module;
  return attached ? namedModuleOf(attached.kind === "module" ? attached : attached.class) : module;
}

/** An application or a gem is known by the folder that holds its `app`, `lib` or `spec`. Other files go by their own folder. */
function componentOf({ path }: SourceFile): string {
  return /^(?:.*?\/)??(?=(?:app|lib|test|spec|config|db)\/)/.exec(path)?.[0] ?? path.slice(0, path.lastIndexOf("/") + 1);
}
