import type { Graph } from "../graph/graph";
import { inheritsFrom } from "../graph/lookup/ancestry";
import { NONE } from "../graph/model/lists";
import type { Place, RubyModule } from "../graph/model/modules";
import { BUILT_IN } from "../graph/model/timeline";
import type { Value } from "../graph/model/values";
import { NIL, nameOf, option, patternsOf, string, UNKNOWN } from "../graph/model/values";
import type { Host, Macro } from "../graph/replay/host";
import type { Call, Node } from "../syntax/nodes";
import { keywordArgument, literalName } from "../syntax/reading";
import { forEachChild } from "../syntax/shapes";
import type { SourceFile } from "../syntax/source-file";
import type { Library } from "./library";
import { isProjectsOwn, moduleOrStandIn } from "./library";
import type { Inflections } from "./rails/inflections";
import { DEVISE_ROUTES } from "./rails/route-macros";
import { holdsRoutes } from "./rails/routes";

const URL_HELPERS = "Devise::Controllers::UrlHelpers";

/** In the order in which Devise includes them. */
const OWN_MODULES =
  "database_authenticatable rememberable omniauthable recoverable registerable validatable confirmable lockable timeoutable trackable";

/** Devise includes modules and defines helpers under names that it computes. */
export function devise(graph: Graph, inflections: Inflections): Library {
  const parents = new Map<string, Value>([
    ["parent_controller", string("ApplicationController")],
    ["parent_mailer", string("ActionMailer::Base")],
  ]);
  const modules = graph.stateOf("Devise's modules", OWN_MODULES.split(" "));
  const keepParent: Macro = (_, { name, args: [parent = UNKNOWN], frame }) => {
    if (frame.file.path.endsWith("devise.rb") && frame.file.origin === "project") parents.set(name.slice(0, -1), parent);
    return undefined;
  };
  return {
    macros: {
      devise(host, call) {
        const { receiver, args } = call;
        const isOfDevise = receiver.kind === "module" && !isProjectsOwn(host, call, /^Devise\b/);
        const base = isOfDevise ? host.module("Devise::Models::Authenticatable") : undefined;
        if (!base) return undefined;
        // The order in which they are written does not count.
        const rankOf = (word: string): number => (modules.includes(word) ? modules.indexOf(word) : modules.length);
        const named = patternsOf(args)
          .sort((left, right) => rankOf(left) - rankOf(right))
          .map((word) => host.module(`Devise::Models::${inflections.camelize(word)}`) ?? UNKNOWN);
        for (const each of [host.module("Devise::Orm") ?? base, base, ...named]) host.send(call, receiver, "include", [each]);
        return NIL;
      },
      add_module(_, { receiver, args }) {
        const [name, at] = [nameOf(args[0]), option(args, "insert_at")];
        if (receiver.kind === "module" && receiver.name === "Devise" && name && !modules.includes(name))
          modules.splice(
            at.kind === "plain" && typeof at.value === "number" && at.value >= 0 ? at.value : modules.length,
            0,
            name,
          );
        return undefined;
      },
      // Its own code would leave every `_path` possible.
      "generate_helpers!": (_, { receiver }) => (receiver.kind === "module" && receiver.name === URL_HELPERS ? NIL : undefined),
      "parent_controller=": keepParent,
      "parent_mailer=": keepParent,
      // `class DeviseController < Devise.parent_controller.constantize`.
      constantize(host, { node, frame }) {
        const isOfDevise = /\/devise(?:_controller|\/mailer)\.rb$/.test(frame.file.path);
        const name =
          isOfDevise && node.kind === "call" && node.receiver?.kind === "call"
            ? nameOf(parents.get(node.receiver.name))
            : undefined;
        return name === undefined ? undefined : host.module(name);
      },
    },
    replaces: (owner, name) =>
      (owner === "Devise::Models" && name === "devise") || (owner.includes(URL_HELPERS) && name === "generate_helpers!"),
    finish(host) {
      const scopes = graph.loadPath.files.filter(holdsRoutes).flatMap(scopesIn);
      const helpers = scopes.length > 0 ? host.module("Devise::Controllers::Helpers") : undefined;
      if (!helpers) return;
      const forViews = graph.newModule("Devise's helpers for views", false, undefined, "source", BUILT_IN);
      for (const { call, name, place } of scopes) {
        const singular = literalName(keywordArgument(call.args, "singular")) ?? inflections.singularize(name);
        const module = modelOf(host, call, singular, inflections);
        host.tables.define(helpers, `authenticate_${singular}!`, { kind: "generated" }, "public", place);
        for (const owner of [helpers, forViews]) {
          host.tables.define(owner, `current_${singular}`, { kind: "generated", returns: module && { module } }, "public", place);
          for (const each of [`${singular}_signed_in?`, `${singular}_session`])
            host.tables.define(owner, each, { kind: "generated" }, "public", place);
        }
      }
      const urlHelpers = host.module(URL_HELPERS);
      const models = scopes.map(({ call, name }) => modelOf(host, call, inflections.singularize(name), inflections));
      for (const [module, [, names]] of Object.entries(DEVISE_ROUTES)) {
        const isUsed = models.some((model) => model && inheritsFrom(model, `Devise::Models::${module}`));
        // `new_session_path(scope)` stands for `new_user_session_path`.
        for (const name of isUsed ? names.replaceAll("%_", "").split(" ") : NONE)
          for (const kind of ["path", "url"])
            if (urlHelpers?.definedAt)
              host.tables.define(urlHelpers, `${name}_${kind}`, { kind: "generated" }, "public", urlHelpers.definedAt);
      }
      for (const [name, mixin] of [
        ["ActionController::Base", helpers],
        ["ActionView::Base", forViews],
      ] as const)
        host.tables.mixIn(moduleOrStandIn(host, name), mixin, "include", scopes[0]?.place);
    },
  };
}

function modelOf(host: Host, { args }: Call, singular: string, inflections: Inflections): RubyModule | undefined {
  return host.module(literalName(keywordArgument(args, "class_name")) ?? inflections.camelize(singular));
}

/** What each `devise_for :users` names. Under an `as:`, or in a namespace, the helpers have other names. */
function scopesIn(file: SourceFile): { call: Call; name: string; place: Place }[] {
  const found: { call: Call; name: string; place: Place }[] = [];
  const visit = (call: Node): void => {
    if (call.kind === "call" && (call.name === "namespace" || keywordArgument(call.args, "as"))) return;
    if (call.kind !== "call" || call.name !== "devise_for") return forEachChild(call, visit);
    for (const node of call.args) {
      const name = literalName(node);
      if (name !== undefined) found.push({ call, name, place: { file, node } });
    }
  };
  visit(file.program);
  return found;
}
