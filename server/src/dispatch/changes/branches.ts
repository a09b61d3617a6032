import { builtInScopes } from "../../graph/built-ins/built-ins";
import type { Snapshot } from "../../graph/changes/snapshot";
import { NONE } from "../../graph/model/lists";
import type { Place } from "../../graph/model/modules";
import type { Expression } from "../../inference/flow/flow";
import { assignedValueOf } from "../../inference/flow/flow";
import { ANY_TESTED, isTestOfVersion, namesTestedBy } from "../../inference/flow/tests";
import type { Inference } from "../../inference/inference";
import type { Branch, Call, Def, Node } from "../../syntax/nodes";
import { constantPath, statementsOf, withoutParentheses } from "../../syntax/reading";
import { forEachDescendant, pathTo } from "../../syntax/shapes";
import type { SourceFile } from "../../syntax/source-file";
import { NEVER_RETURN } from "../../syntax/vocabulary";

/** A test that must have come out so for some code to run. `test` is null for a way that has no test: a `rescue`, a loop. */
export interface Condition {
  test: Node | null;
  holds: boolean;
  /** What a `rescue` clause takes. */
  rescued?: readonly Node[];
}

/** Those around the node and around its method's `def`, and the `return if …` before it. */
export function conditionsOf(file: SourceFile, def: Def | null, node: Node): Condition[] {
  const paths = def ? [pathTo(file.program, def), pathTo(file.bodyOf(def), node)] : [pathTo(file.program, node)];
  return paths.flatMap((path) => path.slice(1).flatMap((child, at) => conditionsOfChild(path[at] as Node, child)));
}

function conditionsOfChild(parent: Node, child: Node): Condition[] {
  switch (parent.kind) {
    case "conditional": {
      const at = parent.branches.indexOf(child as Branch);
      return parent.branches.slice(0, at === -1 ? undefined : at).map(({ condition }) => ({ test: condition, holds: false }));
    }
    case "branch":
      return child === parent.body ? [{ test: parent.condition, holds: true }] : [];
    case "logical":
      return child === parent.right ? [{ test: parent.left, holds: parent.operator === "and" }] : [];
    case "rescue":
      return [{ test: null, holds: true, rescued: parent.classes }];
    case "loop":
      return [{ test: null, holds: true }];
    case "sequence":
      return parent.body.slice(0, parent.body.indexOf(child)).flatMap(conditionsAfter);
    default:
      return [];
  }
}

/** What holds behind `return if done`, `return unless ready` and `ready or return`. */
function conditionsAfter(statement: Node): Condition[] {
  const leaves = (body: Node | null): boolean => {
    const last = body && statementsOf(body).at(-1);
    return last?.kind === "jump" || (last?.kind === "call" && !last.receiver && NEVER_RETURN.has(last.name));
  };
  if (statement.kind === "logical")
    return leaves(statement.right) ? [{ test: statement.left, holds: statement.operator === "or" }] : [];
  if (statement.kind !== "conditional") return [];
  const { branches, otherwise } = statement;
  const failed = branches.filter(({ body }) => leaves(body)).map(({ condition }) => ({ test: condition, holds: false }));
  return leaves(otherwise) && branches.length === 1
    ? [...failed, { test: (branches[0] as Branch).condition, holds: true }]
    : failed;
}

/**
 * Whether the code is written for another version or platform than this one, as the `else` of `if defined?(Rack::Headers)` is.
 * A gem is written for many, so there any test of that kind counts, whichever way it goes.
 */
