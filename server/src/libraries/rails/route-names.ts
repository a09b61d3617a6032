import { NONE } from "../../graph/model/lists";
import type { Place } from "../../graph/model/modules";
import { ANY_NAME } from "../../graph/model/values";
import { cap } from "../../syntax/caps";
import type { Block, Call, Node } from "../../syntax/nodes";
import { forEachChild } from "../../syntax/shapes";
import type { SourceFile } from "../../syntax/source-file";
import { HOLE_MARKS, hasHole, words } from "../../syntax/vocabulary";
import { engineBehind } from "./engines";
import type { Inflections } from "./inflections";
import type { NamedByGems } from "./route-macros";
import { type Bindings, bindingsOf, type Given, givenBy, resolved, textOf } from "./route-options";
import { LEAD_NOWHERE, mainRoutesFirst, namesIn, VERBS } from "./routes";

/** The name of a route, which gives a `_path` and a `_url` helper. It has holes where it is computed. */
export interface RouteName {
  name: string;
  place: Place;
  isSure: boolean;
  /** The constant of the engine whose routes have it. */
  engine: string | undefined;
  /** A mounted engine's name is a method too. */
  isEngine?: boolean;
}

/** What the blocks around a line put into its name. */
interface NameScope {
  file: SourceFile;
  engine: string | undefined;
  bindings: Bindings;
  /** The options of `with_options`, by the name of the block's parameter, or by "" where it has none. */
  shared: ReadonlyMap<string, readonly Node[]>;
  prefix: string;
  /** Without the resources around it. */
  shallowPrefix: string;
  isShallow: boolean;
  /** The `only:` and the `except:` of a `scope`. */
  actions: Given["options"] | undefined;
  resource: { member: string; collection: string; isSingular: boolean; isInShallow: boolean } | undefined;
  level: "resources" | "resource" | "member" | "collection" | "new" | "nested" | "root" | undefined;
}

const CANONICAL_ACTIONS = words("index create new show update destroy");
const MAX_FILES_AND_CONCERNS = cap(20);
/** Loops in loops multiply. */
const MAX_TURNS = cap(2000);

/** Names the routes as Rails's mapper does, step for step. `test/rails` holds the two against each other. */
export class RouteNames {
  readonly names: RouteName[] = [];
  private readonly concerns = new Map<string, { block: Block; scope: NameScope }>();
  private readonly drawn = new Set<SourceFile>();
  private depth = 0;
  private turns = 0;

  constructor(
    private readonly files: readonly SourceFile[],
    private readonly inflections: Inflections,
    private readonly gems: NamedByGems,
  ) {
    const top = { shared: new Map(), prefix: "", shallowPrefix: "", isShallow: false, actions: undefined, resource: undefined };
    for (const file of mainRoutesFirst(files))
      if (!this.drawn.has(file))
        this.visit(file.program, { ...top, engine: undefined, file, bindings: bindingsOf(file), level: undefined });
  }

  private visit(node: Node, scope: NameScope): void {
    // A method of the routes file may be called in any scope.
    if (node.kind === "def")
      this.visit(scope.file.bodyOf(node), { ...scope, bindings: new Map(), prefix: ANY_NAME, shallowPrefix: ANY_NAME });
    else if (node.kind === "block") this.visitBlock(node, scope);
    else if (node.kind !== "call") forEachChild(node, (child) => this.visit(child, scope));
    else {
      const mapper = node.receiver ? (node.receiver.kind === "local" ? node.receiver.name : undefined) : "";
      const shared = mapper === undefined ? undefined : scope.shared.get(mapper);
      const list = node.name === "each" && node.receiver ? resolved(node.receiver, scope.bindings) : undefined;
      this.turns += list?.kind === "array" ? list.elements.length : 0;
      if (mapper === "" || shared) this.visitCall(node, shared ?? NONE, scope);
      else if (
        list?.kind === "array" &&
        node.block?.kind === "block" &&
        node.block.parameters.length === 1 &&
        this.turns <= MAX_TURNS
      )
        for (const element of list.elements) this.visitBlock(node.block, scope, element);
      else forEachChild(node, (child) => this.visit(child, { ...scope, engine: engineBehind(node.receiver) ?? scope.engine }));
    }
  }

  private visitBlock({ parameters, body }: Block, scope: NameScope, first?: Node): void {
    const bindings = new Map(scope.bindings);
    for (const { name } of parameters) bindings.delete(name);
    if (first && parameters[0]) bindings.set(parameters[0].name, first);
    this.visit(body, { ...scope, bindings });
  }

