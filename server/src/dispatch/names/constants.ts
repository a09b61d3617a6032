import { isAtLeast, isStandardFeature } from "../../graph/built-ins/built-ins";
import { gapsOfUnreadFilesForConstant } from "../../graph/gaps/unread-files";
import { inherits, linksOf } from "../../graph/lookup/ancestry";
import { ConstantFinder, qualify } from "../../graph/lookup/constants";
import { NONE } from "../../graph/model/lists";
import type { RubyModule } from "../../graph/model/modules";
import { UNKNOWN_MODULE } from "../../graph/model/modules";
import { FINAL_VIEW } from "../../graph/model/timeline";
import { matchesPattern } from "../../graph/model/values";
import type { AbsentCode } from "../../inference/absence/absent-code";
import { absentCodeFor } from "../../inference/absence/absent-code";
import { spellingOf } from "../../inference/absence/any-object";
import { isSlip } from "../../inference/absence/slips";
import type { Doubt } from "../../inference/doubts";
import { answering, doubtOf } from "../../inference/doubts";
import type { Site } from "../../inference/flow/flow";
import type { Context, Inference } from "../../inference/inference";
import { viewOf } from "../../inference/scopes";
import type { Constant } from "../../syntax/nodes";
import { isMigration } from "../../syntax/source-file";
import { hasHole } from "../../syntax/vocabulary";
import { certaintyOfWrongName } from "../certainty";
import { isForOtherSetting } from "../changes/branches";
import { holdersSearched, hooksOf } from "../constants";
import { handlingAt } from "../expectation";
import { nearestTo } from "./near-names";
import type { WrongName } from "./wrong-name";

/** Undefined where Ruby's lookup, or an autoloader, finds the constant. */
export function judgeConstantName(inference: Inference, site: Site<Constant>, context: Context): WrongName | undefined {
  const { graph, stubs, libraries } = inference;
  const { node, scope } = site;
  const { name } = node;
  const { file } = scope.flow;
  const holders = hasHole(name) || (scope.flow.def && !viewOf(site)) ? undefined : holdersSearched(inference, site, context);
  if (!holders) return undefined;
  const { lexical, innermost } = holders;
  // `Scope::Name` does not reach the top level.
  const reachesTop = !node.scope || innermost.includes(graph.object) || !isAtLeast(graph.rubyVersion, "2.5");
  const ancestors = innermost.flatMap((module) => linksOf(module).map((link) => link.module));
  const searched = [...new Set([...lexical, ...ancestors])].filter((module) => reachesTop || !inherits(graph.object, module));
  const finder = new ConstantFinder(graph, file);
  const has = (module: RubyModule, sought = name): boolean =>
    finder.own(module, sought) !== undefined || graph.loadPath.isDeclaredIn(module.label, sought);
  // A migration may declare the model of its day, which the application never loads.
  const isLoaded = (module: RubyModule): boolean => {
    const declarers = graph.loadPath.filesDeclaring(qualify(module, name) ?? "");
    return declarers.length === 0 || isMigration(file) || file.isTest || !declarers.every(isMigration);
  };
  const handling = searched.some((module) => has(module) && isLoaded(module))
    ? "expected"
    : handlingAt(inference, site, name, true);
  if (handling === "expected" || stubs.ofConstant(file, node)) return undefined;
  const absent = absentCodeFor(inference, file, name);
  const slips = isSlip(name, (other) => searched.some((module) => has(module, other)));
  const doubts = [
    ...(absent && !(absent.isLittle && slips) ? [absent.doubt] : NONE),
    ...gapsOfUnreadFilesForConstant(graph, name, file),
    ...libraries.flatMap((library) => library.unseenConstantOf?.(inference, searched, name) ?? []),
    ...innermost
      .flatMap((module) => hooksOf(graph, module, { ...FINAL_VIEW, file }))
      .map(({ definedAt }) => answering(doubtOf("method-missing", "a `const_missing` may take it", definedAt))),
    ...doubtsAboutHolders(inference, searched, site, absent),
  ];
  const nearName = (): string | undefined => {
    inference.units.readAll();
    const holding = new Set(searched.map(({ label }) => label));
    const declared = [...graph.loadPath.declaredNames({ withLayer: false }).keys()].flatMap((path) =>
      holding.has(/^(.*)::/.exec(path)?.[1] ?? "Object") ? path.replace(/.*:/, "") : [],
    );
    return nearestTo(name, [...declared, ...searched.flatMap(({ constants }) => [...(constants?.keys() ?? NONE)])]);
  };
  // Code that is absent has constants of its own, so there it takes a slip to speak against one.
  const isEvidenceStrong = (): boolean =>
    slips || (absent?.isLittle === true && doubts.length === 1 && doubts[0] === absent.doubt);
  const certainty = certaintyOfWrongName({ doubts, handling }, isEvidenceStrong);
  return {
    kind: "constant",
    node,
    name,
    holder: node.scope ? innermost[0] : undefined,
    certainty: certainty !== "none" && isForOtherSetting(inference, site) ? "none" : certainty,
    doubts,
    handling,
    nearName,
  };
}

function doubtsAboutHolders(
  inference: Inference,
  searched: readonly RubyModule[],
  { node, scope }: Site<Constant>,
  absent: AbsentCode | undefined,
): Doubt[] {
  const { graph } = inference;
  const { name } = node;
  const spelling = spellingOf(inference, name, { file: scope.flow.file, node });
  if (spelling && !(spelling.place && isMigration(spelling.place.file))) return [answering(spelling)];
  if (!node.scope && isStandardFeature(name.toLowerCase()))
    return [answering(doubtOf("built-in-result", `${name} comes with Ruby`))];
  return searched.flatMap((module) => {
    const { label, origin, constantGaps, named } = module;
    const isNamed = node.scope !== null && !inherits(graph.object, module);
    const computed = constantGaps.filter(
      ({ names, place }) => matchesPattern(names, name) && (isNamed || place?.file.origin === "project" || /\w/.test(names)),
    );
    const unread = graph.gaps.unreadPartOf(module);
    const isUnread =
      unread &&
      (origin === "unresolved"
        ? named.name !== UNKNOWN_MODULE
        : unread.cause === "native-extension"
          ? isNamed
          : absent && !absent.isLittle);
    return [
      ...computed,
      ...(unread && isUnread ? [doubtOf(unread.cause, unread.message, unread.place)] : NONE),
      ...(isNamed && (origin === "core" || origin === "library")
        ? [doubtOf("assumed-version", `the constants of ${label} differ between systems`)]
        : NONE),
    ];
  });
}
