import { symbolsGivenTo } from "../../dispatch/callers/macros";
import { inherits, inheritsFrom, someAncestor } from "../../graph/lookup/ancestry";
import { lookUp } from "../../graph/lookup/methods";
import { NONE } from "../../graph/model/lists";
import type { MethodEntry, Place, RubyModule } from "../../graph/model/modules";
import { FINAL_VIEW } from "../../graph/model/timeline";
import { ANY_NAME } from "../../graph/model/values";
import type { Macro } from "../../graph/replay/host";
import type { Sent } from "../../inference/conventions";
import type { Doubt } from "../../inference/doubts";
import { doubtOf } from "../../inference/doubts";
import type { Site } from "../../inference/flow/flow";
import type { Context, Inference } from "../../inference/inference";
import { selfOf } from "../../inference/selves";
import type { Type } from "../../inference/types";
import { exactly } from "../../inference/types";
import type { Units } from "../../inference/units";
import { instancesOf } from "../../inference/values";
import type { Call } from "../../syntax/nodes";
import { keywordArgument, literalName } from "../../syntax/reading";
import { USE, useKey } from "../../syntax/uses";
import type { Library } from "../library";
import { isProjectsOwn } from "../library";
import type { Controllers } from "./controllers";
import type { ActionRoute } from "./routes";
import { holdsRoutes, routesOf, VERBS } from "./routes";

const EVENTS =
  "action filter validation save create update destroy commit rollback initialize find touch perform enqueue deliver create_commit update_commit destroy_commit save_commit";
const CALLBACK_NAMES = new Set([
  "validate",
  ...["before", "after", "around"].flatMap((moment) =>
    EVENTS.split(" ").flatMap((event) => ["", "prepend_", "append_"].map((start) => `${start}${moment}_${event}`)),
  ),
]);
/** Each reads the attributes that it is given. */
const VALIDATIONS = new Set([
  "validates",
  ..."presence absence length size format inclusion exclusion numericality comparison uniqueness"
    .split(" ")
    .map((kind) => `validates_${kind}_of`),
]);
/** With the callbacks, the macros that keep what they are given for later, and call none of the class's instance methods. */
const DECLARATION =
  /^(?:validates(?:_\w+_of)?|skip_\w+_action|belongs_to|has_(?:one|many|and_belongs_to_many)|scope|helper_method|rescue_from|layout|queue_as|retry_on|discard_on)$/;
/** Options whose symbol is a method of the record or of the controller. */
const CALLING_OPTION = /^(?:if|unless|reject_if|(?:before|after)_(?:add|remove))$/;

/** What Rails and its usual companions call on a model, a controller or a view, if it is defined. */
const HOOK = new RegExp(
  `^(?:${`default_\\w+ \\w*table_name\\w* primary_key inheritance_column sti_\\w+ find_sti_class polymorphic_\\w+ model_name i18n_scope
  human_attribute_name lookup_ancestors read_attribute\\w* write_attribute _\\w+ attributes\\w* attribute_\\w+ assign_attributes
  persisted\\? new_record\\? readonly\\? destroyed\\? marked_for_destruction\\? changed\\w*\\?? cache_\\w+ errors valid\\? save!? reload
  destroy!? delete update\\w*!? touch create_or_update \\w*timestamp\\w* \\w+_before_type_cast \\w+_changed\\? url_options
  append_info_to_payload handle_unverified_request verified_request\\? protect_against_forgery\\? form_authenticity_\\w+ process\\w*
  action_missing send_action method_for_action render\\w* redirect_\\w+ controller_(?:path|name) local_prefixes view_\\w+
  show_detailed_exceptions\\? relation all \\w+_path_for \\w+_url_for current_\\w+ \\w*pundit\\w* \\w+_for_paper_trail paper_trail_\\w+
  \\w+_friendly_id\\?? slug_candidates ransack\\w+ \\w*devise\\w* \\w+_for_authentication\\?? inactive_message \\w+_required\\?
  send_\\w+_instructions doorkeeper_\\w+ search_data should_index\\? as_indexed_json \\w+_params? per_page`
    .split(/\s+/)
    .join("|")})$`,
);

/** A gem calls the methods of these by a name that it makes up, as Pundit does with a policy's `update?`. */
const CALLED_BY_CONVENTION = /(?:Policy|Policy::Scope|Serializer|Decorator|Drop|Mailer|Preview|Ability)$/;

