import { inherits } from "../../../graph/lookup/ancestry";
import { append, NONE } from "../../../graph/model/lists";
import type { RubyModule } from "../../../graph/model/modules";
import { matchesPattern } from "../../../graph/model/values";
import type { Doubt } from "../../../inference/doubts";
import { DEPTH_LIMIT, doubtOf, SIZE_LIMIT } from "../../../inference/doubts";
import type { Expression, Flow, Scope } from "../../../inference/flow/flow";
import { bodyAround } from "../../../inference/flow/flow";
import type { Inference } from "../../../inference/inference";
import { entriesOf } from "../../../inference/scopes";
import type { Alternative } from "../../../inference/types";
import type { Unit } from "../../../inference/units";
import { cap } from "../../../syntax/caps";
import type { Call, Node } from "../../../syntax/nodes";
import { holderOf, keywordArgument, literalName } from "../../../syntax/reading";
import { forEachDescendant } from "../../../syntax/shapes";
import type { SourceFile } from "../../../syntax/source-file";
import { stemOfTemplate } from "../../../syntax/templates";
import { USE, useKey } from "../../../syntax/uses";
import { hasHole } from "../../../syntax/vocabulary";
import type { Controllers } from "../controllers";
import { type Naming, namingsIn } from "./namings";

/** A file under `app/views`. */
export interface Template {
  file: SourceFile;
  folder: string;
  stem: string;
  isPartial: boolean;
  /** `html` of `show.html.erb`. With none, it serves every format. */
  format: string | undefined;
}

/** A call that may render a template. */
export interface Render extends Expression<Call> {
  /** In a view, it names the template with no folder, so the controller's folders decide. */
  isBare?: boolean;
  /** The hash of its locals. Null for none. */
  locals: Node | null;
  /** The object or the collection that becomes a local, and that local's name. */
  subject: { node: Node; name: string; isCollection: boolean | undefined } | undefined;
}

export interface Renders {
  calls: readonly Render[];
  /** Why it may also be rendered from elsewhere. */
  doubt: Doubt | undefined;
}

/** A template with more renderers than this is not followed. */
const MAX_RENDERING_UNITS = cap(60);

/** How deep the object in `render order` is inferred. */
const OBJECT_DEPTH = 3;

/** The templates of a project, and the calls that render each. */
export class Templates {
  private readonly byFile = new Map<SourceFile, Template>();
  /** By `pathOf`, one for each format. */
  private readonly byPath = new Map<string, Template[]>();
  private readonly finders = new Map<Template, readonly RubyModule[]>();
  /** Those whose object is being inferred, which may ask for their locals in turn. */
  private readonly underway = new Set<Template>();

  constructor(private readonly controllers: Controllers) {}

  /** Returns undefined for a file that is none. */
  add(file: SourceFile): Template | undefined {
    const [, folder, name] =
      /(?:^|\/)app\/views\/(?:(.*)\/)?([^/]+)\.(?:erb|haml|slim|jbuilder|builder|ruby|rsb)$/.exec(file.path) ?? [];
    if (name === undefined) return undefined;
    const format = name.includes(".") ? name.replace(/.*\.|\+.*/g, "") : undefined;
    const template = { file, folder: folder ?? "", stem: stemOfTemplate(name), isPartial: name.startsWith("_"), format };
    this.byFile.set(file, template);
    append(this.byPath, pathOf(template.folder, template), template);
    return template;
  }

  of(file: SourceFile): Template | undefined {
    return this.byFile.get(file);
  }

  /** Those of `orders/_row`, one for each format. */
  at(path: string): readonly Template[] {
    return this.byPath.get(path) ?? NONE;
  }

  stemsIn(folder: string, isPartial?: boolean): string[] {
    const isWanted = (each: Template): boolean => each.folder === folder && (isPartial ?? each.isPartial) === each.isPartial;
    return [...this.byFile.values()].filter(isWanted).map(({ stem }) => stem);
  }

  /** `order` for the partial of an Order. */
  stemFor({ label }: RubyModule): string {
    return this.controllers.inflections.underscore(label.replace(/.*:/, ""));
  }

  rendersOf(inference: Inference, template: Template): Renders {
    const find = (): Renders => {
      const { calls, doubt } = this.candidatesFor(inference, template);
      return { calls: calls.filter((render) => !render.isBare || this.leadsTo(inference, render, template)), doubt };
    };
    return inference.ask(template, "renders", 0, TOO_MANY_STEPS, find, 0, true);
  }

