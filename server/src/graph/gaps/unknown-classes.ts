import type { Graph } from "../graph";
import { isTestSupport } from "../loading/load-order";
import { inherits, someAncestor } from "../lookup/ancestry";
import { NONE } from "../model/lists";
import type { MethodEntry } from "../model/modules";
import { isCallable, type RubyModule } from "../model/modules";
import { matchesPattern } from "../model/values";
import type { Gap, GapOnUnknownClass, Viewpoint } from "./gap";

/** A call of a name that more classes than this define, such as `execute`, is hardly a call of one of them. */
const MAX_NAMESAKES = 3;

/** As `gapsAffecting`, for the gaps that belong to no one module. */
export function gapsOnUnknownClasses(
  graph: Graph,
  receiver: RubyModule,
  name: string,
  entries: readonly MethodEntry[],
  from: Viewpoint,
): Gap[] {
  const { gaps, order } = graph;
  const { file } = from.view;
  const found: Gap[] = [];

  // A file that is evaluated inside some object gives its top-level methods to that object.
  const [topLevel] = entries.flatMap(({ owner, stamp, visibilitySetAt }) =>
    owner === graph.object && !visibilitySetAt ? (stamp.file ?? []) : [],
  );
  const evaluation =
    topLevel && !order.isRequired(topLevel) ? gaps.evaluatedFiles.find(({ place }) => place?.file !== topLevel) : undefined;
  if (evaluation) found.push(evaluation);

  const mayBeOnReceiver = (gap: GapOnUnknownClass): boolean => {
    const { stamp, within, isOnOneObject } = gap;
    if (stamp.file && !order.mayRunWith(stamp.file, file)) return false;
    if (within) return inherits(receiver, within) || inherits(within, receiver);
    // An object of one test does not come into another file's, though a class does.
    const isOfOtherTest =
      stamp.file?.isTest && stamp.file !== file && !isTestSupport(stamp.file) && receiver.attached?.kind !== "module";
    return !(isOnOneObject && (from.isNewObject || isOfOtherTest)) && from.mayBeChangedBy(gap, receiver);
  };
  for (const gap of gaps.naming(name)) {
    if (!mayBeOnReceiver(gap) || (gap.effect === "publishes" && entries.length > 0 && !entries.some(isCallable))) continue;
    if (isNear(graph, gap, name, from)) found.push({ ...gap, effect: "publishes" });
    else if (gap.within || !isOutOfHand(graph, gap, receiver, entries)) found.push(gap);
  }

  const around = gapsAround(graph, name, from);
  for (const gap of entries.length > 0 ? around.catchAlls : NONE)
    if (mayBeOnReceiver(gap)) found.push({ ...gap, effect: "publishes" });

  let isInMixin: boolean | undefined;
  const isInReach = (gap: GapOnUnknownClass): boolean => {
    switch (gap.cause) {
      case "computed-module":
        if (!(gap.within && gap.stamp.file?.origin !== "gem") && !isNear(graph, gap, name, from)) return false;
        isInMixin ??= isPublicInSomeMixin(graph, name, receiver);
        return isInMixin;
      case "evaluated-text":
      case "unread-file":
        if (gap.stamp.runsAtAnyTime) return gap.place?.file === file && from.isInSameMethodAs(gap.place.node);
        return gap.stamp.file === file || gap.stamp.file === receiver.home;
      default:
        if (gap.effect === "publishes")
          return (
            entries.some(isCallable) &&
            (isNear(graph, gap, name, from) ||
              gap.within !== undefined ||
              (gap.stamp.file?.origin === "project" && from.mentions(name)))
          );
        return (
          isNear(graph, gap, name, from) &&
          (/\w/.test(gap.names) || from.mentions(name) || entries.some((entry) => !isCallable(entry)))
        );
    }
  };
  const { computed } = gaps;
  const candidates = [
    ...around.computed,
    ...((receiver.home && computed.byFile.get(receiver.home)) ?? NONE),
    ...computed.onRelativesOf(receiver),
  ];
  const reaching = candidates.filter((gap) => matchesPattern(gap.names, name) && mayBeOnReceiver(gap) && isInReach(gap));
  for (const gap of computed.inOrder(reaching)) found.push({ ...gap, effect: "publishes" });
  return found;
}

/** What may be in reach of a call, whatever its receiver. */
interface Around {
  name: string;
  /** They define a `method_missing`. */
  catchAlls: readonly GapOnUnknownClass[];
  computed: readonly GapOnUnknownClass[];
}

/** One call may have thousands of classes for its receiver. */
const AROUND = new WeakMap<Viewpoint, Around>();

function gapsAround(graph: Graph, name: string, from: Viewpoint): Around {
  const known = AROUND.get(from);
  if (known?.name === name) return known;
  const { byFile, byMethod, ofTestSupport, publishing } = graph.gaps.computed;
  const { file } = from.view;
  const matches = ({ names }: Gap): boolean => matchesPattern(names, name);
  const lists = [
    byFile.get(file) ?? NONE,
    file.isTest ? ofTestSupport : NONE,
    publishing.some(matches) && from.mentions(name) ? publishing : NONE,
  ];
  byMethod.forEach((list, method) => {
    if (isRare(graph, method) && list.some(matches) && from.calls(method)) lists.push(list);
  });
  const catchAlls = graph.gaps.naming("method_missing").filter((gap) => isNear(graph, gap, name, from));
  const around = { name, catchAlls, computed: lists.flat().filter(matches) };
  AROUND.set(from, around);
  return around;
}

function isNear(graph: Graph, { stamp, place, inMethod, cause }: GapOnUnknownClass, name: string, from: Viewpoint): boolean {
  const { file } = from.view;
  if (stamp.file === file && (cause !== "computed-module" || place?.file.origin !== "gem")) return true;
  // What a spec helper does, it does for every example.
  if (inMethod === undefined) return file.isTest && place !== undefined && isTestSupport(place.file);
  return (inMethod !== name || stamp.file?.origin !== "gem") && from.calls(inMethod) && isRare(graph, inMethod);
}

function isRare(graph: Graph, method: string): boolean {
  return (graph.owners.get(method)?.length ?? 0) <= MAX_NAMESAKES;
}

/**
 * A gem's code changes only the classes that it is given, and a class gives itself away by a macro or a mixin. Nor does
 * it write over a method that the project hides, without a word from the project.
 */
function isOutOfHand(graph: Graph, { stamp }: Gap, receiver: RubyModule, entries: readonly MethodEntry[]): boolean {
  const isProjects = entries.length > 0 && entries.every(({ visibilitySetAt }) => visibilitySetAt?.file.origin === "project");
  if (stamp.file?.origin === "gem" && stamp.runsAtAnyTime && isProjects) return true;
  const isOwnOrShared = (each: RubyModule): boolean => each.home?.origin === "project" || inherits(graph.core("Class"), each);
  return stamp.file?.origin === "gem" && !someAncestor(receiver, (each) => !isOwnOrShared(each) && each.origin !== "core");
}

function isPublicInSomeMixin(graph: Graph, name: string, receiver: RubyModule): boolean {
  const isPublic = (entry: MethodEntry): boolean => isCallable(entry) && entry.visibility === "public";
  return (graph.owners.get(name) ?? NONE).some(
    (owner) =>
      !owner.isClass && owner.origin === "source" && !inherits(receiver, owner) && owner.methods.get(name)?.some(isPublic),
  );
}
