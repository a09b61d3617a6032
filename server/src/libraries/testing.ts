import { inheritsFrom, someAncestor } from "../graph/lookup/ancestry";
import type { RubyModule } from "../graph/model/modules";
import { NIL, nameOf, type Proc, UNKNOWN, type Value } from "../graph/model/values";
import { type Invocation, placeOf, placeOfName } from "../graph/replay/frame";
import type { Host, Macro } from "../graph/replay/host";
import { exactly, FOREIGN } from "../inference/types";
import { generate, isProjectsOwn, type Library } from "./library";

const GROUPS = "describe context feature example_group xdescribe xcontext fdescribe fcontext";
const SHARED_GROUPS = "shared_examples shared_examples_for shared_context";
const EXAMPLES = "it specify example scenario its xit fit before after around prepend_before append_after test setup teardown";
const DOUBLES = /^(?:double|spy|mock|stub|(?:instance|class|object)_(?:double|spy)|stub_everything)$/;
const FRAMEWORKS = /^(?:RSpec|Minitest|MiniTest|Test::Unit)\b|^Kernel$|^Active\w+::Test/;
const TEST_CASES = /^(?:Minitest|MiniTest)::(?:Test|Spec)$|TestCase$|IntegrationTest$/;

/** RSpec and Minitest. A group is a class, and its examples, hooks and `let`s run on an instance of it. */
export function testingLibraries(): Library {
  const described = new Map<RubyModule, RubyModule | undefined>();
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
    const parent = isGroup(receiver) ? receiver : host.graph.standIn("RSpec::Core::ExampleGroup", true);
    const made = host.subclass(call, parent);
    const [subject] = args;
    const isShared = call.name.startsWith("shared");
    const named = !isShared && subject?.kind === "module" ? subject : undefined;
    made.name = "the example group";
    described.set(made, named ?? described.get(parent));
    // A shared group runs inside groups that we can't name, which may override all that it defines.
    if (isShared) host.tables.mixIn(made, undefined, "prepend", placeOf(call));
    if (named) {
      generate(host, call, made, "described_class", "", {
        returns: () => ({ module: host.graph.singletonOf(named), isExact: true }),
      });
      const hasOwnSubject = host.tables.lookUp(parent, "subject").entries.some(({ body }) => body.kind === "block");
      const returned = { module: named.isClass ? named : host.graph.singletonOf(named), isExact: true };
      if (!hasOwnSubject) generate(host, call, made, "subject", "", { returns: () => returned });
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

  const each = (names: string, macro: Macro): [string, Macro][] => names.split(" ").map((name) => [name, macro]);
  return {
    macros: Object.fromEntries([
      ...each(`${GROUPS} ${SHARED_GROUPS}`, group),
      ...each(EXAMPLES, example),
      ...each("let let! let_it_be subject subject!", memoized),
      ["described_class", (_, { receiver }) => (receiver.kind === "module" ? described.get(receiver) : undefined)],
    ]),
    resultOf(call, receiver, graph) {
      if (!call.receiver && DOUBLES.test(call.name)) return FOREIGN;
      const module =
        call.name === "described_class" && receiver?.module.attached?.kind === "module"
          ? described.get(receiver.module.attached)
          : undefined;
      return module && exactly(graph.singletonOf(module));
    },
    passesRefusalsOn: (module) =>
      !module.attached &&
      (TEST_CASES.test(module.label) || inheritsFrom(module, "RSpec::Core::ExampleGroup")) &&
      module.origin === "unresolved",
    stubbers: ["receive", "stub", "stubs", "expects", "stub_any_instance", "should_receive"],
  };
}

function defineByBlock({ tables }: Host, call: Invocation, owner: RubyModule, name: string, proc: Proc): void {
  proc.fate = "kept";
  tables.define(owner, name, { kind: "block", proc }, "public", placeOfName(call, name));
}
