import type { Graph } from "../../../graph/graph";
import { isNamedAfter } from "../../../graph/loading/load-path";
import { inherits, inheritsFrom, linksOf } from "../../../graph/lookup/ancestry";
import { NONE } from "../../../graph/model/lists";
import type { RubyModule } from "../../../graph/model/modules";
import { BUILT_IN } from "../../../graph/model/timeline";
import { NIL, patternsOf, TRUE } from "../../../graph/model/values";
import { traceOf } from "../../../graph/records/traces";
import type { Host, Macro } from "../../../graph/replay/host";
import { selfOf } from "../../../inference/selves";
import { exactly, withDoubts } from "../../../inference/types";
import { literalName } from "../../../syntax/reading";
import type { SourceFile } from "../../../syntax/source-file";
import { hasHole } from "../../../syntax/vocabulary";
import type { Library } from "../../library";
import { generate, isProjectsOwn, moduleOrStandIn } from "../../library";
import { EXAMPLE_GROUP } from "../../rspec-configuration";
import type { Controllers } from "../controllers";
import { dependentsOfViews } from "./dependents";
import { isTemplateLocal, typeOfTemplateLocal } from "./locals";
import { namesRenderedBy } from "./named-templates";
import { Templates } from "./renders";
import { ViewVariables } from "./variables";

const HELPERS_OF_RAILS = /^AbstractController::Helpers\b/;
const HELPER_FILE = /(?:^|\/)app\/helpers\/.*_helper\.rb$/;

