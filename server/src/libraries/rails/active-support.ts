import { isAtLeast } from "../../graph/built-ins/built-ins";
import { descendsFrom, inheritsFrom } from "../../graph/lookup/ancestry";
import type { RubyModule } from "../../graph/model/modules";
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
import { type Invocation, placeOf, placeOfName } from "../../graph/replay/frame";
import type { Host, Macro } from "../../graph/replay/host";
import { doubtOf } from "../../inference/doubts";
import type { Scope } from "../../inference/flow/flow";
import type { Alternative } from "../../inference/types";
import { alternativeOf, only } from "../../inference/types";
import type { Node } from "../../syntax/nodes";
import { forEachDescendant } from "../../syntax/shapes";
import { words } from "../../syntax/vocabulary";
import { delegateOf, generate, isProjectsOwn, type Library, moduleOrStandIn, nameInHook } from "../library";
import { isModel } from "./models";

const OWNERS = /^(?:Module|Class|ActiveSupport\b.*)$/;

const CURRENT_ATTRIBUTES = "ActiveSupport::CurrentAttributes";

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
  /^(?:ActiveRecord::(?!Migration|Relation|Delegation|Associations::CollectionProxy)|ActiveModel::|ActionController::|AbstractController::|ActiveJob::|ActionView::(?:Helpers|Base)|ActionCable::|ActiveSupport::(?:Callbacks|Configurable|Rescuable|Autoload|Benchmarkable)$)/;

/** `format.json` and `tag.span`. */
const TAKE_ANY_NAME = /(?:Collector|TagBuilder)$/;
/** Rails's other classes use Kernel's names freely: `Parameters#require`, a coder's `load`, a collector's `format`. */
const USUAL_SUPERCLASSES = /::(?:Base|API|Metal|\w*Validator)$/;

/** Those of Kernel's private names that a model's class or a view has as public methods. */
const OPENED_BY_RAILS = words("select suppress j");

/** Methods of Rails and of its tests that only yield to their block. */
const KEEP_SELF = words(
  `respond_to respond_with transaction with_lock find_each find_in_batches in_batches unscoped scoping with_locale use_zone
   content_tag capture link_to form_for form_with form_tag fields_for content_for cache mail travel travel_to freeze_time
   assert_difference assert_no_difference assert_changes assert_no_changes assert_raise assert_raises assert_nothing_raised
   assert_select assert_emails assert_no_emails assert_enqueued_with assert_enqueued_jobs perform_enqueued_jobs
   expect change aggregate_failures within`,
);

/** The `format` of `respond_to { |format| format.html { … } }`. */
function isFormat(receiver: Node | null, scope: Scope | undefined): boolean {
  if (receiver?.kind !== "local" || !scope) return false;
  return scope.locals.includes(receiver.name)
    ? scope.call?.kind === "call" && scope.call.name === "respond_to"
    : isFormat(receiver, scope.parent);
}

