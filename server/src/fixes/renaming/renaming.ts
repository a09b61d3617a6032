import type { MethodCaller } from "../../dispatch/callers/callers";
import { callersOf, entriesSharing } from "../../dispatch/callers/callers";
import { dispatch } from "../../dispatch/dispatch";
import { messagesIn } from "../../dispatch/messages";
import type { Case, Outcome } from "../../dispatch/outcome";
import { inherits } from "../../graph/lookup/ancestry";
import { definitionsOf, lookUp } from "../../graph/lookup/methods";
import { NONE } from "../../graph/model/lists";
import type { MethodEntry, Place } from "../../graph/model/modules";
import { FINAL_VIEW } from "../../graph/model/timeline";
import { mayHaveUnseen } from "../../inference/absence/unseen-methods";
import type { Doubt } from "../../inference/doubts";
import { doubtOf } from "../../inference/doubts";
import type { Inference } from "../../inference/inference";
import { flowsNaming } from "../../inference/references";
import { literalName } from "../../syntax/reading";
import { forEachDescendant } from "../../syntax/shapes";
import type { Edit, FixContext } from "../fix";
import { editOfName, stemOf, wouldReadLocal } from "./name-edits";
import { collisionOf, familyOf, faultOfName, obstacleToRenaming } from "./obstacles";
import { symbolsNaming, unseenOriginalOf } from "./symbols";

/**
 * What is known of a place, surest first: it means this method; only this method is known to be meant, though that is not proven;
 * it means another method too; nothing is known; or it looks like a call of another. All but the first are for the user to confirm.
 */
export const GROUNDS = ["proven", "likely", "shared", "unknown", "other"] as const;
export type Ground = (typeof GROUNDS)[number];

export interface RenameEdit extends Edit {
  ground: Ground;
}

export type Renaming = { edits: RenameEdit[]; doubts: readonly Doubt[] } | { refusal: string };

/** Renames the methods with their overrides, the symbols that name them, and their callers. */
export function renamingOf(context: FixContext, definitions: readonly MethodEntry[], written: string): Renaming {
  const { name } = definitions[0] as MethodEntry;
  const newName = /[?!=]$/.test(written) ? written : written + name.slice(stemOf(name).length);
  const fault = faultOfName(name, newName, written);
  if (fault) return { refusal: fault };
  const renamer = new Renamer(context);
  const refusal = newName === name ? undefined : (obstacleToRenaming(context, definitions) ?? renamer.add(definitions, newName));
  return refusal ? { refusal } : { edits: [...renamer.edits.values()], doubts: renamer.doubts };
}

class Renamer {
  readonly edits = new Map<string, RenameEdit>();
  readonly doubts: Doubt[] = [];
  private readonly renamed = new Set<MethodEntry>();

  constructor(private readonly context: FixContext) {}

  /** Returns why not, if they cannot have that name. */
  add(definitions: readonly MethodEntry[], newName: string): string | undefined {
    const { inference } = this.context;
    const family = familyOf(inference, definitions).filter((entry) => !this.renamed.has(entry));
    for (const entry of family) this.renamed.add(entry);
    const collision = family
      .map((entry) => collisionOf(inference, entry, newName) ?? unseenOriginalOf(inference, entry, family))
      .find(Boolean);
    if (collision) return collision;
    for (const entry of family) {
      const { callers, passedOver = NONE, doubts } = callersOf(inference, entry);
      this.doubts.push(...doubts, ...readsOwnName(entry));
      this.addMatchers(entry, newName);
      this.write(entry.definedAt as Place, entry.name, newName, "proven");
      for (const { isProven, ...place } of symbolsNaming(inference, entry))
        this.write(place, entry.name, newName, isProven ? "proven" : "unknown");
      for (const caller of passedOver) this.write(caller, entry.name, newName, "other");
      for (const caller of callers) {
        const refusal = this.addCaller(caller, entry, family, newName);
        if (refusal) return refusal;
      }
    }
    const { name } = definitions[0] as MethodEntry;
    for (const flow of flowsNaming(inference, name))
      for (const message of messagesIn(inference, flow, name)) {
        if (!goesElsewhere(dispatch(inference, message, inference.context(), false))) continue;
        const edit = editOfName(this.context, { file: flow.file, node: message.written }, name, newName);
        const key = `${flow.file.path} ${edit?.start}`;
        if (edit) this.edits.set(key, { ...edit, ground: this.edits.has(key) ? "shared" : "other" });
      }
    return undefined;
  }