/** Where Rails calls an application's methods from: callbacks, routes and hooks. */
export function railsCallers(controllers: Controllers): Library {
  const controllersWith = ({ graph }: Pick<Inference, "graph">, module: RubyModule): RubyModule[] =>
    (graph.familyOf(module) ?? [module]).filter((each) => controllers.has(each) && each.label.endsWith("Controller"));
  /** A route whose controller is none that we know may be spelled by a rule that we don't, and so lead to any. */
  const resolvedRoutes = (inference: Inference): readonly ActionRoute[] => {
    const resolve = (): ActionRoute[] => {
      const folders = [...controllers.all].map(folderOf);
      const isFound = (route: ActionRoute): boolean => route.isGuessed || folders.some((folder) => leadsInto(route, folder));
      return (routesOf(inference, controllers.inflections) ?? NONE).map((route) =>
        isFound(route) ? route : { ...route, controller: undefined },
      );
    };
    return inference.ask(controllers, "routes", 0, [], resolve, 0, true);
  };

  const routesReaching = (inference: Inference, { name, owner, body }: MethodEntry): ActionRoute[] => {
    const folders = controllersWith(inference, owner)
      .filter((each) => lookUp(inference.graph, each, name, FINAL_VIEW).entries.some((entry) => entry.body === body))
      .map(folderOf);
    return (folders.length > 0 ? resolvedRoutes(inference) : NONE).filter(
      (route) => (route.action ?? name) === name && folders.some((folder) => leadsInto(route, folder)),
    );
  };
  const isSpelledOut = ({ controller, action, isGuessed }: ActionRoute): boolean =>
    controller !== undefined && action !== undefined && !isGuessed;
  /** Those that spell their action out. */
  const actionsRoutedBy = ({ node, scope }: Site<Call>, inference: Inference): Sent[] =>
    resolvedRoutes(inference).flatMap((route) => {
      const { action, place, isImplied } = route;
      const isHere = place.file === scope.flow.file && node.start <= place.node.start && place.node.end <= node.argsEnd;
      const [controller, other] =
        isHere && isSpelledOut(route) && !isImplied
          ? [...controllers.all].filter((each) => leadsInto(route, folderOf(each)))
          : NONE;
      return controller && !other
        ? {
            name: action as string,
            written: place.node,
            route: "route" as const,
            args: null,
            recipient: () => exactly(controller),
          }
        : [];
    });

  return {
    macros: Object.fromEntries([...CALLBACK_NAMES, "validates", "rescue_from"].map((name) => [name, runOnInstance])),
    callsBack,
    senders: [...CALLBACK_NAMES, ...VALIDATIONS, "rescue_from"],
    namers: [...VALIDATIONS, ...VERBS, "resources", "resource"],
    sendsBy: (site, inference) => sentToInstances(site, inference, (option) => callsBack(site.node, option) === true),
    methodsNamedBy(site, inference) {
      const { node, scope } = site;
      if (holdsRoutes(scope.flow.file)) return node.receiver || scope.flow.def ? undefined : actionsRoutedBy(site, inference);
      // A validator may need the reader public, so this is no callback. A validation of acceptance makes its own attribute.
      const readsAttributes = VALIDATIONS.has(node.name) && !keywordArgument(node.args, "acceptance");
      return sentToInstances(site, inference, (option) => readsAttributes && option === undefined);
    },
    unseenMethodOf({ graph, units }, receiver, name, { route }) {
      if (inheritsFrom(receiver, "ActionCable::Channel::Base") && isIdentifier(units, name))
        return doubtOf("generated-method", "a channel has a reader for each identifier of its connection");
      if (route !== "route") return undefined;
      if (lookUp(graph, receiver, "action_missing", FINAL_VIEW).entries.length > 0)
        return { ...doubtOf("method-missing", "`action_missing` takes the request"), effect: "publishes" };
      // Any folder may be on the path of views, and a gem's too.
      const stems = controllers.foldersOf(receiver).map((folder) => `${folder}/${name}`);
      const isRendered = stems.some(
        (stem) =>
          units.unreadFileNaming(stem) !== undefined ||
          graph.loadPath.allFiles.some(({ path }) => path.includes(`/${stem}.`) && !path.endsWith(`${stem}.rb`)),
      );
      return isRendered ? doubtOf("generated-method", "Rails renders the action's template without a method") : undefined;
    },
    routesTo: (inference, entry) =>
      routesReaching(inference, entry)
        .filter(isSpelledOut)
        .map(({ place }) => place),
    onlyDeclares: ({ name }) => CALLBACK_NAMES.has(name) || DECLARATION.test(name),
    holdsRoutes,
    constantsNamedIn(inference, file) {
      const routes = holdsRoutes(file) ? (routesOf(inference, controllers.inflections) ?? NONE) : NONE;
      const leadsTo = (route: ActionRoute, label: string): boolean => leadsInto(route, folderOf({ label }));
      const isLost = (route: ActionRoute): boolean =>
        route.place.file === file && isSpelledOut(route) && ![...controllers.all].some(({ label }) => leadsTo(route, label));
      return routes.filter(isLost).map((route) => ({
        node: route.place.node,
        by: "this route",
        isNamed: (constant) => constant.endsWith("Controller") && leadsTo(route, constant),
      }));
    },
    keepsToItself: (module) =>
      controllers.has(module) || someAncestor(module, ({ label }) => /^(?:ActiveJob::Base|Sidekiq::(?:Job|Worker))$/.test(label)),
    hasActions: (module, graph) => controllersWith({ graph }, module).length > 0,
    obstacleToRenaming(inference, entry) {
      const isOfMailer = entry.visibility === "public" && controllers.has(entry.owner) && entry.owner.label.endsWith("Mailer");
      const isAction = isOfMailer || (entry.visibility === "public" && routesReaching(inference, entry).some(isSpelledOut));
      return isAction ? "is an action, and its routes and templates go by its name" : undefined;
    },
    hiddenCallerOf(inference, entry) {
      const { graph } = inference;
      const { name, owner, visibility } = entry;
      const because = (message: string, place?: Place): Doubt => doubtOf("unknown-callers", message, place);
      const family = graph.familyOf(owner) ?? [owner];
      const hasUnreadPart = (member: RubyModule): boolean => someAncestor(member, ({ origin }) => origin === "unresolved");
      if (HOOK.test(name) && family.some(hasUnreadPart)) return because(`Rails or a gem may call a method named \`${name}\``);
      if (visibility !== "public") return undefined;
      const conventional = family.find(({ label, attached }) => !attached && CALLED_BY_CONVENTION.test(label));
      if (conventional) return because(`a gem may call any public method of ${conventional.label}`);
      if (controllersWith(inference, owner).length > 0 && !routesOf(inference, controllers.inflections))
        return because("it may be an action, and no routes were found");
      const computed = routesReaching(inference, entry).find((route) => !isSpelledOut(route));
      return computed && because("a route that could not be resolved may lead to it", computed.place);
    },
  };
}

