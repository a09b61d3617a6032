import type { Graph } from "../../graph/graph";
import type { Place, RubyModule } from "../../graph/model/modules";
import type { Inference } from "../../inference/inference";
import { cap } from "../../syntax/caps";
import type { Call, Node } from "../../syntax/nodes";
import { constantPath, keywordArgument, literalName } from "../../syntax/reading";
import { forEachChild, forEachDescendant } from "../../syntax/shapes";
import type { SourceFile } from "../../syntax/source-file";
import { patternIn } from "../../syntax/templates";
import { USE, useKey } from "../../syntax/uses";
import { hasHole, words } from "../../syntax/vocabulary";
import type { Inflections } from "./inflections";
/** A controller's action that a line of the routes leads to. What is computed is undefined, and may be any. */
export interface ActionRoute {
  /** As its folder: `admin/users`. */
  controller: string | undefined;
  action: string | undefined;
  /** A macro that we don't know is given this name, and may route to any controller that is called so. */
  isGuessed?: boolean;
  /** `resources` gives it without naming it. */
  isImplied?: boolean;
  /** An engine puts its own namespace in front. */
  isInEngine: boolean;
  place: Place;
}

/** What the blocks around a line give it. */
interface RouteScope {
  file: SourceFile;
  module: string | undefined;
  /** Null where no block has named one. */
  controller: string | undefined | null;
  action: string | undefined | null;
  /** The `to:` of a `scope` or of its defaults. */
  to: Node | undefined;
  isInEngine: boolean;
}

export const VERBS = words("get post put patch delete options head match root");
const SINGULAR_ACTIONS = ["new", "create", "show", "edit", "update", "destroy"];
/** The router's other words, and Ruby's own that may stand among them. None leads to an action by itself. */
export const LEAD_NOWHERE = words(
  `namespace scope constraints defaults controller member collection new nested shallow mount redirect direct resolve authenticate
   authenticated unauthenticated devise_scope as default_url_options require require_relative lambda proc raise puts request params`,
);
const MAX_NESTING = cap(40);

export function holdsRoutes({ origin, path }: Pick<SourceFile, "origin" | "path">): boolean {
  return origin === "project" && /(?:^|\/)config\/routes(?:\.rb$|\/)/.test(path);
}

/** The others are drawn from those. */
export function mainRoutesFirst(files: readonly SourceFile[]): SourceFile[] {
  const rank = ({ path }: SourceFile): number => (path === "config/routes.rb" ? 0 : path.endsWith("config/routes.rb") ? 1 : 2);
  return files.toSorted((left, right) => rank(left) - rank(right));
}

/** Undefined where the project has no routes. */
export function routesOf(inference: Inference, inflections: Inflections): readonly ActionRoute[] | undefined {
  const { graph, units } = inference;
  const read = (): ActionRoute[] | undefined => {
    const files = graph.loadPath.files.filter(holdsRoutes);
    if (files.length === 0) return undefined;
    units.readAll();
    return new RouteReader(files, graph, inflections).read(drawnElsewhere(inference));
  };
  return inference.ask(graph, "routes", 0, undefined, read, 0, true);
}

/** `Rails.application.routes.append { … }` in an initializer or in a plugin. */
function drawnElsewhere({ units }: Inference): Place[] {
  const users = units.using(useKey(USE.sent, "routes")).filter(({ file }) => !file.isTest && !holdsRoutes(file));
  const draws = ({ name, receiver, block }: Call): boolean =>
    /^(?:draw|append|prepend)$/.test(name) && receiver?.kind === "call" && receiver.name === "routes" && block !== null;
  return users.flatMap(({ file, def }) =>
    units.flowOf(file, def).sites.flatMap(({ node }) => (node.kind === "call" && draws(node) ? { file, node } : [])),
  );
}

class RouteReader {
  private readonly routes: ActionRoute[] = [];
  private readonly concerns = new Map<string | undefined, Place>();
  private readonly drawn = new Set<SourceFile>();
  private nesting = 0;