  private addCaller(
    caller: MethodCaller,
    entry: MethodEntry,
    family: readonly MethodEntry[],
    newName: string,
  ): string | undefined {
    const { inference } = this.context;
    const { file, node, scope, certainty } = caller;
    const spelled = node.kind === "call" ? node.name : literalName(node);
    const isByAlias = entriesSharing(entry).some(({ name }) => name !== entry.name && stemOf(name) === stemOf(spelled ?? ""));
    if (node.kind === "super" || isByAlias) return undefined;
    if (certainty === "doubtful") return void this.write(caller, entry.name, newName, "other");
    const isUnknown = certainty === "possible";
    const local = scope ? wouldReadLocal(this.context, { node, scope }, newName) : false;
    if (local === true) return `\`${newName}\` is a local variable where ${file.path} calls the method`;
    const ground = certainty === "proven" && !local ? "proven" : groundOf(inference, caller, entry.name, family, !local);
    const isProven = ground === "proven";
    // `for book in shelf` calls `each`, and `perform_later` calls `perform`.
    if (!this.write(caller, entry.name, newName, ground)) {
      const message = `${file.path} ${isUnknown ? "may call" : "calls"} \`${entry.name}\` without writing its name`;
      if (!isUnknown) return message;
      this.doubts.push(doubtOf("unknown-callers", message, caller));
    }
    // A `delegate` defines a method after the name that it calls.
    const delegators = isProven ? (inference.graph.delegations.get(node) ?? NONE) : NONE;
    for (const each of delegators.filter(({ name }) => name.endsWith(entry.name))) {
      const refusal = this.add([each], each.name.slice(0, -entry.name.length) + newName);
      if (refusal) return refusal;
    }
    if (node.kind !== "call" || !isProven || (node.form !== "implied" && node.form !== "skippable")) return undefined;
    // `order.total += 1` spells the reader and the writer at once.
    const [twinName, newTwinName] = entry.name.endsWith("=")
      ? [stemOf(entry.name), stemOf(newName)]
      : [`${entry.name}=`, `${newName}=`];
    const isBoth = /^\s*(?:\|\||&&|\*\*|<<|>>|[-+*/%|&^])=/.test(
      this.context.textOf(caller.file).slice(node.nameStart + stemOf(entry.name).length),
    );
    const twins = isBoth ? lookUp(inference.graph, entry.owner, twinName, FINAL_VIEW).entries : NONE;
    return twins.length > 0 ? (obstacleToRenaming(this.context, twins) ?? this.add(twins, newTwinName)) : undefined;
  }

  /** RSpec's `be_urgent` calls `urgent?`, and is renamed with it. */
  private addMatchers({ name }: MethodEntry, newName: string): void {
    const { inference } = this.context;
    for (const library of inference.libraries) {
      const [old = NONE, fresh = NONE] = [name, newName].map((each) => library.callsRunning?.(each));
      for (const [at, matcher] of old.entries()) {
        const newMatcher = fresh[at] ?? fresh[0];
        if (newMatcher === undefined || inference.graph.owners.has(matcher)) continue;
        for (const flow of flowsNaming(inference, matcher))
          for (const { written } of messagesIn(inference, flow, matcher))
            this.write({ file: flow.file, node: written }, matcher, newMatcher, "unknown");
      }
    }
  }

  /** Returns whether the place spells the name. */
  private write({ file, node }: Place, name: string, newName: string, ground: Ground): boolean {
    const edit = editOfName(this.context, { file, node }, name, newName);
    const key = `${file.path} ${edit?.start}`;
    const known = this.edits.get(key)?.ground;
    if (edit) this.edits.set(key, { ...edit, ground: GROUNDS.find((each) => each === ground || each === known) as Ground });
    return edit !== undefined;
  }
}

/** The method that the call finds is hidden from it. If the call works, that is through a method that we do not see, which may be any. */
function goesElsewhere({ cases }: Outcome): boolean {
  return cases.some(
    ({ verdict }) => verdict.kind === "intercepted" || (verdict.kind === "refused" && verdict.doubts().length > 0),
  );
}

/** A call that may run a method or its override is as sure as a call of one. */
function groundOf(
  inference: Inference,
  caller: MethodCaller,
  name: string,
  family: readonly MethodEntry[],
  mayBeProven: boolean,
): Ground {
  const { file, node, certainty } = caller;
  const message = messagesIn(inference, inference.units.flowAround(file, node), name).find(({ written }) => written === node);
  if (!message) return certainty === "possible" ? "unknown" : "proven";
  const { cases, isClosed } = dispatch(inference, message, inference.context(), false);
  const isOfFamily = ({ body }: MethodEntry): boolean => family.some((each) => each.body === body);
  const meansAnother = ({ receiver, verdict }: Case): boolean =>
    verdict.kind === "missing"
      ? mayHaveUnseen(inference, receiver, name) !== undefined && !family.some(({ owner }) => inherits(owner, receiver))
      : !definitionsOf(inference.graph, receiver, verdict.entries, FINAL_VIEW).every(isOfFamily);
  if (certainty === "possible") return "unknown";
  return cases.some(meansAnother) ? "shared" : isClosed && mayBeProven ? "proven" : "likely";
}

/** `instance_variable_get("@#{__method__}")` does something else under another name. */
function readsOwnName({ body }: MethodEntry): Doubt[] {
  const doubts: Doubt[] = [];
  if (body.kind === "def")
    forEachDescendant(body.file.bodyOf(body.def), (node) => {
      if (node.kind === "call" && (node.name === "__method__" || node.name === "__callee__"))
        doubts.push(doubtOf("computed-name", `the method reads its own name, by \`${node.name}\``, { file: body.file, node }));
    });
  return doubts;
}
