import type { RubyModule } from "../../../graph/model/modules";
import type { Flow, Site } from "../../../inference/flow/flow";
import { bodyAround } from "../../../inference/flow/flow";
import { entriesOf } from "../../../inference/scopes";
import type { Call, Node } from "../../../syntax/nodes";
import { contains, keywordArgument } from "../../../syntax/reading";
import { patternIn, RENDERERS, stemOfTemplate, templatesNamedBy } from "../../../syntax/templates";
import type { Controllers } from "../controllers";

/** An argument of a `render` that may name a template, with what the call says whichever template that is. */
export interface Naming {
  site: Site<Call>;
  written: Node;
  pattern: string;
  /** Empty where it is computed. */
  stem: string;
  /** The keyword that it is given under, of those that change its meaning. */
  key: "partial" | "layout" | undefined;
  isPositional: boolean;
  /** The controller, or the mixin of one, in which the call stands. */
  controller: RubyModule | undefined;
  /** The hash of its locals. Null for none. */
  locals: Node | null;
}

export function namingsIn({ sites }: Flow, controllers: Controllers): Naming[] {
  return sites
    .filter((site): site is Site<Call> => site.node.kind === "call" && RENDERERS.has(site.node.name))
    .flatMap((site) => namingsOf(site, controllers));
}

export function namingsOf(site: Site<Call>, controllers: Controllers): Naming[] {
  return templatesNamedBy(site.node).map((written) => namingOf(site, written, controllers));
}

function namingOf(site: Site<Call>, written: Node, controllers: Controllers): Naming {
  const { args, name } = site.node;
  const holdsIt = (argument: Node | undefined): boolean => argument !== undefined && contains(argument, written.start);
  const key = (["partial", "layout"] as const).find((each) => holdsIt(keywordArgument(args, each)));
  const isPositional = args[0]?.kind !== "hash" && holdsIt(args[0]);
  const owner = entriesOf(bodyAround(site.scope))[0]?.owner;
  const isInController =
    owner !== undefined &&
    (controllers.has(owner) || owner.includers.some((each) => controllers.has(each))) &&
    !owner.label.endsWith("Helper");
  const listed = keywordArgument(args, "locals");
  const locals = listed ?? (isPositional && !isInController ? args[1] : name === "partial!" ? args.at(-1) : undefined) ?? null;
  const pattern = patternIn(written);
  const controller = isInController ? owner : undefined;
  return { site, written, pattern, stem: stemOfTemplate(pattern), key, isPositional, controller, locals };
}
