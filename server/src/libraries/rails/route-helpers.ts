import { gapOfUnread } from "../../graph/gaps/unread-files";
import type { Graph } from "../../graph/graph";
import type { RubyModule } from "../../graph/model/modules";
import { BUILT_IN } from "../../graph/model/timeline";
import { list } from "../../graph/model/values";
import type { Host, Macro } from "../../graph/replay/host";
import { exactly, inPart } from "../../inference/types";
import type { Call } from "../../syntax/nodes";
import { hasHole } from "../../syntax/vocabulary";
import type { Library } from "../library";
import { moduleOrStandIn } from "../library";
import type { Inflections } from "./inflections";
import { RouteNames } from "./route-names";
import { holdsRoutes, mainRoutesFirst } from "./routes";

const HOLDERS = [
  "ActionController::Base",
  "ActionController::API",
  "ActionMailer::Base",
  "ActionView::Base",
  "ActionDispatch::IntegrationTest",
  "ActionController::TestCase",
];

const SYSTEM_TEST = "ActionDispatch::SystemTestCase";

/** The module that `Rails.application.routes.url_helpers` gives. One serves the application and its engines. */
export function routeHelpersOf(host: Host): RubyModule {
  const state = host.graph.stateOf<{ module?: RubyModule }>("route helpers", {});
  state.module ??= host.graph.newModule("the route helpers", false, undefined, "source", BUILT_IN);
  return state.module;
}

/** Each named route is a `_path` and a `_url` method, whose place is its line in the routes. */
export function routeHelpers(graph: Graph, inflections: Inflections): Library {
  let helpers: RubyModule | undefined;
  let holder: RubyModule | undefined;
  const files = graph.loadPath.files.filter(holdsRoutes);
  const helpersOfRoutes: Macro = (host, { node }) =>
    node.kind === "call" && isOnRoutes(node) && files.length > 0 ? routeHelpersOf(host) : undefined;
  const urlFor = (host: Host): RubyModule => moduleOrStandIn(host, "ActionDispatch::Routing::UrlFor");
  return {
    macros: {
      url_helpers: helpersOfRoutes,
      mounted_helpers: helpersOfRoutes,
      railtie_routes_url_helpers: helpersOfRoutes,
      // Only a view has any.
      _url_for_modules: ({ tables }, { receiver, name }) =>
        receiver.kind === "module" && tables.lookUp(graph.singletonOf(receiver), name).entries.length === 0
          ? list([])
          : undefined,
    },
    readsWhole: holdsRoutes,
    finish(host) {
      if (files.length === 0) return;
      const { tables } = host;
      helpers = routeHelpersOf(host);
      helpers.definedAt = mainRoutesFirst(files).map((file) => ({ file, node: file.program }))[0];
      for (const { name, place } of new RouteNames(files, inflections).names) {
        for (const helper of [`${name}_path`, `${name}_url`]) {
          if (hasHole(helper))
            tables.addGap(helpers, "generated-method", "this line of the routes may name it", place, "defines", helper);
          else if (!tables.hasOwn(helpers, helper))
            tables.define(helpers, helper, { kind: "generated", returns: { module: graph.core("String") } }, "public", place);
        }
      }
      // A system test hands such calls on. Few applications load that class, which would bring Capybara along.
      const holders = [...HOLDERS, ...(graph.isYetToLoad(SYSTEM_TEST) ? [] : [SYSTEM_TEST])];
      for (const name of holders) tables.mixIn(moduleOrStandIn(host, name), helpers, "include", helpers.definedAt);
      holder = graph.newModule("Rails.application.routes.url_helpers", true, graph.object, "source", BUILT_IN);
      for (const each of [urlFor(host), helpers]) tables.mixIn(holder, each, "include", helpers.definedAt);
    },
    resultOf: (call) =>
      holder && (call.name === "main_app" || (call.name === "url_helpers" && isOnRoutes(call)))
        ? inPart(exactly(holder))
        : undefined,
    unseenMethodOf(_, __, name) {
      const unread = graph.gaps.unreadFiles.find(({ path }) => holdsRoutes({ origin: "project", path }));
      return unread && /_(?:path|url)$/.test(name) ? gapOfUnread(unread.path, name) : undefined;
    },
    lacksMethod: ({ label }, name) =>
      label === "ActionDispatch::Routing::UrlFor" && !/^(?:url_|route_for|\w*polymorphic_)/.test(name),
  };
}

function isOnRoutes({ name, receiver }: Call): boolean {
  return (
    name === "railtie_routes_url_helpers" ||
    ((receiver?.kind === "call" || receiver?.kind === "local") && receiver.name === "routes")
  );
}
