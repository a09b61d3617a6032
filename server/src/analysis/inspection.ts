import type { Certainty } from "../dispatch/certainty";
import { dispatch } from "../dispatch/dispatch";
import type { Message } from "../dispatch/messages";
import { forwardingOf, messagesOf } from "../dispatch/messages";
import type { Outcome } from "../dispatch/outcome";
import type { Graph } from "../graph/graph";
import { definitionsOf, type LookupOptions, lookUp } from "../graph/lookup/methods";
import { NONE } from "../graph/model/lists";
import type { Link } from "../graph/model/modules";
import { isCallable, type MethodEntry, type RubyModule } from "../graph/model/modules";
import { FINAL_VIEW, isMadeByBoot, isOptionalInGem, MAYBE_BUILT_IN, type View } from "../graph/model/timeline";
import { momentOf } from "../graph/records/traces";
import { whyItMayHave } from "../inference/absence/unseen-methods";
import type { Doubt } from "../inference/doubts";
import { doubtOf, mergeDoubts, placedAt } from "../inference/doubts";
import type { Flow, Scope, Site } from "../inference/flow/flow";
import type { Inference } from "../inference/inference";
import { entriesOf } from "../inference/scopes";
import type { Call, Node, Span } from "../syntax/nodes";
import { contains, literalName, nameSpan } from "../syntax/reading";
import type { SourceFile } from "../syntax/source-file";
import { DEFINERS } from "../syntax/vocabulary";
import type { Analysis } from "./analysis";
import type { Lack } from "./lack";
import { lackOf, wrongNameAt } from "./lack";

/** What there is to say of the method that is named at some place. Hover, go to definition and `explain` all show this. */
export interface Inspection {
  name: string;
  span: Span;
  walks: Walk[];
  /** Where the place is a call. */
  outcome: Outcome | undefined;
  /** That Ruby raises there, exactly as `check` has it. */
  certainty: Certainty;
  doubts: readonly Doubt[];
  /** Where nothing answers the name. */
  lack?: Lack | undefined;
}

type Named = Pick<Inspection, "name" | "span" | "walks">;

function withoutCall(named: Named, certainty: Certainty = "none"): Inspection {
  return { ...named, outcome: undefined, certainty, doubts: NONE };
}

export function inspectMethod({ inference: { graph } }: Analysis, receiver: RubyModule, name: string): Inspection {
  return withoutCall({ name, span: { start: 0, end: 0 }, walks: [walkOf(graph, receiver, name)] });
}

/** One lookup, as Ruby walks it. */
export interface Walk {
  receiver: RubyModule;
  name: string;
  /** Up to the ancestor that ends it. */
  steps: WalkStep[];
  /** What may be found: more than one entry where we can't tell. */
  entries: readonly MethodEntry[];
  /** The bodies behind those. */
  definitions: readonly MethodEntry[];
  /** The next method behind the one that is found. */
  overridden: MethodEntry | undefined;
}

export interface WalkStep {
  module: RubyModule;
  relation: "itself" | "singleton" | "prepended" | "included" | "extended" | "inherited" | "refinement";
  /** The class or module in whose own chain it stands. */
  holder: RubyModule;
  entries: readonly MethodEntry[];
}

