import { NONE } from "../../graph/model/lists";
import type { RubyModule } from "../../graph/model/modules";
import { traceOf } from "../../graph/records/traces";
import { absentCodeFor } from "../../inference/absence/absent-code";
import { isSlipOfAnyMethod } from "../../inference/absence/slips";
import type { Unseen } from "../../inference/absence/unseen-methods";
import { whyItMayHave } from "../../inference/absence/unseen-methods";
import { answering, doubtOf, SIZE_LIMIT } from "../../inference/doubts";
import type { Context } from "../../inference/inference";
import { DEPTH, type Inference } from "../../inference/inference";
import type { Alternative, Type } from "../../inference/types";
import { isFalsy, NOTHING, UNTRACED } from "../../inference/types";
import { cap } from "../../syntax/caps";
import { EVALUATED_FILE, TEMPLATE_FILE } from "../../syntax/vocabulary";
import { isToSelf } from "../callers/reach";
import { certaintyOfWrongName } from "../certainty";
import { isForOtherSetting } from "../changes/branches";
import { stubsOf } from "../changes/hidden";
import { dispatch, isCarriedByCore } from "../dispatch";
import { handlingAt } from "../expectation";
import type { Message, Route } from "../messages";
import { argumentsOf, recipientOf } from "../messages";
import type { Outcome } from "../outcome";
import { doubtsAboutNil } from "../refusal";
import type { Attempt } from "../verdict";
import type { Absence } from "./absence";
import { doubtsAboutClasses } from "./absence";
import { isLikelyAbsent, isPlainSwap } from "./evidence";
import { isBareWord, nearMethodName } from "./near-names";
import type { WrongName } from "./wrong-name";

/** `respond_to?`, a stub and a `delegate` call nothing, and a `super` names nothing. */
const CALLING_ROUTES = new Set<Route>(["receiver", "self", "send", "public_send", "symbol", "method", "macro", "route"]);
/** Most receivers show themselves at once. */
const FIRST_DEPTH = 2;
const MAX_CLASSES = cap(300);

/** Undefined where some class that may come here has the method. An operator is left alone: to get that wrong takes a wrong type. */
export function judgeMethodName(
  inference: Inference,
  message: Message,
  contextAt: (depth: number) => Context,
): WrongName | undefined {
  const { name, route, site, written } = message;
  if (!CALLING_ROUTES.has(route) || !/^(?!__[A-Z]+__$)[\p{L}_][\p{L}\p{N}_]*[?!=]?$/u.test(name)) return undefined;
  if (isToSelf(message) && hasUnknownDsl(site)) return undefined;
  const isAnswered = ({ cases }: Outcome): boolean => cases.some(({ verdict }) => verdict.kind !== "missing");
  const first = dispatch(inference, message, contextAt(FIRST_DEPTH), false);
  const depth = first.isClosed || isAnswered(first) ? FIRST_DEPTH : DEPTH;
  const outcome = depth === FIRST_DEPTH ? first : dispatch(inference, message, contextAt(depth), false);
  const { attempt } = outcome;
  if (!attempt || isAnswered(outcome) || (outcome.isClosed && outcome.cases.length === 0 && outcome.falsy.length === 0))
    return undefined;
  if (doubtsAboutNil(inference, outcome).length > 0 || !isCarriedByCore(inference, message, contextAt(depth))) return undefined;
  const handling = handlingAt(inference, site, name, true);
  if (handling === "expected") return undefined;
  const type = outcome.cases.length > 0 ? recipientOf(inference, message, contextAt(depth)) : NOTHING;
  const holder = type.alternatives.find((each) => !isFalsy(each))?.module;
  const wrong = { kind: "method", node: written, name, holder, call: message, handling } as const;
  const absent = absentCodeFor(inference, site.scope.flow.file);
  // With no gems, that is most calls.
  if (absent && !absent.isLittle && !isBareWord(message) && !isSlipOfAnyMethod(inference.graph, name, { onlySwaps: true }))
    return { ...wrong, certainty: "none", doubts: [...outcome.doubts, absent.doubt], nearName: () => undefined };
  const absence = { outcome, ...unseenOn(inference, type, message, attempt) };
  const { receivers, unseen } = absence;
  const isSwap = isPlainSwap(inference, absence);
  const ofName = unseen.find(([{ about }]) => about === "the name")?.[0];
  if (ofName && !isSwap) return { ...wrong, certainty: "none", doubts: [ofName], nearName: () => undefined };
  const ofClasses = ofName ? [ofName] : doubtsAboutClasses(inference, absence);
  const untraced = outcome.cases.length === 0 && outcome.doubts.length === 0 ? UNTRACED.doubts : outcome.doubts;
  const doubts = [...untraced, ...ofClasses, ...stubsOf(inference, message).map(answering)];
  const weighed = isSwap ? doubts.map(({ cause, message, place }) => doubtOf(cause, message, place)) : doubts;
  const certainty = certaintyOfWrongName(
    { doubts: weighed, handling },
    () => isSwap || isLikelyAbsent(inference, absence, ofClasses),
  );
  return {
    ...wrong,
    certainty: certainty !== "none" && isForOtherSetting(inference, site) ? "none" : certainty,
    doubts,
    nearName: () => nearMethodName(inference, message, receivers.slice(0, MAX_NEAR_CLASSES)),
  };
}

const MAX_NEAR_CLASSES = 4;

/** A Gemfile, or a template that is no view, is run by something that gives it words of its own. */
function hasUnknownDsl({ scope: { flow } }: Message["site"]): boolean {
  const { path, program } = flow.file;
  return !flow.def && (EVALUATED_FILE.test(path) || TEMPLATE_FILE.test(path)) && !traceOf(program).keptSelf;
}

/** Every class that the receiver can be, or hands its calls on to, with what may give it the method all the same. */
function unseenOn(inference: Inference, type: Type, message: Message, attempt: Attempt): Omit<Absence, "outcome"> {
  const { graph, libraries } = inference;
  const asker = {
    viewpoint: attempt.viewpoint(),
    site: message.site,
    call: { route: message.sent?.route, args: argumentsOf(message) },
  };
  const receivers = new Set<RubyModule>();
  const unseen: [Unseen, RubyModule][] = [];
  const add = (alternative: Alternative, takers: readonly Alternative[]): void => {
    const { module, isExact } = alternative;
    const family = isExact ? [module] : (graph.familyOf(module) ?? [module]).filter((each) => each.isClass || each === module);
    if (family.length > MAX_CLASSES) unseen.push([{ ...SIZE_LIMIT, about: "the name" }, module]);
    for (const member of family.slice(0, MAX_CLASSES).filter((each) => !receivers.has(each))) {
      receivers.add(member);
      for (const doubt of whyItMayHave(inference, member, message.name, asker)) {
        // A relation's `method_missing` takes what its model's class has, and that is asked too.
        if (takers.length > 0 && doubt.cause === "method-missing" && doubt.place?.file.origin === "gem") continue;
        unseen.push([doubt, member]);
        if (doubt.about === "the name") return;
      }
    }
    for (const taker of takers) add(taker, NONE);
  };
  for (const alternative of type.alternatives.filter((each) => !isFalsy(each)))
    add(
      alternative,
      libraries.flatMap((library) => library.handsOn?.(alternative, inference) ?? NONE),
    );
  return { receivers: [...receivers], unseen };
}