  /** The calls that render it under some controller. */
  private candidatesFor(inference: Inference, template: Template): Renders {
    return inference.ask(template, "candidates", 0, TOO_MANY_STEPS, () => this.find(inference, template), 0, true);
  }

  /** Whether a controller that finds this template under the bare name also comes to the `render`. */
  private leadsTo(inference: Inference, { scope: { flow } }: Render, template: Template): boolean {
    const from = this.of(flow.file);
    const finders = this.findersOf(template);
    const findsAnother = (controller: RubyModule): boolean =>
      this.controllers.foldersOf(controller).some((folder) => this.byPath.has(pathOf(folder, template))) &&
      this.comesTo(inference, controller, from as Template) === true;
    // The controller is a gem's, or one that we don't know, unless one that we do know comes here.
    if (finders.length === 0)
      return (
        (from?.folder === template.folder || template.folder === "application") &&
        !(from && [...this.controllers.all].some(findsAnother))
      );
    // Where we can't tell the controller, a template's own folder is most often that controller's.
    const isUsual = from?.folder === template.folder || !this.byPath.has(pathOf(from?.folder ?? "", template));
    return finders.some((controller) => (from && this.comesTo(inference, controller, from)) ?? isUsual);
  }

  /** Rails takes the first of a controller's folders that has a template of that name. */
  private findersOf(template: Template): readonly RubyModule[] {
    const isThere = (folder: string): boolean =>
      this.byPath.get(pathOf(folder, template))?.some((each) => sharesFormat(each, template)) === true;
    const finds = (folders: readonly string[]): boolean =>
      folders.includes(template.folder) && folders.find(isThere) === template.folder;
    const finders =
      this.finders.get(template) ?? [...this.controllers.all].filter((each) => finds(this.controllers.foldersOf(each)));
    this.finders.set(template, finders);
    return finders;
  }

  /** Whether an action of the controller leads to the template. Undefined where something else may. */
  private comesTo(inference: Inference, controller: RubyModule, start: Template): boolean | undefined {
    const pending = new Set([start]);
    let isUnknown = false;
    for (const template of pending) {
      const isFound = this.findersOf(template).includes(controller);
      if (isFound && !template.isPartial) return true;
      const { calls, doubt } = this.candidatesFor(inference, template);
      isUnknown ||=
        doubt !== undefined || (calls.length === 0 && (template.isPartial || this.controllers.of(template.folder).length === 0));
      for (const { isBare, scope } of calls) {
        const [outer, owner] = [this.of(scope.flow.file), entriesOf(bodyAround(scope))[0]?.owner];
        if (isBare && !isFound) continue;
        if (outer) pending.add(outer);
        else if (owner && inherits(controller, owner)) return true;
        else isUnknown ||= !owner || !this.controllers.has(owner);
      }
    }
    return isUnknown ? undefined : false;
  }

  /** A template looks for partials of its own format, and for others only where there is none. */
  private isInFormat({ node, scope }: Expression<Call>, template: Template): boolean {
    const from = this.of(scope.flow.file);
    if (!from || sharesFormat(from, template) || keywordArgument(node.args, "formats")) return true;
    return !this.byPath.get(pathOf(template.folder, template))?.some((each) => sharesFormat(each, from));
  }

  private find(inference: Inference, template: Template): Renders {
    const named = unitsRendering(inference, template.stem);
    if (named.length > MAX_RENDERING_UNITS) return { calls: NONE, doubt: SIZE_LIMIT };
    const flows = new Set(named.map(({ file, def }) => inference.units.flowOf(file, def)));
    const namings = [
      ...[...flows].flatMap((flow) =>
        this.namingsIn(inference, flow).filter(({ stem }) => stem === "" || stem === template.stem),
      ),
      ...this.computedNamings(inference).filter(({ site }) => !flows.has(site.scope.flow)),
    ];
    const isNamedAsObject = `/${template.folder}`.endsWith(`/${this.controllers.inflections.pluralize(template.stem)}`);
    const calls: Render[] = [];
    for (const naming of namings) {
      const render = this.isInFormat(naming.site, template) && this.renderOf(inference, naming, template, isNamedAsObject);
      if (render) calls.push(render);
    }
    const path = `${template.folder}/${template.stem}`;
    let doubt: Doubt | undefined;
    for (const flow of flows) {
      if (doubt) break;
      forEachDescendant(flow.def ? flow.file.bodyOf(flow.def) : flow.file.program, (node) => {
        // `template: "orders/_row"` names a partial by its file.
        const isNamed =
          literalName(node) === path
            ? !this.namingsIn(inference, flow).some(({ written }) => written === node)
            : template.isPartial && literalName(node) === pathOf(template.folder, template);
        if (isNamed)
          doubt ??= doubtOf("unknown-callers", `${path} is named here, and may be rendered anywhere`, { file: flow.file, node });
      });
    }
    return { calls, doubt };
  }