function isIdentifier(units: Units, name: string): boolean {
  const connections = units.filesUsing(useKey(USE.sentToSelf, "identified_by"));
  return connections.some((file) => units.usingIn(file, useKey(USE.mentioned, name)).length > 0);
}

/** The symbols of a macro in a class's body that name methods of its instances, by the option that they are given as. */
function sentToInstances(
  { node, scope }: Site<Call>,
  inference: Inference,
  isSent: (option: string | undefined) => boolean,
): Sent[] {
  const recipient = (context: Context): Type => instancesOf(selfOf(inference, scope, context));
  return (node.receiver || scope.flow.def ? NONE : symbolsGivenTo(node)).flatMap(([written, option]) =>
    isSent(option) ? { name: literalName(written) ?? ANY_NAME, written, route: "macro" as const, args: null, recipient } : [],
  );
}

/** `before_save { tidy }` and `if: -> { dirty? }` run with the record, the controller or the job as `self`. */
const runOnInstance: Macro = (host, call) => {
  const { receiver, frame, node } = call;
  const module = frame.nesting.module;
  if (receiver.kind !== "module" || !module || frame.method || frame.file.origin !== "project") return undefined;
  const isOfRails = someAncestor(receiver, ({ label }) =>
    /^Act(?:ive(?:Record|Model|Job)|ion(?:Controller|Mailer))::/.test(label),
  );
  if (!isOfRails || !inherits(receiver, module) || module.name === "Object" || isProjectsOwn(host, call, /^A\w+::/))
    return undefined;
  const conditions = ["if", "unless"].map((key) => keywordArgument(node.args ?? NONE, key));
  for (const each of [node.block, ...(node.args ?? NONE), ...conditions])
    if (each?.kind === "block") host.graph.tracer.open(each).keptSelf = { module, isExact: false };
  return undefined;
};

/** Acronyms move the underscores, so a folder is compared without them. */
function folderOf({ label }: Pick<RubyModule, "label">): string {
  return withoutUnderscores(label.replace(/Controller$/, "").replaceAll("::", "/"));
}

function leadsInto({ controller, isInEngine }: ActionRoute, folder: string): boolean {
  const written = controller === undefined ? folder : withoutUnderscores(controller);
  return written === folder || (isInEngine && folder.endsWith(`/${written}`));
}

function withoutUnderscores(path: string): string {
  return path.replaceAll("_", "").toLowerCase();
}

function callsBack({ name }: Call, option: string | undefined): boolean | undefined {
  if (option === undefined)
    return name.startsWith("skip_") || name === "helper_method" ? false : CALLBACK_NAMES.has(name) || undefined;
  if (CALLING_OPTION.test(option) || (option === "with" && name === "rescue_from")) return true;
  const namesActions = option === "only" || option === "except" || option === "on";
  return namesActions && (/_(?:action|filter)$/.test(name) || CALLBACK_NAMES.has(name)) ? false : undefined;
}