export function walkOf(
  graph: Graph,
  receiver: RubyModule,
  name: string,
  view: View = FINAL_VIEW,
  options: LookupOptions = {},
): Walk {
  const steps: WalkStep[] = [];
  const [optional, booted] = [new Set<MethodEntry>(), new Set<MethodEntry>()];
  const lookup = lookUp(graph, receiver, name, view, {
    ...options,
    onStep(link, holder, found) {
      const { module, stamp } = link;
      for (const entry of found) {
        // `composed_of` would mix a module in, but only into a model that calls it.
        // Nor is a gem's stand-in for what an older Ruby lacks usually in place.
        const isPolyfill =
          holder.origin === "core" && entry.stamp.file?.origin === "gem" && entry.stamp.region?.cause === "condition";
        if (isOptionalLink(graph, link, holder) || isOptionalInGem(entry.stamp) || isPolyfill) optional.add(entry);
        else optional.delete(entry);
        const { file, runsAtAnyTime } = entry.stamp;
        const isLoaded = stamp.runsAtAnyTime || runsAtAnyTime || (file?.origin === "gem" && isSurelyLoaded(graph, file));
        if (isLoaded && isMadeByBoot(stamp) && isMadeByBoot(entry.stamp)) booted.add(entry);
      }
      // What the standard library would add, were it required, is noise unless it has the method.
      if (stamp !== MAYBE_BUILT_IN || found.length > 0)
        steps.push({ module, relation: relationOf(module, holder, receiver), holder, entries: found });
    },
  });
  const needed = lookup.entries.filter((entry) => !optional.has(entry));
  const sure = needed.slice(0, needed.findIndex((entry) => booted.has(entry)) + 1 || undefined);
  const isAlike = sure.length > 0 && lookup.entries.every(({ visibility }) => visibility === sure[0]?.visibility);
  const entries = isAlike ? sure : lookup.entries;
  const seen = new Set<RubyModule>();
  const isShown = (step: WalkStep): boolean =>
    (step.entries.length > 0
      ? step.entries.some((entry) => entries.includes(entry) || entry.kind === "removal")
      : !isAnonymousMixin(step.module)) &&
    !seen.has(step.module) &&
    Boolean(seen.add(step.module));
  const end =
    entries.length < lookup.entries.length
      ? steps.findIndex((step) => step.entries.includes(entries.at(-1) as MethodEntry)) + 1
      : undefined;
  steps.splice(0, steps.length, ...steps.slice(0, end).filter(isShown));
  const definitions = definitionsOf(graph, receiver, entries, view);
  const last = definitions.at(-1);
  const overridden =
    last &&
    lookUp(graph, receiver, name, view, { after: last.owner }).entries.find(
      (entry) => isCallable(entry) && entry.stamp !== MAYBE_BUILT_IN && entry !== last && !optional.has(entry),
    );
  return { receiver, name, steps, entries, definitions, overridden };
}

/** Also a top-level `include` in a gem's file that may not be loaded, such as an adapter for another gem. */
export function isOptionalLink(graph: Graph, { stamp }: Link, holder: RubyModule): boolean {
  return (
    isOptionalInGem(stamp) || (holder.origin === "core" && stamp.file?.origin === "gem" && !isSurelyLoaded(graph, stamp.file))
  );
}

function isSurelyLoaded({ order, layer }: Graph, file: SourceFile): boolean {
  return order.isSurelyRequired(file) || layer?.booted.includes(file) === true;
}

/** Rails makes dozens for each model. One is worth naming only where it has the method. */
export function isAnonymousMixin({ name, isClass, refined }: RubyModule): boolean {
  return name === undefined && !isClass && !refined;
}

/** Ruby's own `new` only hands its arguments on, so the method to show is the `initialize` that gets them. */
function throughNew(graph: Graph, walk: Walk): Walk {
  const made = walk.receiver.attached;
  const isRubys = walk.name === "new" && walk.entries.length > 0 && walk.entries.every(({ owner }) => owner.name === "Class");
  const initialize = isRubys && made?.kind === "module" ? lookUp(graph, made, "initialize", FINAL_VIEW).entries : NONE;
  return initialize.some(({ definedAt }) => definedAt) ? { ...walk, definitions: initialize } : walk;
}

/** A view's `current_user` only calls the controller's, which is the one to show. */
function throughHelperMethod(graph: Graph, walk: Walk): Walk {
  const definitions = walk.definitions.flatMap((entry) => {
    const { to, name = "", onHidden } = forwardingOf(entry) ?? {};
    const found =
      onHidden === "calls" && typeof to === "object"
        ? definitionsOf(graph, to, lookUp(graph, to, name, FINAL_VIEW).entries, FINAL_VIEW)
        : NONE;
    return found.length > 0 ? found : entry;
  });
  return { ...walk, definitions: [...new Set(definitions)] };
}