export function activeSupport(railsVersion: string): Library {
  const attributes = (...kinds: ("reader" | "writer")[]): Macro =>
    onModule((host, call) => defineAttributes(host, call, kinds, railsVersion));
  const macros: Record<string, Macro> = {
    delegate: onModule(delegate),
    delegate_missing_to: onModule((host, call) => {
      if (call.receiver.kind === "module") generate(host, call, call.receiver, "method_missing", "");
      return NIL;
    }),
    class_attribute: attributes("reader", "writer"),
    config_accessor: attributes("reader", "writer"),
    attr_internal: internalAttributes("reader", "writer"),
    attr_internal_accessor: internalAttributes("reader", "writer"),
    attr_internal_reader: internalAttributes("reader"),
    attr_internal_writer: internalAttributes("writer"),
    alias_attribute: onModule((host, call) => {
      if (call.receiver.kind === "module" && isModel(call.receiver)) return undefined;
      const name = patternOf(call.args[0]);
      for (const suffix of ["", "=", "?"])
        if (call.receiver.kind === "module") generate(host, call, call.receiver, name + suffix, name);
      return NIL;
    }),
    attribute: onModule(defineCurrentAttributes),
    define_model_callbacks(host, call) {
      if (call.receiver.kind !== "module" || call.frame.file.origin !== "gem" || call.args.some(({ kind }) => kind === "unknown"))
        return undefined;
      const only = patternsOf([option(call.args, "only")]);
      for (const event of patternsOf(call.args))
        for (const moment of only.length > 0 ? only : ["before", "around", "after"])
          generate(host, call, host.graph.singletonOf(call.receiver), `${moment}_${event}`, event);
      return NIL;
    },
    // Rails runs it as it boots, before the classes that it does not name are loaded.
    to_prepare: (host, { block, frame }) =>
      block?.kind === "proc" && frame.file.origin === "project" && !frame.method ? host.call(block) : undefined,
    initializer(host, { receiver, block }) {
      if (receiver.kind !== "module" || block?.kind !== "proc" || host.clock.isConditional) return undefined;
      if (
        !inheritsFrom(receiver.singleton ?? receiver, "Rails::Initializable::ClassMethods") &&
        !inheritsFrom(receiver, "Rails::Railtie")
      )
        return undefined;
      // Most of Rails's own only configure, and are not worth a replay.
      block.runsAtBoot = block.block.defines || !/\/lib\/(?:rails|act(?:ion|ive)_\w+)\//.test(block.frame.file.path);
      if (!block.runsAtBoot)
        forEachDescendant(block.block, (node) => {
          block.runsAtBoot ||= node.kind === "call" && node.name === "require";
        });
      return NIL;
    },
    on_load(host, { receiver, args, block }) {
      const name =
        receiver.kind === "module" && receiver.name === "ActiveSupport" ? LOAD_HOOKS.get(nameOf(args[0]) ?? "") : undefined;
      if (!name || block?.kind !== "proc" || (block.frame.file.origin !== "project" && !host.module(name))) return undefined;
      host.clock.asAtBoot(() => host.evaluateIn(moduleOrStandIn(host, name), block));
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
    replaces: (owner, name) =>
      OWNERS.test(owner) && /^(?:delegate|class_attribute|attr_internal\w*|(?:thread_)?[mc]attr_\w+)$/.test(name),
    resultOf({ name }, receiver, inference, question) {
      if (!receiver) return undefined;
      if (name === "presence" || name === "deep_dup") return only(receiver);
      const current = currentInstanceOf(receiver);
      if (current && name === "instance") return only(current);
      const isOwn =
        current && inference.targets.of(current, name)?.some(({ entry }) => entry.definedAt?.file.origin === "project");
      return isOwn ? inference.resultOn(only(current), question) : undefined;
    },
    handsOn: (receiver) => [currentInstanceOf(receiver) ?? []].flat(),
    unseenMethodOf: (_, { named }, name) =>
      /^_\w+_callbacks[!?=]?$/.test(name) && inheritsFrom(named, "ActiveSupport::Callbacks")
        ? doubtOf("generated-method", `\`define_callbacks\` may make \`${name}\``)
        : undefined,
    keepsSelf: ({ name, receiver }, scope, graph) =>
      (KEEP_SELF.has(name) || isFormat(receiver, scope)) &&
      !graph.owners.get(name)?.some(({ home }) => home?.origin === "project"),
    leavesToKernel: (module, name) => {
      const { attached } = module;
      const { label, isClass } = module.named;
      const isKnown = FRAMEWORK_BASES.test(label) && (!isClass || USUAL_SUPERCLASSES.test(label));
      return isKnown && !(OPENED_BY_RAILS.has(name) && (attached || label.startsWith("ActionView")));
    },
    passesRefusalsOn: ({ named: { label } }) => FRAMEWORK_BASES.test(label) && !TAKE_ANY_NAME.test(label),
    // Attributes are assigned in bulk, and a job, a mailer and a channel are called with what was queued or sent.
    leavesUncalled: (module, name) =>
      module.label.startsWith("ActionView::Helpers::") ||
      (/^Act(?:iveRecord|iveModel|ionController|ionView|ionDispatch|iveSupport)::/.test(module.attached?.label ?? module.label) &&
        !/=$|^(?:new|validate\w*|\w*serializ\w*|as_json|cast\w*)$/.test(name)),
    sendersByName: { "try!": "public", try: "lenient" },
  };
}

/** A class of `CurrentAttributes` hands its calls on to its one instance. */
function currentInstanceOf({ module: { attached }, isExact }: Alternative): Alternative | undefined {
  return attached?.kind === "module" && descendsFrom(attached, CURRENT_ATTRIBUTES) ? alternativeOf(attached, isExact) : undefined;
}

function onModule(macro: Macro): Macro {
  return (host, call) => (call.receiver.kind === "module" && !isProjectsOwn(host, call, OWNERS) ? macro(host, call) : undefined);
}

function internalAttributes(...kinds: ("reader" | "writer")[]): Macro {
  return onModule((host, call) => {
    for (const name of patternsOf(call.args))
      for (const kind of kinds)
        generate(host, call, call.receiver as RubyModule, kind === "reader" ? name : `${name}=`, name, { isAttribute: true });
    return NIL;
  });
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
    generate(
      host,
      call,
      receiver,
      lead + name,
      name,
      { forwards: { to: delegateOf(host, call, target), name, onHidden: "raises", writtenAt: nameInHook(call, name) } },
      isPrivate === true,
    );
    if (isPrivate === undefined && name !== ANY_NAME) host.tables.setVisibility(receiver, lead + name, "unknown", placeOf(call));
    return symbol(lead + name);
  });
  return list(names, host.clock.region);
}

