import { gapOfUnread } from "../../graph/gaps/unread-files";
import type { Graph } from "../../graph/graph";
import { mixIn } from "../../graph/lookup/ancestry";
import { ConstantFinder } from "../../graph/lookup/constants";
import type { Returned, RubyModule } from "../../graph/model/modules";
import { BUILT_IN } from "../../graph/model/timeline";
import { FALSE, list } from "../../graph/model/values";
import type { Host, Macro } from "../../graph/replay/host";
import { doubtOf } from "../../inference/doubts";
import { exactly, inPart } from "../../inference/types";
import type { Call } from "../../syntax/nodes";
import { hasHole, words } from "../../syntax/vocabulary";
import type { Library } from "../library";
import { moduleOrStandIn } from "../library";
import type { Controllers } from "./controllers";
import type { Engines } from "./engines";
import { engineBehind } from "./engines";
import { NamedByGems } from "./route-macros";
import type { RouteName } from "./route-names";
import { RouteNames } from "./route-names";
import { holdsRoutes, mainRoutesFirst } from "./routes";

const CONTROLLERS = ["ActionController::Base", "ActionController::API"];
/** A view and a test may serve the application or any engine. */
const OF_ALL_ROUTES = ["ActionView::Base", "ActionDispatch::IntegrationTest", "ActionController::TestCase"];
const SYSTEM_TEST = "ActionDispatch::SystemTestCase";

const STORAGE = "ActiveStorage::Engine";
/** A gem's routes are not read, and nearly every application has these. */
const ROUTES_OF_STORAGE = words(
  `rails_blob rails_representation rails_storage_proxy rails_storage_redirect rails_service_blob rails_service_blob_proxy
   rails_blob_representation rails_blob_representation_proxy rails_disk_service update_rails_disk_service rails_direct_uploads`,
);

/** What `routes.url_helpers` gives, and the part of it that a mailer has. */
interface Helpers {
  all: RubyModule;
  urls: RubyModule;
}

/** Of an engine, or else of the application. */
function helpersOf({ graph }: Host, engine = ""): Helpers {
  const known = graph.stateOf("route helpers", new Map<string, Helpers>());
  let helpers = known.get(engine);
  if (!helpers) {
    const made = (kind: string): RubyModule =>
      graph.newModule(`the ${kind} helpers${engine && ` of ${engine}`}`, false, undefined, "source", BUILT_IN);
    helpers = { all: made("route"), urls: made("URL") };
    mixIn(helpers.all, helpers.urls, "include", BUILT_IN, undefined);
    mixIn(graph.singletonOf(helpers.all), helpers.all, "include", BUILT_IN, undefined);
    known.set(engine, helpers);
  }
  return helpers;
}

/** It has those of the application and of each engine. */
export function routeHelpersOf({ graph }: Host): RubyModule {
  const state = graph.stateOf<{ module?: RubyModule }>("all route helpers", {});
  state.module ??= graph.newModule(undefined, false, undefined, "source", BUILT_IN);
  return state.module;
}

/** Each named route is a `_path` and a `_url` method, whose place is its line in the routes. */
export function routeHelpers(graph: Graph, controllers: Controllers, engines: Engines): Library {
  let holder: RubyModule | undefined;
  const { inflections } = controllers;
  const files = graph.loadPath.files.filter(holdsRoutes);
  const routedEngines = new Set<RubyModule>();
  const isOfUnreadEngine = ({ named }: RubyModule): boolean => / helpers of /.test(named.label) && !routedEngines.has(named);
  const helpersOfRoutes: Macro = (host, { node, args, frame }) => {
    if (node.kind !== "call" || !isOnRoutes(node) || files.length === 0) return undefined;
    const written = engineBehind(node.receiver);
    const engine = written && (new ConstantFinder(graph, frame.file).path(frame.nesting, written)?.label ?? written);
    return helpersOf(host, engine)[args[0] === FALSE || node.name === "mounted_helpers" ? "urls" : "all"];
  };

  const define = (host: Host, { name, engine, place, isSure, isEngine }: RouteName): void => {
    const { tables } = host;
    const add = (owner: RubyModule, helper: string, returns?: Returned): void => {
      owner.definedAt ??= { file: place.file, node: place.file.program };
      if (!isSure || hasHole(helper))
        tables.addGap(owner, "generated-method", "this line of the routes may name it", place, "defines", helper);
      else if (!tables.hasOwn(owner, helper)) tables.define(owner, helper, { kind: "generated", returns }, "public", place);
    };
    const { all, urls } = helpersOf(host, engine);
    add(all, `${name}_path`, { module: graph.core("String") });
    add(urls, `${name}_url`, { module: graph.core("String") });
    if (isEngine && !hasHole(name)) add(helpersOf(host).urls, name);
  };

  return {
    macros: {
      ...engines.macros,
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
      const [main] = mainRoutesFirst(files);
      if (!main) return;
      const include = (module: RubyModule, mixin: RubyModule): void =>
        host.tables.mixIn(module, mixin, "include", { file: main, node: main.program });
      const { names } = new RouteNames(files, inflections, new NamedByGems(host, inflections, engines));
      for (const name of names) define(host, name);
      const storage = graph.isYetToLoad(STORAGE)
        ? undefined
        : new ConstantFinder(graph, undefined).path(graph.topLevel, STORAGE)?.definedAt;
      if (storage) for (const name of ROUTES_OF_STORAGE) define(host, { name, engine: undefined, place: storage, isSure: true });
      const [own, ofAll] = [helpersOf(host), routeHelpersOf(host)];
      controllers.gather(graph);
      for (const engine of new Set(names.flatMap((each) => each.engine ?? []))) {
        const { all, urls } = helpersOf(host, engine);
        routedEngines.add(all).add(urls);
        const namespace = `${engines.namespaceOf(engine)}::`;
        include(ofAll, all);
        for (const each of controllers.all)
          if (each.label.startsWith(namespace)) include(each, each.label.endsWith("Mailer") ? urls : all);
      }
      include(ofAll, own.all);
      for (const name of CONTROLLERS) include(moduleOrStandIn(host, name), own.all);
      include(moduleOrStandIn(host, "ActionMailer::Base"), own.urls);
      // A system test hands such calls on. Few applications load that class, which would bring Capybara along.
      for (const name of [...OF_ALL_ROUTES, ...(graph.isYetToLoad(SYSTEM_TEST) ? [] : [SYSTEM_TEST])])
        include(moduleOrStandIn(host, name), ofAll);
      holder = graph.newModule("Rails.application.routes.url_helpers", true, graph.object, "source", BUILT_IN);
      for (const each of [moduleOrStandIn(host, "ActionDispatch::Routing::UrlFor"), ofAll]) include(holder, each);
    },

    resultOf: (call) =>
      holder && (call.name === "main_app" || (call.name === "url_helpers" && isOnRoutes(call)))
        ? inPart(exactly(holder))
        : undefined,
    unseenMethodOf({ units }, receiver, name) {
      if (/^_?main_app$/.test(name) && holder)
        return doubtOf("generated-method", "Rails gives `main_app` to all that have route helpers");
      const stem = holder && /^(?:new_|edit_)?(\w+?)(?:_index)?_(?:path|url)$/.exec(name)?.[1];
      if (stem && (isOfUnreadEngine(receiver) || units.mayBeRoutedByGem(stem.split("_"))))
        return doubtOf("generated-method", "the routes of a gem may name it");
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