  constructor(
    private readonly files: readonly SourceFile[],
    private readonly graph: Graph,
    private readonly inflections: Inflections,
  ) {}

  read(elsewhere: readonly Place[]): ActionRoute[] {
    const topOf = (file: SourceFile): RouteScope => ({
      file,
      module: "",
      controller: null,
      action: null,
      to: undefined,
      isInEngine: false,
    });
    for (const file of mainRoutesFirst(this.files)) if (!this.drawn.has(file)) this.visit(file.program, topOf(file));
    for (const { file, node } of elsewhere) this.visit(node, topOf(file));
    return this.routes;
  }

  private visit(node: Node, scope: RouteScope): void {
    // A method of the routes file may be called in any scope.
    if (node.kind === "def") this.visit(scope.file.bodyOf(node), { ...scope, module: undefined, controller: undefined });
    else if (node.kind !== "call") forEachChild(node, (child) => this.visit(child, scope));
    else if (node.receiver && node.receiver.kind !== "local") {
      const application = node.receiver.kind === "call" && node.receiver.name === "routes" ? node.receiver.receiver : null;
      const isInEngine = scope.isInEngine || constantPath(application)?.endsWith("Engine") === true;
      forEachChild(node, (child) => this.visit(child, { ...scope, isInEngine }));
    } else if (this.nesting++ < MAX_NESTING) {
      this.visitCall(node, scope);
      this.nesting--;
    } else this.nesting--;
  }

  private visitCall(call: Call, outer: RouteScope): void {
    const { name, args, block } = call;
    const positional = args.filter(({ kind }) => kind !== "hash");
    const first = literalName(positional[0]);
    const module = optionOf(call, "module", name === "namespace" ? first : "");
    const scope: RouteScope = {
      ...outer,
      module: module === undefined || outer.module === undefined ? undefined : joinedFolders(outer.module, module ?? ""),
      controller: optionOf(call, "controller", name === "controller" ? first : outer.controller),
      action: optionOf(call, "action", outer.action),
      to: writtenOption(call, "to") ?? outer.to,
    };
    if (VERBS.has(name)) this.addVerb(call, positional, scope);
    else if (name === "resources" || name === "resource") for (const each of positional) this.addResource(call, each, scope);
    else if (name === "concern" && block) this.concerns.set(first, { file: scope.file, node: block });
    else if (name === "concerns") this.addConcerns(positional, scope);
    else if (name === "draw" && !block) {
      const file = this.files.find(({ path }) => path.endsWith(`config/routes/${first}.rb`));
      if (file) this.drawn.add(file);
      if (file) this.visit(file.program, { ...scope, file });
    } else {
      if (!call.receiver && !LEAD_NOWHERE.has(name)) this.addUnknownMacro(call, scope);
      if (block) this.visit(block, scope);
    }
  }

  /** `devise_for :users, controllers: { sessions: "logins" }` names its controllers. The project's own macro may lead anywhere. */
  private addUnknownMacro(call: Call, scope: RouteScope): void {
    const isReadElsewhere = ({ methods }: RubyModule): boolean =>
      methods.get(call.name)?.some(({ definedAt }) => definedAt?.file.origin === "project" && !holdsRoutes(definedAt.file)) ===
      true;
    if (this.graph.owners.get(call.name)?.some(isReadElsewhere)) this.add(call, scope, undefined, undefined);
    for (const argument of call.args) {
      forEachDescendant(argument, (node) => {
        const [controller, action] = literalName(node)?.split("#") ?? [];
        for (const each of controller ? new Set([controller, this.inflections.pluralize(controller)]) : [])
          this.routes.push({ controller: each, action, isGuessed: true, isInEngine: true, place: { file: scope.file, node } });
      });
    }
  }

  private addResource(call: Call, written: Node, outer: RouteScope): void {
    const name = literalName(written);
    const folder = name !== undefined && call.name === "resource" ? this.inflections.pluralize(name) : name;
    const scope = { ...outer, controller: optionOf(call, "controller", folder), action: null };
    const [only, except] = ["only", "except"].map((key) => namesIn(keywordArgument(call.args, key)));
    for (const action of call.name === "resource" ? SINGULAR_ACTIONS : ["index", ...SINGULAR_ACTIONS])
      if (only?.includes(action) !== false && !except?.includes(action))
        this.add(written, scope, scope.controller, action, !only);
    const concerns = keywordArgument(call.args, "concerns");
    if (concerns) this.addConcerns([concerns], scope);
    if (call.block) this.visit(call.block, scope);
  }

