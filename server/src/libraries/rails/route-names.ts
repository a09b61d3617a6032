import { NONE } from "../../graph/model/lists";
import type { Place } from "../../graph/model/modules";
import { ANY_NAME } from "../../graph/model/values";
import { cap } from "../../syntax/caps";
import type { Call, Node } from "../../syntax/nodes";
import { keywordArgument, literalName } from "../../syntax/reading";
import { forEachChild } from "../../syntax/shapes";
import type { SourceFile } from "../../syntax/source-file";
import { patternIn } from "../../syntax/templates";
import { HOLE_MARKS, hasHole, words } from "../../syntax/vocabulary";
import type { Inflections } from "./inflections";
import { LEAD_NOWHERE, mainRoutesFirst, namesIn, VERBS } from "./routes";

/** The name of a route, which gives a `_path` and a `_url` helper. It has holes where it is computed. */
export interface RouteName {
  name: string;
  place: Place;
}

/** What the blocks around a line put into its name. */
interface NameScope {
  file: SourceFile;
  prefix: readonly string[];
  /** Without the resources around it. */
  shallowPrefix: readonly string[];
  isShallow: boolean;
  resource: { member: string; collection: string } | undefined;
  level: "resources" | "resource" | "member" | "collection" | "new" | "nested" | undefined;
}

const CANONICAL_ACTIONS = words("index create new show update destroy");
const MAX_FILES_AND_CONCERNS = cap(20);

/** Names the routes as Rails's mapper does. */
export class RouteNames {
  readonly names: RouteName[] = [];
  private readonly concerns = new Map<string, Place>();
  private readonly drawn = new Set<SourceFile>();
  private depth = 0;

  constructor(
    private readonly files: readonly SourceFile[],
    private readonly inflections: Inflections,
  ) {
    for (const file of mainRoutesFirst(files)) {
      const top = { file, prefix: NONE, shallowPrefix: NONE, isShallow: false, resource: undefined, level: undefined };
      if (!this.drawn.has(file)) this.visit(file.program, top);
    }
  }

  private visit(node: Node, scope: NameScope): void {
    // A method of the routes file may be called in any scope.
    if (node.kind === "def") this.visit(scope.file.bodyOf(node), { ...scope, prefix: [ANY_NAME] });
    else if (node.kind === "call" && !node.receiver) this.visitCall(node, scope);
    else forEachChild(node, (child) => this.visit(child, scope));
  }

  private visitCall(call: Call, scope: NameScope): void {
    const { name, block } = call;
    const positional = call.args.filter(({ kind }) => kind !== "hash");
    const first = positional[0] && patternIn(positional[0]);
    const given = keywordArgument(call.args, "as");
    const isShallow = scope.isShallow || name === "shallow" || keywordArgument(call.args, "shallow") !== undefined;
    if (VERBS.has(name)) this.addVerb(call, positional, scope);
    else if (name === "resources" || name === "resource")
      for (const each of positional) this.addResource(call, each, { ...(scope.resource ? nested(scope) : scope), isShallow });
    else if (name === "namespace" || name === "scope") {
      const outer = name === "namespace" && scope.resource ? nested(scope) : scope;
      const word = given ? patternIn(given) : name === "namespace" ? first : undefined;
      const [prefix, shallowPrefix] = [outer.prefix, outer.shallowPrefix].map((each) => [...each, word ?? ""]) as [
        string[],
        string[],
      ];
      if (block) this.visit(block, { ...outer, prefix, shallowPrefix, isShallow });
    } else if (name === "concern" && block && first) this.concerns.set(first, { file: scope.file, node: block });
    else if (name === "concerns") this.addConcerns(positional, scope);
    else if (name === "draw" && !block) {
      const file = this.files.find(({ path }) => path.endsWith(`config/routes/${first}.rb`));
      if (file) this.drawn.add(file);
      this.follow(file && { file, node: file.program }, scope);
    } else if (name === "direct" && first) this.add([first], positional[0] as Node, scope);
    else if (name === "mount" && given) this.add([...scope.prefix, patternIn(given)], given, scope);
    else {
      // `devise_for :users` names routes of its own after what it is given.
      for (const each of LEAD_NOWHERE.has(name) || /^(?:draw|match)$/.test(name) ? NONE : positional)
        if (each.kind === "literal") this.add([ANY_NAME + this.inflections.singularize(patternIn(each)) + ANY_NAME], each, scope);
      const level = name === "member" || name === "collection" || name === "new" ? name : scope.level;
      if (block) this.visit(block, name === "nested" ? nested(scope) : { ...scope, level, isShallow });
    }
  }