/** The class and its one instance share an attribute, so both get the same reader and writer. */
function defineCurrentAttributes({ graph, tables }: Host, call: Invocation): Value | undefined {
  const { receiver, args } = call;
  if (receiver.kind !== "module" || !descendsFrom(receiver, CURRENT_ATTRIBUTES)) return undefined;
  const owners = [receiver, graph.singletonOf(receiver)];
  for (const name of patternsOf(args)) {
    for (const kind of ["reader", "writer"] as const) {
      const body = { kind, variable: `@${name}` };
      for (const owner of owners)
        tables.define(owner, kind === "reader" ? name : `${name}=`, body, "public", placeOfName(call, name));
    }
  }
  // `set(user: …)` and a `default:` assign too.
  for (const owner of owners) owner.hasUnseenAssignments = true;
  return NIL;
}

function defineAttributes(
  host: Host,
  call: Invocation,
  kinds: readonly ("reader" | "writer")[],
  railsVersion: string,
): Value | undefined {
  const { receiver, args } = call;
  if (receiver.kind !== "module") return undefined;
  const isRedefinedByWriter = call.name === "class_attribute" && !isAtLeast(railsVersion, "8.0");
  const isOff = (key: string): boolean => option(args, key) === FALSE;
  const isOnAnyway = (kind: string): boolean => call.name === "class_attribute" && option(args, `instance_${kind}`) !== NIL;
  const hasPredicate = call.name === "class_attribute" && !isOff("instance_predicate");
  for (const name of patternsOf(args)) {
    for (const kind of kinds) {
      const names = kind === "writer" ? [`${name}=`] : hasPredicate ? [name, `${name}?`] : [name];
      const owners = [
        host.graph.singletonOf(receiver),
        ...(isOff(`instance_${kind}`) || (isOff("instance_accessor") && !isOnAnyway(kind)) ? [] : [receiver]),
      ];
      for (const owner of owners)
        for (const each of names) generate(host, call, owner, each, name, { isAttribute: true, isRedefinedByWriter });
    }
  }
  return NIL;
}
