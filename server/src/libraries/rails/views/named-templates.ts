import { NONE } from "../../../graph/model/lists";
import { absentCodeFor } from "../../../inference/absence/absent-code";
import type { GivenName } from "../../../inference/conventions";
import type { Doubt } from "../../../inference/doubts";
import { answering, doubtOf } from "../../../inference/doubts";
import type { Site } from "../../../inference/flow/flow";
import type { Inference } from "../../../inference/inference";
import { selfOf } from "../../../inference/selves";
import type { Alternative } from "../../../inference/types";
import type { Call } from "../../../syntax/nodes";
import { keywordArgument, literalName } from "../../../syntax/reading";
import type { SourceFile } from "../../../syntax/source-file";
import { stemOfTemplate } from "../../../syntax/templates";
import { USE, useKey } from "../../../syntax/uses";
import type { Controllers } from "../controllers";
import { strictLocalsOf } from "./locals";
import type { Naming } from "./namings";
import { namingsOf } from "./namings";
import type { Template, Templates } from "./renders";

/** The templates that a `render` names, and the locals that it passes to one which declares them. */
export function namesRenderedBy(
  inference: Inference,
  site: Site<Call>,
  templates: Templates,
  controllers: Controllers,
): GivenName[] {
  const selves = site.node.receiver ? NONE : selfOf(inference, site.scope, inference.context(1)).alternatives;
  const isJbuilders = site.node.name === "partial!" && templates.of(site.scope.flow.file) !== undefined;
  const sides = new Set(selves.flatMap((self) => renderersBehind(inference, self, site.node.name, controllers)));
  const [side] = sides;
  if (!isJbuilders && (sides.size !== 1 || side === undefined)) return [];
  const controller = side === "controller" ? selves[0]?.module : undefined;
  const [first] = site.node.args;
  const { file } = site.scope.flow;
  // `if lookup_context.exists?("shared/footer", [], true)`.
  const isTestedFor = (name: string): boolean =>
    site.scope.flow.sites.some(
      ({ node }) =>
        node.kind === "call" &&
        /exists\?$|^any_templates/.test(node.name) &&
        stemOfTemplate(literalName(node.args[0]) ?? "") === stemOfTemplate(name),
    );
  return namingsOf(site, controllers).flatMap((naming): GivenName[] => {
    const { written, key, isPositional } = naming;
    // Behind a name, a view's hash holds locals.
    if (!controller && !isPositional && first?.kind !== "hash") return [];
    const name = literalName(written);
    if (!name || !/^[\w/.-]+$/.test(name) || isTestedFor(name)) return [];
    const isLayout = key === "layout" && controller !== undefined;
    const isPartial = key === "partial" || (!controller && (isPositional || key === "layout"));
    const [, folder = "", stem = ""] = /^\/?(.*\/)?([^.]*)/.exec(name) ?? [];
    const ending = `${folder}${isPartial ? "_" : ""}${stem}`;
    const own = folder
      ? ""
      : isLayout
        ? "layouts/"
        : `${templates.of(file)?.folder ?? (controller && controllers.foldersOf(controller)[0]) ?? ""}/`;
    const found = templates.at(own + ending);
    if (found.length > 0)
      return isJbuilders || (controller && !naming.controller) || isLayout ? [] : localsRefusedBy(found, naming, stem);
    const candidates = (): string[] => templates.stemsIn((own || folder).slice(0, -1), isPartial).map((each) => folder + each);
    const doubts = whyItMayBeFound(inference, file, ending, folder === "" || templates.stemsIn(folder.slice(0, -1)).length > 0);
    return [{ kind: "template", name, written, template: (own + ending).replace(/^\//, ""), doubts, candidates }];
  });
}

/** A controller's `render "a"` means a template, and a view's a partial. A component and a test each have a `render` of their own. */
function renderersBehind(
  inference: Inference,
  self: Alternative,
  name: string,
  controllers: Controllers,
): ("controller" | "view" | undefined)[] {
  const { module } = self;
  if (inference.targets.of(self, name)?.some(({ entry }) => entry.definedAt?.file.origin === "project")) return [undefined];
  return (module.isClass ? [module] : module.includers.filter(({ isClass, isExampleGroup }) => isClass && !isExampleGroup)).map(
    (each) =>
      controllers.has(each) ? "controller" : each.superclass?.label === "ActionView::Base" && !each.home ? "view" : undefined,
  );
}

const ADD_VIEW_PATHS = ["prepend_view_path", "append_view_path", "view_paths", "view_paths="];

/** A name with no folder may be in that of any controller. Undefined where some template has that ending. */
function whyItMayBeFound(inference: Inference, file: SourceFile, ending: string, isInOwnFolder: boolean): Doubt[] | undefined {
  const { graph, units } = inference;
  const hasIt = ({ path }: SourceFile): boolean => path.includes(`/${ending}.`) && !path.endsWith(`/${ending}.rb`);
  if (graph.loadPath.files.some(hasIt) || units.hasUnreadTemplate(ending)) return undefined;
  const [adder] = ADD_VIEW_PATHS.flatMap((name) =>
    [USE.sent, USE.sentToSelf].flatMap((kind) => units.filesUsing(useKey(kind, name))),
  );
  const ofGem = doubtOf("missing-gem", "a gem that is not installed may have it");

  const absent =
    (graph.gaps.missingGems.length > 0 && !(isInOwnFolder && absentCodeFor(inference, file)?.isLittle)) ||
    !(isInOwnFolder || graph.loadPath.homeOf("ActionView"));
  return [
    ...(adder && !adder.isTest ? [doubtOf("computed-name", `${adder.path} adds to the folders of views`)] : NONE),
    ...(absent ? [isInOwnFolder ? ofGem : answering(ofGem)] : NONE),
  ];
}

/** Of a template with several formats, the one that is taken is not known, so all must refuse. */
function localsRefusedBy(found: readonly Template[], { site, locals, written }: Naming, stem: string): GivenName[] {
  const lists = found.map((each) => strictLocalsOf(each.file)?.parameters);
  const entries = locals === null ? NONE : locals.kind === "hash" ? locals.entries : undefined;
  if (!entries || !lists.every((each) => each !== undefined)) return [];
  const keys = entries.map((entry) => (entry.kind === "pair" && literalName(entry.key) !== undefined ? entry.key : undefined));
  const { args } = site.node;
  const as = keywordArgument(args, "as");
  const subject = ["collection", "object"].some((key) => keywordArgument(args, key)) ? (as ? literalName(as) : stem) : "";
  const declared = lists.flat().flatMap(({ name, role }) => (role === "keyword" ? name : []));
  const takesAny = lists.flat().some(({ role }) => role === "keyword-rest");
  const common = { template: (found[0] as Template).file.path, doubts: [] };
  const unknown = keys.flatMap((key): GivenName[] => {
    const name = literalName(key);
    return key && name && !takesAny && !declared.includes(name)
      ? [{ ...common, kind: "local", name, written: key, candidates: () => declared }]
      : [];
  });
  if (unknown.length > 0 || keys.includes(undefined) || subject === undefined) return unknown;
  const passed = [...keys.map(literalName), subject, `${subject}_counter`, `${subject}_iteration`];
  const isRequired = (name: string): boolean => lists.every((list) => list.some((each) => each.name === name && !each.fallback));
  const name = declared.find((each) => isRequired(each) && !passed.includes(each));
  return name === undefined ? [] : [{ ...common, kind: "required local", name, written, candidates: () => NONE }];
}