  private visitCall(call: Call, shared: readonly Node[], scope: NameScope): void {
    const { name, block } = call;
    const given = givenBy(call.args, shared, scope.bindings);
    const [written] = given.positional;
    const first = written && textOf(written, scope.bindings);
    const inside = (inner: NameScope): void => void (block && this.visit(block, inner));
    if (VERBS.has(name)) this.addVerb(call, given, scope);
    else if (name === "resources" || name === "resource")
      for (const each of given.positional) this.addResource(call, each, given, scope);
    else if (name === "scope") inside(scoped(scope, given));
    else if (name === "namespace") inside(scoped(isInResource(scope) ? nested(scope) : scope, given, first ?? ANY_NAME));
    else if (name === "member" || name === "collection" || name === "new") inside(atLevel(scope, name));
    else if (name === "nested") inside(nested(scope));
    else if (name === "shallow") inside({ ...scope, isShallow: true });
    else if (name === "with_options" && block?.kind === "block")
      inside({ ...scope, shared: new Map(scope.shared).set(block.parameters[0]?.name ?? "", [...shared, ...call.args]) });
    else if (name === "concern" && block?.kind === "block" && first) this.concerns.set(first, { block, scope });
    else if (name === "concerns")
      this.addConcerns(
        given.positional,
        scope,
        call.args.find(({ kind }) => kind === "hash"),
      );
    else if (name === "draw" && !block) this.draw(first, call, scope);
    else if (name === "direct" && written) this.add(first ?? "", written, scope);
    else if (name === "mount") this.addMount(call, given, scope);
    else {
      for (const { name: route, node, isSure } of LEAD_NOWHERE.has(name) ? NONE : this.gems.routesOf(call, given, scope.prefix))
        this.add(route, node, scope, isSure);
      inside(scope);
    }
  }

  private addResource(call: Call, written: Node, given: Given, around: NameScope): void {
    const { options, isOpen } = given;
    const shallow = options.get("shallow");
    const asked = {
      ...around,
      isShallow: around.isShallow || (shallow !== undefined && textOf(shallow, around.bindings) !== ""),
    };
    const ofScope = new Map([...options].filter(([key]) => key.startsWith("shallow")));
    const outer = scoped(isInResource(asked) ? nested(asked) : asked, { ...given, options: ofScope, isOpen: false });
    const as = options.get("as");
    const name = (as && textOf(as, outer.bindings)) || textOf(written, outer.bindings);
    const isSingular = call.name === "resource";
    const member = isSingular ? name : this.inflections.singularize(name);
    const collection = !isSingular && member === name && !hasHole(name) ? `${name}_index` : name;
    const resource = { member, collection, isSingular, isInShallow: outer.isShallow || outer.resource?.isInShallow === true };
    const scope: NameScope = { ...outer, resource, level: isSingular ? "resource" : "resources" };
    const limits = options.has("only") || options.has("except") ? options : outer.actions;
    const [only, except] = ["only", "except"].map((key) => namesIn(limits?.get(key)));
    const has = (...actions: string[]): boolean =>
      actions.some((each) => only?.includes(each) !== false && !except?.includes(each));
    const add = (level: NameScope["level"], word = ""): void => this.add(nameAt(atLevel(scope, level), word), written, scope);
    if (isSingular ? has("create") : has("index", "create")) add("collection");
    if (has("new")) add("new");
    if (has("edit")) add("member", "edit");
    if (has("show", "update", "destroy")) add("member");
    if (isOpen) this.add(ANY_NAME, call, scope);
    if (call.block) this.visit(call.block, scope);
    const concerns = options.get("concerns");
    if (concerns) this.addConcerns([concerns], scope, undefined);
  }

  private addVerb(call: Call, { positional, arrows, options, isOpen }: Given, outer: NameScope): void {
    const on = options.get("on");
    const level = on && textOf(on, outer.bindings);
    const isRoot = call.name === "root";
    const scope: NameScope =
      level === "member" || level === "collection" || level === "new"
        ? atLevel(outer, level)
        : isRoot && outer.level === "resources"
          ? { ...outer, level: "root" }
          : ofOneRoute(outer);
    const as = options.get("as");
    const word = as ? textOf(as, scope.bindings) : isRoot ? "root" : undefined;
    if (level && hasHole(level)) this.add(ANY_NAME, call, scope);
    if (isOpen && !as) this.add(nameAt(scope, ANY_NAME), call, scope);
    // `as: nil` names nothing, and `as: ""` gives the name of the scope.
    const isUnnamed = word === "" && as?.kind === "literal" && as.type !== "String";
    if (word !== undefined) return isUnnamed ? undefined : this.add(nameAt(scope, word), as ?? call, scope);
    for (const written of positional.length > 0 ? positional : arrows.slice(0, 1)) {
      const path = textOf(written, scope.bindings);
      const isImplied = CANONICAL_ACTIONS.has(path) && /^(?:member|collection|new)$/.test(scope.level ?? "");
      const isPlain = /^[\w/-]+$/.test(path.replace(HOLE_MARKS, "_"));
      if (isPlain || !scope.resource) this.add(nameAt(scope, isImplied || !isPlain ? "" : path), written, scope);
    }
  }