function relationOf(module: RubyModule, holder: RubyModule, receiver: RubyModule): WalkStep["relation"] {
  if (module.refined) return "refinement";
  if (module === holder) return module !== receiver ? "inherited" : module.attached ? "singleton" : "itself";
  const indexOf = (sought: RubyModule): number => holder.chain.findIndex((link) => link.module === sought);
  return indexOf(module) < indexOf(holder) ? "prepended" : holder.attached ? "extended" : "included";
}

export function inspectAt(analysis: Analysis, path: string, offset: number): Inspection | undefined {
  const file = analysis.file(path);
  if (!file) return undefined;
  const { inference } = analysis;
  const flow = inference.units.flowAround(file, { start: offset, end: offset });
  const found = inspectMethodAt(analysis, flow, offset);
  const wrong = found?.walks.some(({ entries }) => entries.length > 0) ? undefined : wrongNameAt(inference, flow, offset);
  const lack = wrong && lackOf(wrong);
  if (!wrong || !(found || lack)) return found;
  const subject = found ?? withoutCall({ name: wrong.name, span: nameSpan(wrong.node), walks: [] });
  return {
    ...subject,
    lack,
    doubts:
      lack || (wrong.holder && wrong.doubts.length > 0) ? placedAt(wrong.doubts, { file, node: wrong.node }) : subject.doubts,
  };
}

function inspectMethodAt(analysis: Analysis, flow: Flow, offset: number): Inspection | undefined {
  const { inference } = analysis;
  const defined = inspectDef(inference, flow, offset);
  if (defined) return withoutCall(defined);
  const named = inspectNamed(inference, flow, offset);
  // The name in a `delegate` defines one method, and calls another.
  const delegated = named && inspectCall(analysis, flow, offset);
  if (delegated?.outcome?.message.delegator && delegated.certainty !== "none") return delegated;
  const call = named ? undefined : inspectCall(analysis, flow, offset);
  const generated = named || call ? undefined : inspectGenerated(inference, flow, offset);
  if (generated) return withoutCall(generated);
  if (call && call.certainty !== "none") return call;
  // A modifier's name or a constant may raise too.
  const fault = analysis
    .findings(flow.file.path)
    .find(
      ({ rule, node, subject }) =>
        rule.severity === "error" &&
        !(subject && ("message" in subject || "nearName" in subject)) &&
        contains(nameSpan(node), offset),
    );
  if (call && !fault) return call;
  const subject = named ?? call ?? (fault && { name: fault.method, span: nameSpan(fault.node), walks: [] });
  return subject && withoutCall(subject, fault ? "proven" : "none");
}

function inspectDef({ graph }: Inference, { scopes, file }: Flow, offset: number): Named | undefined {
  const scope = scopes.find(({ node }) => node.kind === "def" && contains(nameSpan(node), offset));
  const [first, ...others] = scope ? entriesOf(scope).filter(({ original }) => !original) : [];
  if (!scope || !first) return undefined;
  const owners = new Set([first, ...others].filter(({ name }) => name === first.name).map(({ owner }) => owner));
  return {
    name: first.name,
    span: nameSpan(scope.node),
    walks: [...owners].map((owner) => walkOf(graph, owner, first.name, { ...FINAL_VIEW, file })),
  };
}

