import type { Graph } from "../graph/graph";
import { inheritsFrom, linksOf, someAncestor } from "../graph/lookup/ancestry";
import { append } from "../graph/model/lists";
import type { MethodEntry, RubyModule } from "../graph/model/modules";
import { NIL, nameOf, type Proc, patternOf, UNKNOWN, type Value } from "../graph/model/values";
import { type Invocation, placeOf, placeOfName } from "../graph/replay/frame";
import type { Host, Macro } from "../graph/replay/host";
import { doubtOf } from "../inference/doubts";
import type { Site } from "../inference/flow/flow";
import { exactly, unknownFor } from "../inference/types";
import { USE, useKey } from "../syntax/uses";
import { generate, isProjectsOwn, type Library } from "./library";
import { matchersFor, predicateCalledBy, predicatesOf } from "./predicate-matchers";
import { EXAMPLE_GROUP, RSpecConfiguration } from "./rspec-configuration";
import { STUB_SENDERS, STUBBERS, stubbedBy, stubsMadeBy } from "./stubbing";

const GROUPS = "describe context feature example_group xdescribe xcontext fdescribe fcontext";
const SHARED_GROUPS = "shared_examples shared_examples_for shared_context";
const EXAMPLES = "it specify example scenario its xit fit before after around prepend_before append_after test setup teardown";
const DOUBLES = /^(?:double|spy|mock|stub|(?:instance|class|object)_(?:double|spy)|stub_everything)$/;
const FRAMEWORKS = /^(?:RSpec|Minitest|MiniTest|Test::Unit)\b|^Kernel$|^Active\w+::Test/;
const TEST_CASES = /^(?:Minitest|MiniTest)::(?:Test|Spec)$|TestCase$|IntegrationTest$/;