export function isForOtherSetting(inference: Inference, { node, scope }: Expression, base?: Snapshot): boolean {
  const { file, def } = scope.flow;
  if (file.origin === "gem" && OF_ONE_PLATFORM.test(file.path.replace(/.*\/lib\//, ""))) return true;
  return conditionsOf(file, def, node).some(({ test, holds, rescued }) => {
    if (!test) return rescued?.some((each) => each.kind === "constant" && /^(?:Load|Name|NoMethod)Error$/.test(each.name));
    return outcomesOf({ inference, base }, file, test, true).includes(holds ? "fails" : "passes");
  });
}

/** A gem requires such a file only on that platform. */
const OF_ONE_PLATFORM = /(?:^|[/_-])(?:jruby|java|truffle(?:ruby)?|rbx|rubinius|windows|win32|mswin|mingw|darwin)(?:[/_.-])/;

interface Setting {
  inference: Inference;
  base: Snapshot | undefined;
}

type Known = "passes" | "fails";
const EITHER_WAY: Known[] = ["passes", "fails"];

/** How a test of the setting may have been decided for good. Nothing for a test of anything else. */
function outcomesOf(setting: Setting, file: SourceFile, written: Node, followsNames: boolean): Known[] {
  const { inference } = setting;
  const test = assignedValueOf(written);
  const of = (each: Node): Known[] => outcomesOf(setting, file, each, followsNames);
  if (test.kind === "logical") return [...of(test.left), ...of(test.right)];
  if (test.kind === "match") return namesSetting(test.subject) ? EITHER_WAY : of(test.subject);
  if (test.kind === "assignment") return of(test.value);
  if (test.kind === "call" && test.name === "!" && test.receiver)
    return of(test.receiver).map((each) => (each === "passes" ? "fails" : "passes"));
  if (namesSetting(test)) return EITHER_WAY;
  const names = namesTestedBy(test).map((name) => name.replace(/^\?/, ""));
  if (names.length > 0 && file.origin === "gem") return EITHER_WAY;
  if (names.length > 0) return outcomeOfPresence(setting, test, names);
  const meant = followsNames ? testBehind(inference, file, test) : undefined;
  return meant ? outcomesOf(setting, meant.file, meant.node, false) : [];
}

function namesSetting(test: Node): boolean {
  let isNamed = false;
  forEachDescendant(test, (node) => {
    isNamed ||= isTestOfVersion(node) || (node.kind === "constant" && /^J?RUBY_(?:VERSION|ENGINE|PLATFORM)$/.test(node.name));
  });
  return isNamed;
}

/** In the project. `respond_to?(:visible)` tells objects apart rather than versions, unless that method is a gem's, or is new. */
function outcomeOfPresence({ inference: { graph }, base }: Setting, test: Node, names: readonly string[]): Known[] {
  const path = test.kind === "defined" ? constantPath(withoutParentheses(test.value))?.replace(/^::/, "") : undefined;
  const [scope] = path?.split("::").slice(-2, -1) ?? NONE;
  const isThere = (name: string): boolean =>
    /^[A-Z]/.test(name)
      ? [...graph.loadPath.scopesDeclaring(name), ...(builtInScopes().get(name) ?? NONE)].some(
          (each) => scope === undefined || name !== names[0] || each.endsWith(scope),
        )
      : graph.owners.has(name) || graph.builtIns.hasPublicMethod(name);
  if (names.some((name) => name === ANY_TESTED || (base?.callingFiles.has(name) && isThere(name)))) return [];
  // What is not found may be in a gem that is not installed.
  return names.every(isThere) ? ["passes"] : graph.gaps.absentCode.length === 0 ? ["fails"] : [];
}

/** `if modern?` or `if MODERN`, where the one method or constant of that name holds the test. */
function testBehind({ graph, units }: Inference, file: SourceFile, test: Node): Place | undefined {
  if (test.kind === "constant") {
    const write = units
      .flowOf(file, null)
      .writes.find(({ node: { target } }) => target.kind === "constant" && target.name === test.name);
    return write && { file, node: write.node.value };
  }
  const owners = test.kind === "call" && test.args.length === 0 ? (graph.owners.get(test.name) ?? NONE) : NONE;
  const bodies = owners.flatMap(({ methods }) => methods.get((test as Call).name) ?? []).map(({ body }) => body);
  const body = bodies.find((each) => each.kind === "def" && (each.file === file || owners.length <= 2));
  const last = body?.kind === "def" ? statementsOf(body.file.bodyOf(body.def)).at(-1) : undefined;
  return body?.kind === "def" && last ? { file: body.file, node: last } : undefined;
}