  private addResource(call: Call, written: Node, outer: NameScope): void {
    const name = patternIn(keywordArgument(call.args, "as") ?? written);
    const isOne = call.name === "resource";
    const member = isOne ? name : this.inflections.singularize(name);
    const resource = { member, collection: !isOne && member === name && !hasHole(name) ? `${name}_index` : name };
    const scope: NameScope = {
      ...outer,
      resource,
      level: isOne ? "resource" : "resources",
      isShallow: outer.isShallow && !isOne,
    };
    const [only, except] = ["only", "except"].map((key) => namesIn(keywordArgument(call.args, key)));
    const has = (...actions: string[]): boolean =>
      actions.some((each) => only?.includes(each) !== false && !except?.includes(each));
    const add = (level: NameScope["level"], word = ""): void => this.add(partsOf({ ...scope, level }, word), written, scope);
    if (isOne ? has("create") : has("index", "create")) add("collection");
    if (has("new")) add("new");
    if (has("edit")) add("member", "edit");
    if (has("show", "update", "destroy")) add("member");
    const concerns = keywordArgument(call.args, "concerns");
    if (concerns) this.addConcerns([concerns], scope);
    if (call.block) this.visit(call.block, scope);
  }

  private addVerb(call: Call, positional: readonly Node[], outer: NameScope): void {
    const on = literalName(keywordArgument(call.args, "on"));
    const level =
      on === "member" || on === "collection" || on === "new" ? on : outer.level === "resource" ? "member" : outer.level;
    const scope = level === "resources" ? nested(outer) : { ...outer, level };
    const given = keywordArgument(call.args, "as");
    if (call.name === "root")
      return this.add(
        [...outer.prefix, outer.resource?.collection ?? "", given ? patternIn(given) : "root"],
        given ?? call,
        scope,
      );
    if (given)
      return literalName(given) === undefined && given.kind === "literal"
        ? undefined
        : this.add(partsOf(scope, patternIn(given)), given, scope);
    const pairs = call.args.flatMap((each) => (each.kind === "hash" ? each.entries : []));
    const arrows = pairs.flatMap((each) =>
      each.kind === "pair" && !(each.key.kind === "literal" && each.key.type === "Symbol") ? each.key : [],
    );
    for (const written of positional.length > 0 ? positional : arrows) {
      const path = patternIn(written);
      const isImplied = CANONICAL_ACTIONS.has(path) && level !== undefined && level !== "resources" && level !== "nested";
      const isPlain = /^[\w/-]*$/.test(path.replace(HOLE_MARKS, ""));
      this.add(partsOf(scope, isImplied || !isPlain ? "" : path), written, scope);
    }
  }

  private addConcerns(written: readonly Node[], scope: NameScope): void {
    for (const name of written.flatMap((each) => namesIn(each) ?? [...this.concerns.keys()]))
      this.follow(this.concerns.get(name), scope);
  }

  private follow(place: Place | undefined, scope: NameScope): void {
    if (!place) return;
    if (this.depth > MAX_FILES_AND_CONCERNS) return this.add([ANY_NAME], place.node, { ...scope, file: place.file });
    this.depth++;
    this.visit(place.node, { ...scope, file: place.file });
    this.depth--;
  }

  private add(parts: readonly string[], node: Node, { file }: NameScope): void {
    const name = parts
      .flatMap((part) => part.replaceAll("-", "_").split("/"))
      .filter(Boolean)
      .join("_");
    if (name !== "" && !/^\d/.test(name)) this.names.push({ name, place: { file, node } });
  }
}

/** What stands inside a resource's block, and is neither a member nor of the collection, is named after the resource. */
function nested(scope: NameScope): NameScope {
  const { resource, isShallow, prefix, shallowPrefix } = scope;
  return {
    ...scope,
    prefix: [...(isShallow ? shallowPrefix : prefix), resource?.member ?? ""],
    resource: undefined,
    level: "nested",
  };
}

function partsOf({ prefix, shallowPrefix, isShallow, resource, level }: NameScope, word: string): string[] {
  const { member = "", collection = "" } = resource ?? {};
  switch (level) {
    case "collection":
      return [word, ...prefix, collection];
    case "new":
      return [word, "new", ...prefix, member];
    case "member":
      return [word, ...(isShallow ? shallowPrefix : prefix), member];
    default:
      return [...prefix, member, word];
  }
}