  private addMount(call: Call, { positional, arrows, options, isOpen }: Given, outer: NameScope): void {
    const [application = call] = [...positional, ...arrows];
    const as = options.get("as");
    const { names, isEngine, isSure } = this.gems.mounted(application);
    const scope = ofOneRoute(outer);
    for (const word of as ? [textOf(as, scope.bindings)] : isOpen ? [ANY_NAME] : names) {
      const place = { file: scope.file, node: as ?? application };
      if (word !== "")
        this.names.push({ name: nameAt(scope, word), engine: scope.engine, place, isSure: isSure || as !== undefined, isEngine });
    }
  }

  private addConcerns(written: readonly Node[], scope: NameScope, options: Node | undefined): void {
    for (const name of written.flatMap((each) => namesIn(resolved(each, scope.bindings)) ?? [...this.concerns.keys()])) {
      const concern = this.concerns.get(name);
      if (!concern) continue;
      const { file, bindings } = concern.scope;
      const inner = { ...scope, file, bindings };
      const none: Node = { kind: "hash", entries: [], start: 0, end: 0 };
      this.follow(concern.block, inner, () => this.visitBlock(concern.block, inner, options ?? none));
    }
  }

  private draw(name: string | undefined, call: Call, scope: NameScope): void {
    const file = this.files.find(({ path }) => path.endsWith(`config/routes/${name}.rb`));
    if (file) this.drawn.add(file);
    if (file) this.follow(call, scope, () => this.visit(file.program, { ...scope, file, bindings: bindingsOf(file) }));
  }

  private follow(node: Node, scope: NameScope, visit: () => void): void {
    if (this.depth > MAX_FILES_AND_CONCERNS) return this.add(ANY_NAME, node, scope);
    this.depth++;
    visit();
    this.depth--;
  }

  private add(name: string, node: Node, { file, engine }: NameScope, isSure = true): void {
    if (name !== "" && !/^\d/.test(name)) this.names.push({ name, engine, place: { file, node }, isSure });
  }
}

function isInResource({ level }: NameScope): boolean {
  return level === "resources" || level === "resource";
}

/** Inside a `scope`, or inside the `namespace` of that name. */
function scoped(scope: NameScope, { options, isOpen }: Given, namespace?: string): NameScope {
  const [as, shallowPrefix, shallow] = ["as", "shallow_prefix", "shallow"].map((key) => {
    const node = options.get(key);
    return node && textOf(node, scope.bindings);
  });
  const word = as ?? (isOpen ? ANY_NAME : namespace);
  const joined = (outer: string, inner: string | undefined): string =>
    inner === undefined ? outer : outer ? `${outer}_${inner}` : inner;
  return {
    ...scope,
    prefix: joined(scope.prefix, word),
    shallowPrefix: joined(
      scope.shallowPrefix,
      shallowPrefix ?? (scope.level === "nested" && namespace === undefined ? undefined : word),
    ),
    isShallow: shallow === undefined ? scope.isShallow : shallow !== "",
    actions: options.has("only") || options.has("except") ? options : scope.actions,
  };
}

/** What stands inside a resource's block, and is neither a member nor of the collection, is named after the resource. */
function nested(scope: NameScope): NameScope {
  const { resource } = scope;
  const outer = isShallowHere(scope) && resource?.isInShallow ? scope.shallowPrefix : scope.prefix;
  return { ...scope, prefix: [outer, resource?.member].filter(Boolean).join("_"), level: "nested" };
}

function atLevel(scope: NameScope, level: NameScope["level"]): NameScope {
  return { ...scope, level, prefix: level === "member" && isShallowHere(scope) ? scope.shallowPrefix : scope.prefix };
}

function isShallowHere({ isShallow, resource }: NameScope): boolean {
  return isShallow && resource?.isSingular === false;
}

function ofOneRoute(scope: NameScope): NameScope {
  return scope.level === "resources" ? nested(scope) : scope.level === "resource" ? atLevel(scope, "member") : scope;
}

function nameAt({ prefix, resource, level }: NameScope, written: string): string {
  const { member = "", collection = "" } = resource ?? {};
  const word = written.replaceAll("-", "_").split("/").filter(Boolean).join("_");
  const parts = {
    nested: [prefix, word],
    collection: [word, prefix, collection],
    new: [word, "new", prefix, member],
    member: [word, prefix, member],
    root: [prefix, collection, word],
  }[level as string];
  return (parts ?? [prefix, member, word]).filter(Boolean).join("_");
}
