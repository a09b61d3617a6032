import type { Graph } from "../graph/graph";
import type { Place } from "../graph/model/modules";
import { BUILT_IN } from "../graph/model/timeline";
import type { Value } from "../graph/model/values";
import { NIL, nameOf, patternsOf, string, UNKNOWN } from "../graph/model/values";
import type { Call, Node } from "../syntax/nodes";
import { keywordArgument, literalName } from "../syntax/reading";
import { forEachChild } from "../syntax/shapes";
import type { SourceFile } from "../syntax/source-file";
import type { Library } from "./library";
import { isProjectsOwn, moduleOrStandIn } from "./library";
import type { Inflections } from "./rails/inflections";
import { holdsRoutes } from "./rails/routes";
/** Devise includes modules and defines helpers under names that it computes. */
export function devise(graph: Graph, inflections: Inflections): Library {
  let parentController: Value = string("ApplicationController");
  return {
    macros: {
      devise(host, call) {
        const { receiver, args } = call;
        const isOfDevise = receiver.kind === "module" && !isProjectsOwn(host, call, /^Devise\b/);
        const base = isOfDevise ? host.module("Devise::Models::Authenticatable") : undefined;
        if (!base) return undefined;
        const named = patternsOf(args).map((word) => host.module(`Devise::Models::${inflections.camelize(word)}`) ?? UNKNOWN);
        for (const each of [host.module("Devise::Orm") ?? base, base, ...named]) host.send(call, receiver, "include", [each]);
        return NIL;
      },
      "parent_controller="(_, { args: [name = UNKNOWN], frame }) {
        if (frame.file.path.endsWith("devise.rb") && frame.file.origin === "project") parentController = name;
        return undefined;
      },
      // `class DeviseController < Devise.parent_controller.constantize`.
      constantize(host, { node, frame }) {
        const isParent = node.kind === "call" && node.receiver?.kind === "call" && node.receiver.name === "parent_controller";
        const name = isParent && frame.file.path.endsWith("/devise_controller.rb") ? nameOf(parentController) : undefined;
        return name === undefined ? undefined : host.module(name);
      },
    },
    replaces: (owner, name) => owner === "Devise::Models" && name === "devise",
    finish(host) {
      const scopes = graph.loadPath.files.filter(holdsRoutes).flatMap(scopesIn);
      const helpers = scopes.length > 0 ? host.module("Devise::Controllers::Helpers") : undefined;
      if (!helpers) return;
      const forViews = graph.newModule("Devise's helpers for views", false, undefined, "source", BUILT_IN);
      for (const { call, name, place } of scopes) {
        const singular = literalName(keywordArgument(call.args, "singular")) ?? inflections.singularize(name);
        const module = host.module(literalName(keywordArgument(call.args, "class_name")) ?? inflections.camelize(singular));
        host.tables.define(helpers, `authenticate_${singular}!`, { kind: "generated" }, "public", place);
        for (const owner of [helpers, forViews]) {
          host.tables.define(owner, `current_${singular}`, { kind: "generated", returns: module && { module } }, "public", place);
          for (const each of [`${singular}_signed_in?`, `${singular}_session`])
            host.tables.define(owner, each, { kind: "generated" }, "public", place);
        }
      }
      for (const [name, mixin] of [
        ["ActionController::Base", helpers],
        ["ActionView::Base", forViews],
      ] as const)
        host.tables.mixIn(moduleOrStandIn(host, name), mixin, "include", scopes[0]?.place);
    },
  };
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