/** RSpec and Minitest. A group is a class, and its examples, hooks and `let`s run on an instance of it. */
export function testingLibraries(graph: Graph): Library {
  const { described, sharedGroups, inclusions } = graph.stateOf("example groups", {
    described: new Map<RubyModule, RubyModule | undefined>(),
    sharedGroups: new Map<string, RubyModule[]>(),
    inclusions: [] as { group: RubyModule; name: string; time: number }[],
  });
  const configuration = new RSpecConfiguration(graph);
  const isGroup = (value: Value): value is RubyModule =>
    value.kind === "module" && (described.has(value) || someAncestor(value, ({ name }) => TEST_CASES.test(name ?? "")));

  const group: Macro = (host, call) => {
    const { receiver, block, args, frame } = call;
    const isOutermost =
      (receiver.kind === "module" && receiver.name === "RSpec") ||
      receiver === host.graph.main ||
      (receiver.kind === "module" && frame.file.isTest && call.name === "describe");
    if (block?.kind !== "proc" || frame.method || !(isGroup(receiver) || isOutermost) || isProjectsOwn(host, call, FRAMEWORKS))
      return undefined;
    const parent = isGroup(receiver) ? receiver : configuration.baseFor(host, call);
    const made = host.subclass(call, parent);
    const [subject] = args;
    const isShared = call.name.startsWith("shared");
    const named = !isShared && subject?.kind === "module" ? subject : undefined;
    made.name = "the example group";
    made.isExampleGroup = true;
    described.set(made, named ?? described.get(parent));
    // A shared group runs inside groups that we can't name, which may override all that it defines.
    if (isShared) {
      host.tables.mixIn(made, undefined, "prepend", placeOf(call));
      append(sharedGroups, titleOf(subject), made);
    }
    if (named) {
      generate(host, call, made, "described_class", "", {
        returns: { module: graph.singletonOf(named), isExact: true },
      });
      const hasOwnSubject = host.tables
        .lookUp(parent, "subject")
        .entries.some(({ body, definedAt }) => body.kind === "block" && definedAt?.file.origin === "project");
      const returned = { module: named.isClass ? named : host.graph.singletonOf(named), isExact: true };
      if (!hasOwnSubject) generate(host, call, made, "subject", "", { returns: returned });
    }
    host.evaluateIn(
      made,
      block,
      block.block.parameters.map(() => UNKNOWN),
    );
    return made;
  };

  const example: Macro = (host, call) => {
    if (call.block?.kind !== "proc" || !isGroup(call.receiver) || call.frame.method || isProjectsOwn(host, call, FRAMEWORKS))
      return undefined;
    // A hook also runs for the groups inside its own, and a shared example in groups that we can't name.
    const isExact = described.has(call.receiver) && !/before|after|around/.test(call.name);
    host.graph.tracer.open(call.block.block).keptSelf = { module: call.receiver, isExact };
    return NIL;
  };

  const memoized: Macro = (host, call) => {
    const { receiver, block, name } = call;
    if (block?.kind !== "proc" || !isGroup(receiver)) return undefined;
    for (const each of [nameOf(call.args[0]), name.startsWith("subject") ? "subject" : undefined])
      if (each) defineByBlock(host, call, receiver, each, block);
    return NIL;
  };

  const includeShared: Macro = (host, { receiver, args, block }) => {
    if (!isGroup(receiver)) return undefined;
    inclusions.push({ group: receiver, name: titleOf(args[0]), time: host.clock.now });
    if (block?.kind === "proc") host.evaluateIn(receiver, block);
    return NIL;
  };

  const defineMatcher: Macro = (host, call) => {
    const { receiver, args, frame } = call;
    const isOfRSpec = receiver.kind === "module" && (receiver.label === "RSpec::Matchers" || isGroup(receiver));
    if (!isOfRSpec || frame.file.origin !== "project" || nameOf(args[0]) === undefined) return undefined;
    generate(host, call, receiver, patternOf(args[0]), patternOf(args[0]));
    return NIL;
  };

  const each = (names: string, macro: Macro): [string, Macro][] => names.split(" ").map((name) => [name, macro]);
  return {
    macros: Object.fromEntries([
      ...each(`${GROUPS} ${SHARED_GROUPS}`, group),
      ...each(EXAMPLES, example),
      ...each("include_context include_examples", includeShared),
      ...each("let let! let_it_be subject subject!", memoized),
      ...each("define matcher alias_matcher define_negated_matcher", defineMatcher),
      ...Object.entries(configuration.macros),
      ["described_class", (_, { receiver }) => (receiver.kind === "module" ? described.get(receiver) : undefined)],
    ]),
    replaces: (owner, name) => name === "disable_expect" && owner.includes("RSpec"),
    resultOf(call, receiver, { units }, { scope }) {
      // `controller do … end` puts an anonymous subclass in its place.
      const isController = call.name === "controller" && receiver && configuration.isOfType(receiver.module, "controller");
      const controller = isController ? described.get(receiver.module) : undefined;
      const isAnonymous = ({ node }: Site): boolean =>
        node.kind === "call" && /^(?:controller|tests)$/.test(node.name) && (node.block !== null || node.args.length > 0);
      if (controller?.isClass && !units.flowOf(scope.flow.file, null).sites.some(isAnonymous)) return exactly(controller);
      if (!call.receiver && DOUBLES.test(call.name))
        return unknownFor(doubtOf("test-double", "a double answers whatever it was told to"));
      const module =
        call.name === "described_class" && receiver?.module.attached?.kind === "module"
          ? described.get(receiver.module.attached)
          : undefined;
      return module && exactly(graph.singletonOf(module));
    },
    passesRefusalsOn: (module, name) =>
      module.origin === "unresolved"
        ? !module.attached && (TEST_CASES.test(module.label) || inheritsFrom(module, EXAMPLE_GROUP))
        : (module.label === "RSpec::Matchers" && predicatesOf(name).length === 0) ||
          (module.label === "ActionDispatch::Assertions::RoutingAssertions" && !/_(?:path|url)$/.test(name)),
    attributesBehind: predicatesOf,
    stubbers: STUBBERS,
    senders: STUB_SENDERS,
    sendsBy: stubbedBy,
    namers: ["to", "not_to", "to_not"],
    methodsNamedBy: predicateCalledBy,
    callsRunning: matchersFor,
    hiddenCallerOf({ units }, { name }) {
      const matcher = matchersFor(name)?.find((each) => units.isUsed(useKey(USE.sentToSelf, each)));
      return matcher === undefined ? undefined : doubtOf("unknown-callers", `RSpec's matcher \`${matcher}\` may call it`);
    },
    unseenMethodOf({ units }, receiver, name) {
      const shared = receiver.isExampleGroup && [...sharedGroups.values()].flat().find(({ methods }) => methods.has(name));
      if (shared && units.isUsed(useKey(USE.sent, "include_context")))
        return doubtOf("unknown-includers", "a shared context has it, and the configuration may include that", shared.definedAt);
      const [predicate] = receiver.isExampleGroup ? predicatesOf(name) : [];
      return predicate ? doubtOf("method-missing", `RSpec makes it a matcher that calls \`${predicate}\``) : undefined;
    },
    stubsMadeBy,
    // A shared group may be defined in a file that is loaded later than ours.
    finish(host) {
      configuration.apply(host);
      const definitionsOf = (name: string, seen: Set<string>): MethodEntry[] =>
        (seen.has(name) ? [] : (sharedGroups.get(name) ?? [])).flatMap((shared) => [
          ...[...shared.methods.values()].flat(),
          ...inclusions.filter(({ group }) => group === shared).flatMap((inner) => definitionsOf(inner.name, seen.add(name))),
        ]);
      for (const { group, name, time } of inclusions) {
        const isOwn = (defined: string): boolean =>
          host.tables.hasOwn(group, defined) &&
          group.methods.get(defined)?.some(({ stamp }) => stamp.file && stamp.time > time) === true;
        const shared = sharedGroups.has(name) ? definitionsOf(name, new Set()) : mayBeOverridden(host, group);
        const given = new Set<string>();
        for (const { name: defined, body, definedAt } of shared) {
          if (!definedAt || isOwn(defined)) continue;
          const define = (): unknown => host.tables.define(group, defined, body, "public", definedAt);
          // Of shared groups with one title, we can't tell which is meant.
          if (given.has(defined)) host.clock.within("condition", define);
          else define();
          given.add(defined);
        }
      }
    },
  };
}

/** A shared group that was not found may give each `let` and the `subject` any other value. */
function mayBeOverridden({ tables }: Host, group: RubyModule): MethodEntry[] {
  const groups = linksOf(group).flatMap(({ module }) => (module.name === group.name ? module : []));
  return groups
    .flatMap((each) => [...tables.listOwn(each).values()].flat())
    .filter(({ body, name }) => body.kind === "block" || name === "subject")
    .map((entry) => ({ ...entry, body: { kind: "generated" } }));
}

function titleOf(value: Value | undefined): string {
  return value?.kind === "module" ? value.label : patternOf(value);
}

function defineByBlock({ tables }: Host, call: Invocation, owner: RubyModule, name: string, proc: Proc): void {
  proc.usage = "kept";
  tables.define(owner, name, { kind: "block", proc }, "public", placeOfName(call, name));
}