  /** Every template is held against these. */
  private computedNamings(inference: Inference): readonly Naming[] {
    const find = (): readonly Naming[] =>
      unitsRendering(inference, "")
        .flatMap(({ file, def }) => this.namingsIn(inference, inference.units.flowOf(file, def)))
        .filter(({ stem }) => stem === "");
    return inference.ask<readonly Naming[]>(this, "computed namings", 0, NONE, find, 0, true);
  }

  private namingsIn(inference: Inference, flow: Flow): readonly Naming[] {
    const find = (): readonly Naming[] => {
      inference.cells.read(flow);
      return namingsIn(flow, this.controllers);
    };
    return inference.ask<readonly Naming[]>(flow, "namings of templates", 0, NONE, find, 0, true);
  }

  /** `isNamedAsObject` says that the template stands where `render order` would look. */
  private renderOf(inference: Inference, naming: Naming, template: Template, isNamedAsObject: boolean): Render | undefined {
    const { site, written, key, isPositional, controller, pattern, locals } = naming;
    const { node, scope } = site;
    const { args } = node;
    const isInController = controller !== undefined;
    const isText = written.kind === "literal" || written.kind === "interpolation";
    const namesPartial = key === "partial" || (!isInController && (isPositional || key === "layout"));
    const name = literalName(keywordArgument(args, "as")) ?? template.stem;

    if (
      !isText &&
      template.isPartial &&
      isNamedAsObject &&
      (isPositional || key === "partial") &&
      this.mayChoose(inference, written, scope, template)
    )
      return { node, scope, locals, subject: { node: written, name, isCollection: undefined } };
    if (
      namesPartial !== template.isPartial ||
      (isPositional && !isText && !isInController) ||
      (key === "layout" && isInController)
    )
      return undefined;
    if (!this.mayName(pattern, scope.flow.file, controller, template)) return undefined;
    const collection = keywordArgument(args, "collection");
    const given = collection ?? keywordArgument(args, "object");
    const isBare = !isInController && !pattern.includes("/");
    return { node, scope, isBare, locals, subject: given && { node: given, name, isCollection: collection !== undefined } };
  }

  /** A name with no folder is looked for in those of the controller. A computed one is taken to mean a neighbour. */
  private mayName(pattern: string, from: SourceFile, controller: RubyModule | undefined, { folder, stem }: Template): boolean {
    const name = pattern.replace(/^\/|\.[\w.]+$/g, "");
    if (name.includes("/")) return matchesPattern(name, `${folder}/${stem}`);
    if (!matchesPattern(name, stem)) return false;
    if (controller) return this.controllers.looksIn(controller, folder);
    return !hasHole(name) || this.of(from)?.folder === folder;
  }

  /** `render order` renders `orders/_order`. */
  private mayChoose(inference: Inference, node: Node, scope: Scope, template: Template): boolean {
    const { stem } = template;
    if (this.underway.has(template)) return true;
    this.underway.add(template);
    try {
      const type = inference.typeOf(node, scope, inference.context(OBJECT_DEPTH));
      const classes = [type, ...type.alternatives.flatMap(({ elements }) => elements ?? [])].flatMap(
        ({ alternatives }) => alternatives,
      );
      const records = classes.filter(({ module }) => module.origin === "source");
      const isOwn = ({ module }: Alternative): boolean =>
        (inference.graph.familyOf(module) ?? []).some((each) => this.stemFor(each) === stem);
      return records.length > 0 ? records.some(isOwn) : (holderOf(node) ?? "").includes(stem.slice(0, -1));
    } finally {
      this.underway.delete(template);
    }
  }
}

const TOO_MANY_STEPS: Renders = { calls: NONE, doubt: DEPTH_LIMIT };

/** `orders/_row`: what the template would be called in that folder. */
function pathOf(folder: string, { stem, isPartial }: Template): string {
  return `${folder}/${isPartial ? "_" : ""}${stem}`;
}

function sharesFormat(left: Template, right: Template): boolean {
  return left.format === undefined || right.format === undefined || left.format === right.format;
}

/** Its paths look like those of templates. */
const ROUTES = /(?:^|\/)config\/routes\b/;

function unitsRendering({ units }: Inference, stem: string): Unit[] {
  return units.using(useKey(USE.rendered, stem)).filter(({ file }) => !file.isTest && !ROUTES.test(file.path));
}