  private addConcerns(written: readonly Node[], scope: RouteScope): void {
    for (const name of written.flatMap((each) => namesIn(each) ?? [...this.concerns.keys()])) {
      const concern = this.concerns.get(name);
      if (concern) this.visit(concern.node, { ...scope, file: concern.file });
    }
  }

  private addVerb(call: Call, positional: readonly Node[], scope: RouteScope): void {
    const pairs = call.args.flatMap((each) => (each.kind === "hash" ? each.entries : []));
    const arrow = pairs.find((each) => each.kind === "pair" && !(each.key.kind === "literal" && each.key.type === "Symbol"));
    const own = keywordArgument(call.args, "to") ?? arrow?.value ?? (call.name === "root" ? positional[0] : undefined);
    const to = own ?? scope.to;
    // A redirect or a Rack application.
    if (to?.kind === "constant" || to?.kind === "block" || (to?.kind === "call" && to.name === "redirect")) return;
    if (to) {
      const [action, controller] = patternIn(to).split("#").reverse();
      const known = (text: string | undefined): string | undefined => (text === undefined || hasHole(text) ? undefined : text);
      const isWhole = controller !== undefined || known(action) === undefined;
      this.add(to, scope, isWhole ? known(controller) : scope.controller, known(action));
      // A line's own `action:` or `controller:` may outrank the `to:` around it.
      if (own || !["action", "controller"].some((key) => keywordArgument(call.args, key))) return;
    }
    const named = keywordArgument(call.args, "action");
    for (const written of positional.length > 0 ? positional : [call]) {
      const path = literalName(written)
        ?.replace(/^\/|\(\.:format\)$/g, "")
        .replaceAll("-", "_");
      const slash = scope.action === null && path !== undefined && /^\w+\/[\w/]+$/.test(path) ? path.lastIndexOf("/") : -1;
      if (path !== undefined && slash !== -1) this.add(written, scope, path.slice(0, slash), path.slice(slash + 1));
      else {
        const action = scope.action !== null ? scope.action : path !== undefined && /^\w+$/.test(path) ? path : undefined;
        this.add(named ?? written, scope, path?.includes(":controller") ? undefined : scope.controller, action);
      }
    }
  }

  private add(
    node: Node,
    scope: RouteScope,
    name: RouteScope["controller"],
    action: string | undefined,
    isImplied = false,
  ): void {
    const { file, module, isInEngine } = scope;
    const controller = name?.startsWith("/") ? name.slice(1) : name ? joinedFolders(module ?? "", name) : undefined;
    this.routes.push({ controller, action, isImplied, isInEngine: isInEngine || module === undefined, place: { file, node } });
  }
}

/** Undefined where the option is computed. */
function optionOf<Default>(call: Call, key: string, otherwise: Default): string | undefined | Default {
  const written = writtenOption(call, key);
  if (written) return literalName(written);
  const options = call.args.at(-1);
  const isSpread = options?.kind === "hash" && options.entries.some(({ kind }) => kind === "splat");
  return isSpread && key === "controller" ? undefined : otherwise;
}

function writtenOption({ args }: Call, key: string): Node | undefined {
  const defaults = keywordArgument(args, "defaults");
  return keywordArgument(args, key) ?? (defaults && keywordArgument([defaults], key));
}

/** Undefined where there is no list, or a computed one. */
export function namesIn(written: Node | undefined): string[] | undefined {
  const names = (written?.kind === "array" ? written.elements : [written]).map(literalName);
  return names.every((name) => name !== undefined) ? names : undefined;
}

function joinedFolders(outer: string, inner: string): string {
  return outer && inner ? `${outer}/${inner}` : outer + inner;
}
