import type { Value } from "../../graph/model/values";
import { areEqual } from "../../graph/model/values";
import type { Macro } from "../../graph/replay/host";
import { words } from "../../syntax/vocabulary";
import { isProjectsOwn, type Library } from "../library";

type Options = Extract<Value, { kind: "table" }>;

/** The macros whose options decide what they define, or when a method runs. */
const READ_THEIR_OPTIONS = words(
  `belongs_to has_one has_many has_and_belongs_to_many delegate enum store_accessor class_attribute mattr_accessor cattr_accessor
   validates before_action around_action prepend_before_action append_before_action`,
);

/** `with_options(dependent: :destroy) { has_many :items }` makes the calls of its block on the class, with more options. */
export function withOptions(): Library {
  let shared: { receiver: Value; options: Options } | undefined;
  const addShared: Macro = (_, call) => {
    if (call.receiver !== shared?.receiver || call.frame.method) return undefined;
    const last = call.args.at(-1);
    call.args =
      last?.kind === "table" ? [...call.args.slice(0, -1), merged(shared.options, last)] : [...call.args, shared.options];
    return undefined;
  };
  return {
    macros: {
      ...Object.fromEntries([...READ_THEIR_OPTIONS].map((name) => [name, addShared])),
      with_options(host, call) {
        const { receiver, args, block } = call;
        const [options] = args;
        if (receiver.kind !== "module" || options?.kind !== "table" || block?.kind !== "proc") return undefined;
        if (isProjectsOwn(host, call, /^Object$/)) return undefined;
        const outer = shared;
        shared = { receiver, options: outer?.receiver === receiver ? merged(outer.options, options) : options };
        try {
          return block.block.parameters.length > 0 || block.frame.self === receiver
            ? host.call(block, [receiver])
            : host.evaluateIn(receiver, block);
        } finally {
          shared = outer;
        }
      },
    },
  };
}

function merged({ pairs: shared }: Options, own: Options): Options {
  const { pairs } = own;
  return {
    ...own,
    pairs: shared && pairs && [...pairs, ...shared.filter(([key]) => !pairs.some(([each]) => areEqual(each, key)))],
  };
}