/** Templates run on a view: one class that has the application's helpers, and the variables of the action. */
export function actionView(graph: Graph, controllers: Controllers): Library {
  const templates = new Templates(controllers);
  const helpers = new Set<RubyModule>();
  const variables = new ViewVariables(controllers, templates, (module) => helpers.has(module));
  const helperMethods = graph.stateOf("helper methods", new Map<RubyModule, RubyModule>());
  let hasAllHelpers = true;
  let view: RubyModule | undefined;

  const keepHelperMethods: Macro = (host, call) => {
    const { receiver, args } = call;
    if (receiver.kind !== "module") return undefined;
    const module =
      helperMethods.get(receiver) ??
      host.graph.newModule(`${receiver.label}::HelperMethods`, false, undefined, "source", BUILT_IN);
    helperMethods.set(receiver, module);
    for (const name of patternsOf(args).filter((each) => !hasHole(each))) {
      controllers.addHelperMethod(name);
      generate(host, call, module, name, name, { forwards: { to: receiver, name, onHidden: "calls" } });
    }
    return isProjectsOwn(host, call, HELPERS_OF_RAILS) ? undefined : NIL;
  };

  const keepHelpers: Macro = (host, call) => {
    const { receiver, args, frame, block } = call;
    if (
      receiver.kind !== "module" ||
      !/(?:Controller|Mailer|::Base)$/.test(receiver.label) ||
      isProjectsOwn(host, call, HELPERS_OF_RAILS)
    )
      return undefined;
    if (frame.file.origin === "project") for (const each of args) if (each.kind === "module" && !each.isClass) helpers.add(each);
    return block ? undefined : NIL;
  };

  return {
    macros: {
      ...controllers.macros,
      helper_method: keepHelperMethods,
      helper: keepHelpers,
      "include_all_helpers="(_, { args }) {
        hasAllHelpers = args[0] === TRUE;
        return undefined;
      },
    },
    finish(host) {
      const { tables, clock } = host;
      const files = graph.loadPath.files.filter(({ origin }) => origin === "project").filter((file) => templates.add(file));
      const found = graph.loadPath.allFiles.filter(({ path }) => path.endsWith("_helper.rb") && HELPER_FILE.test(path));
      controllers.gather(graph);
      if (files.length === 0 && !found.some(({ origin }) => origin === "project")) return;
      const base = moduleOrStandIn(host, "ActionView::Base");
      const made = host.graph.newModule("the view", true, base, "source", BUILT_IN);
      for (const module of found.flatMap((file) => helpersIn(host, file))) helpers.add(module);
      // An engine's helpers, and those of another controller, may not be in this view.
      const isSure = ({ home, label }: RubyModule): boolean =>
        (hasAllHelpers || label === "ApplicationHelper") && home?.path.startsWith("app/helpers/") === true;
      for (const module of [...helpers, ...helperMethods.values()]) {
        const include = (): void => tables.mixIn(made, module, "include", module.definedAt);
        if (isSure(module)) include();
        else clock.within("condition", include);
      }
      for (const file of files) graph.tracer.open(file.program).keptSelf = { module: made, isExact: true };
      view = made;
    },
    replaces: (owner, name) => HELPERS_OF_RAILS.test(owner) && (name === "helper" || name === "helper_method"),
    localOf(inference, file, name, depth) {
      const template = templates.of(file);
      return template && typeOfTemplateLocal(inference, templates, template, name, depth);
    },
    isLocalOf(inference, file, name) {
      const template = templates.of(file);
      return template !== undefined && isTemplateLocal(inference, templates, template, name);
    },
    namers: ["render", "render_to_string", "partial!"],
    namesGivenTo: (site, inference) => namesRenderedBy(inference, site, templates, controllers),
    dependentsOf: dependentsOfViews,
    absentFromView(inference, file, name) {
      const template = controllers.isHelperMethod(name) ? templates.of(file) : undefined;
      const declaring = template ? [...helperMethods].filter(([, module]) => module.methods.has(name)) : NONE;
      if (!template || declaring.length < 2) return undefined;
      const { actions, doubt } = variables.originsOf(inference, template);
      // Each controller has the nearest declaration, and one of its descendants may render the template too.
      const nearest = actions.flatMap(({ controller }) => {
        const own = linksOf(controller).find(({ module }) => helperMethods.get(module)?.methods.has(name))?.module;
        return [own ?? [], declaring.flatMap(([each]) => (each !== controller && inherits(each, controller) ? each : []))].flat();
      });
      // Others may render a partial unseen.
      if (nearest.length === 0 || (doubt && template.isPartial)) return undefined;
      return new Set(declaring.flatMap(([each, module]) => (nearest.includes(each) ? [] : module)));
    },

    variableOf(inference, scope, name, depth) {
      const { file, def } = scope.flow;
      const template = def ? undefined : templates.of(file);
      const owner = def ? traceOf(def).entries[0]?.owner : undefined;
      if (!template && !(owner && (controllers.has(owner) || helpers.has(owner)))) return undefined;
      const self = selfOf(inference, scope, inference.context(Math.min(depth, 2)));
      if (self.alternatives.length !== 1 || self.alternatives[0]?.module !== (owner ?? view)) return undefined;
      if (template) return withDoubts(variables.inTemplate(inference, template, name, depth), self.doubts);
      const type = owner?.isClass
        ? controllers.typeOfVariable(inference, controllers.actionsOf(inference, owner, scope.flow), name, depth)
        : variables.anywhere(inference, name, depth);
      return withDoubts(type, self.doubts);
    },
    keepsSelf: (_, { flow }) => !flow.def && templates.of(flow.file) !== undefined,
    resultOf({ name, args, receiver: written }, receiver, inference, { scope, context }) {
      const template = written?.kind === "call" && written.name === "local_assigns" ? templates.of(scope.flow.file) : undefined;
      const key = template && name === "[]" ? literalName(args[0]) : undefined;
      if (template && key) return typeOfTemplateLocal(inference, templates, template, key, context.depth);
      if (!view || !receiver) return undefined;
      if (name === "local_assigns" && receiver.module === view) return exactly(inference.core("Hash"));
      const { module } = receiver;
      const { named } = module;
      if (name === "helpers" || name === "view_context") return controllers.has(named) ? exactly(view) : undefined;
      // RSpec's `helper`, in the spec of a helper.
      const isHelperSpec = name === "helper" && !module.attached && inheritsFrom(module, EXAMPLE_GROUP);
      return isHelperSpec ? exactly(view) : undefined;
    },
  };
}

function helpersIn(host: Host, file: SourceFile): RubyModule[] {
  return file.facts.declarations
    .flatMap(({ name }) => (isNamedAfter(file, name) ? (host.module(name) ?? []) : []))
    .filter(({ isClass }) => !isClass);
}
