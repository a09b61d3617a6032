import {
  ANY_NAME,
  FALSE,
  list,
  NIL,
  nameOf,
  option,
  patternOf,
  patternsOf,
  symbol,
  TRUE,
  truthOf,
  UNKNOWN,
  type Value,
} from "../../graph/model/values";
import { type Invocation, placeOf } from "../../graph/replay/frame";
import type { Host, Macro } from "../../graph/replay/host";
import { only } from "../../inference/types";
import { generate, isProjectsOwn, type Library } from "../library";

const OWNERS = /^(?:Module|Class|ActiveSupport\b.*)$/;

const LOAD_HOOKS = new Map([
  ["active_record", "ActiveRecord::Base"],
  ["action_controller", "ActionController::Base"],
  ["action_controller_base", "ActionController::Base"],
  ["action_mailer", "ActionMailer::Base"],
  ["action_view", "ActionView::Base"],
  ["active_job", "ActiveJob::Base"],
]);

/** The frameworks' classes raise for a private method, whatever else their `method_missing` answers. */
const FRAMEWORK_BASES =
  /^(?:ActiveRecord::(?!Migration|Relation|Delegation|Associations::CollectionProxy)|ActiveModel::|ActionController::|AbstractController::|ActiveJob::|ActionView::Helpers|ActionCable::|ActiveSupport::(?:Callbacks|Configurable|Rescuable|Autoload|Benchmarkable)$)/;

export function activeSupport(): Library {
  const attributes = (...kinds: ("reader" | "writer")[]): Macro => onModule((host, call) => defineAttributes(host, call, kinds));
  const macros: Record<string, Macro> = {
    delegate: onModule(delegate),
    delegate_missing_to: onModule((host, call) => {
      if (call.receiver.kind === "module") generate(host, call, call.receiver, "method_missing", "");
      return NIL;
    }),
    class_attribute: attributes("reader", "writer"),
    alias_attribute: onModule((host, call) => {
      const name = patternOf(call.args[0]);
      for (const suffix of ["", "=", "?"])
        if (call.receiver.kind === "module") generate(host, call, call.receiver, name + suffix, name);
      return NIL;
    }),
    on_load(host, { receiver, args, block }) {
      const name =
        receiver.kind === "module" && receiver.name === "ActiveSupport" ? LOAD_HOOKS.get(nameOf(args[0]) ?? "") : undefined;
      if (!name || block?.kind !== "proc" || block.frame.file.origin !== "project") return undefined;
      host.clock.within("any time", () => host.evaluateIn(host.module(name) ?? host.graph.unresolvedModule(name, true), block));
      return UNKNOWN;
    },
  };
  for (const prefix of ["mattr", "cattr", "thread_mattr", "thread_cattr"]) {
    Object.assign(macros, {
      [`${prefix}_reader`]: attributes("reader"),
      [`${prefix}_writer`]: attributes("writer"),
      [`${prefix}_accessor`]: attributes("reader", "writer"),
    });
  }
  return {
    macros,
    resultOf: ({ name }, receiver) => (name === "presence" && receiver ? only(receiver) : undefined),
    passesRefusalsOn: (module) => FRAMEWORK_BASES.test(module.attached?.label ?? module.label),
    // Attributes are assigned in bulk, and a job, a mailer and a channel are called with what was queued or sent.
    leavesUncalled: (module, name) =>
      /^Act(?:iveRecord|iveModel|ionController|iveSupport)::/.test(module.attached?.label ?? module.label) &&
      !/=$|^(?:new|validate\w*|\w*serializ\w*|as_json|cast\w*)$/.test(name),
    publicSenders: ["try!"],
    lenientSenders: ["try"],
  };
}

function onModule(macro: Macro): Macro {
  return (host, call) => (call.receiver.kind === "module" && !isProjectsOwn(host, call, OWNERS) ? macro(host, call) : undefined);
}

function delegate(host: Host, call: Invocation): Value | undefined {
  const { receiver, args } = call;
  const target = option(args, "to");
  if (receiver.kind !== "module" || (target === NIL && args.at(-1)?.kind !== "unknown")) return undefined;
  const to = patternOf(target);
  const prefix = option(args, "prefix");
  const lead = truthOf(prefix) === false ? "" : `${prefix === TRUE ? to : patternOf(prefix)}_`;
  const isPrivate = truthOf(option(args, "private"));
  const names = patternsOf(args).map((name) => {
    generate(host, call, receiver, lead + name, name, { forwards: { to, name } }, isPrivate === true);
    if (isPrivate === undefined && name !== ANY_NAME) host.tables.setVisibility(receiver, lead + name, "unknown", placeOf(call));
    return symbol(lead + name);
  });
  return list(names, host.clock.region);
}

function defineAttributes(host: Host, call: Invocation, kinds: readonly ("reader" | "writer")[]): Value | undefined {
  const { receiver, args } = call;
  if (receiver.kind !== "module") return undefined;
  const isOff = (key: string): boolean => option(args, key) === FALSE;
  const hasPredicate = call.name === "class_attribute" && !isOff("instance_predicate");
  for (const name of patternsOf(args)) {
    for (const kind of kinds) {
      const names = kind === "writer" ? [`${name}=`] : hasPredicate ? [name, `${name}?`] : [name];
      const owners = [
        host.graph.singletonOf(receiver),
        ...(isOff("instance_accessor") || isOff(`instance_${kind}`) ? [] : [receiver]),
      ];
      for (const owner of owners) for (const each of names) generate(host, call, owner, each, name, { isAttribute: true });
    }
  }
  return NIL;
}