/** A name given to `private`, `alias`, `undef`, `attr_reader` and their kin. */
function inspectNamed({ graph }: Inference, { sites, keywordSites, file }: Flow, offset: number): Named | undefined {
  for (const { node, scope } of [...keywordSites, ...sites]) {
    const isDefiner = node.kind === "call" && DEFINERS.has(node.name) && !node.name.includes("const");
    const names: readonly Node[] =
      node.kind === "alias" ? [node.name, node.original] : node.kind === "undef" ? node.names : isDefiner ? node.args : [];
    const written = names
      .flatMap((each) => (each.kind === "array" ? each.elements : [each]))
      .find((each) => each.kind === "literal" && contains(each, offset));
    const name = literalName(written);
    if (!written || name === undefined) continue;
    const modules = modulesActedOn(graph, node, scope).map((module) =>
      node.kind === "call" && /class_method|singleton/.test(node.name) ? graph.singletonOf(module) : module,
    );
    const defined = node.kind === "call" && node.name === "attr_writer" ? `${name}=` : name;
    const walks = modules.map((module) => walkOf(graph, module, defined, { ...FINAL_VIEW, file }));
    return walks.length > 0 ? { name: defined, span: nameSpan(written), walks } : undefined;
  }
  return undefined;
}

/** The name in `scope :recent`, `belongs_to :owner`, `let(:order)` or a schema's column: the method that is defined there. */
function inspectGenerated({ graph }: Inference, { sites, file }: Flow, offset: number): Named | undefined {
  const written = sites
    .flatMap(({ node }): readonly Node[] => (node.kind === "call" && contains(node, offset) ? node.args : NONE))
    .flatMap((each) => (each.kind === "array" ? each.elements : each))
    .find((each) => each.kind === "literal" && contains(each, offset));
  const name = literalName(written);
  if (!written || name === undefined) return undefined;
  const owners = (graph.owners.get(name) ?? NONE).filter(({ methods }) =>
    methods.get(name)?.some(({ definedAt }) => definedAt?.node === written),
  );
  const walks = owners.map((owner) => walkOf(graph, owner, name, { ...FINAL_VIEW, file }));
  return walks.length > 0 ? { name, span: nameSpan(written), walks } : undefined;
}

function modulesActedOn(graph: Graph, node: Node, scope: Scope): RubyModule[] {
  const values = momentOf(node.kind === "call" ? node : scope.node)?.values ?? [];
  return values.flatMap((value) => (value.kind === "module" ? [value] : value === graph.main ? [graph.object] : []));
}

function inspectCall(analysis: Analysis, { sites }: Flow, offset: number): Inspection | undefined {
  const { inference } = analysis;
  const near = sites.filter(({ node }) => node.kind !== "constant" && contains(node, offset));
  const messages = near
    .flatMap((site) => messagesOf(inference, site as Site<Call>))
    .filter(({ written }) => contains(written.kind === "literal" ? written : nameSpan(written), offset));
  // The range of `list[…]` covers its arguments, which may have something nearer to say.
  const widthOf = ({ written }: { written: Node }): number => nameSpan(written).end - nameSpan(written).start;
  // In `!ready?`, the first letter is the name's.
  const endsHere = ({ written }: { written: Node }): number => Number(nameSpan(written).end === offset);
  const isInsideBrackets = ({ written }: { written: Node }): boolean =>
    written.kind === "call" && written.name.startsWith("[]") && offset > written.nameStart && offset < written.nameEnd - 1;
  const outcomes = messages
    .filter((each) => !isInsideBrackets(each))
    .sort((left, right) => endsHere(left) - endsHere(right) || widthOf(left) - widthOf(right))
    .map((message) => asChecked(analysis, message));
  const outcome =
    outcomes.find(({ certainty }) => certainty !== "none") ?? outcomes.find(({ refusal }) => refusal) ?? outcomes[0];
  if (!outcome) return undefined;
  const { message, attempt, cases } = outcome;
  const walks = attempt
    ? cases.map(({ receiver }) =>
        throughNew(
          inference.graph,
          throughHelperMethod(inference.graph, walkOf(inference.graph, receiver, attempt.name, attempt.view, attempt.options)),
        ),
      )
    : [];
  const here = { file: message.site.scope.flow.file, node: message.written };
  const lacking = cases.every(({ verdict }) => verdict.kind === "missing") ? cases.slice(0, 1) : [];
  const unfound = lacking.map(
    ({ receiver }) =>
      whyUnseen(inference, receiver, message.name) ??
      doubtOf("undefined-method", `no \`${message.name}\` was found for ${receiver.label}`),
  );
  const doubts =
    cases.length + outcome.doubts.length === 0
      ? [doubtOf("untraced-value", "no object is known to come here")]
      : mergeDoubts(outcome.doubts, outcome.refusal ? unfound : [...unfound, ...walks.flatMap(doubtsAboutOwner)]);
  // `respond_to?` raises nothing.
  const certainty = message.route === "question" ? "none" : outcome.certainty;
  return { name: message.name, span: nameSpan(message.written), walks, outcome, certainty, doubts: placedAt(doubts, here) };
}

/** A reason that speaks of this very name says the most. */
function whyUnseen(inference: Inference, receiver: RubyModule, name: string): Doubt | undefined {
  const all = [...whyItMayHave(inference, receiver, name)];
  return all.find(({ about }) => about === "the name") ?? all[0];
}

/** Why a call that is allowed may run another method than the first that was found. */
function doubtsAboutOwner({ entries, steps, receiver, name }: Walk): Doubt[] {
  const [entry] = entries;
  if (!entry) return [];
  // `test "…" do` is no call of Kernel's `test`, under whatever condition a gem defines its own.
  const isOfGem = entry.stamp.file?.origin === "gem" && entry.owner.origin === "source" && !entry.stamp.runsAtAnyTime;
  const other = entries.find(
    ({ owner, visibility }) => owner !== entry.owner && !(isOfGem && owner.name === "Kernel" && visibility === "private"),
  );
  if (other && entry.stamp !== MAYBE_BUILT_IN && other.stamp !== MAYBE_BUILT_IN)
    return [
      doubtOf("load-order", `that method may not be in place, and then the owner is ${other.owner.label}`, entry.definedAt),
    ];
  if (entry.body.kind === "generated" && entry.body.isRedefinedByWriter && entry.owner.attached && entry.owner !== receiver)
    return [doubtOf("generated-method", `assigning \`${name}\` may give a subclass a method of its own`, entry.definedAt)];
  // An unread ancestor is feared for Ruby's own names, which frameworks do override.
  const unread = entry.stamp.file
    ? undefined
    : steps.find(({ module, holder }) => module.origin === "unresolved" && !isOfOtherPlatform(module, holder));
  return unread ? [doubtOf("unresolved-ancestor", `${unread.module.label} was not found, and may override \`${name}\``)] : [];
}

/** `include JRuby::Synchronized if defined?(JRuby)`, in a gem. */
function isOfOtherPlatform(module: RubyModule, { chain }: RubyModule): boolean {
  return chain.some((link) => link.module === module && link.stamp.file?.origin === "gem" && link.stamp.region !== undefined);
}

/** Looks as deep as it can for the owner, but claims no more than `check` does within its limits. */
function asChecked(analysis: Analysis, message: Message): Outcome {
  const { inference } = analysis;
  const { file } = message.site.scope.flow;
  const isChecked = file.origin === "project" && !file.facts.isUnparsable;
  const checked = isChecked ? analysis.conclusions.checker.judgeMessage(message) : undefined;
  // What `check` reports has the last word, since it also picks the units that it looks at.
  const isQuestion = message.route === "question";
  if (checked && checked.certainty !== "none" && (isQuestion || analysis.isReported({ file, node: message.written }) !== false))
    return checked;
  const deepest = dispatch(inference, message, inference.context());
  if (deepest.certainty === "none" || file.origin === "gem") return deepest;
  const limit = isChecked
    ? (checked?.doubts.find(({ cause }) => cause === "limit") ??
      doubtOf("limit", `\`check\` does not follow \`${message.name}\` this far`))
    : doubtOf("unread-file", "the file has a syntax error, and is not checked");
  return { ...deepest, certainty: "none", doubts: [limit, ...deepest.doubts] };
}
