import { NONE } from "../../../graph/model/lists";
import type { RubyModule } from "../../../graph/model/modules";
import { traceOf } from "../../../graph/records/traces";
import type { Doubt } from "../../../inference/doubts";
import { DEPTH_LIMIT, doubtOf } from "../../../inference/doubts";
import type { Inference } from "../../../inference/inference";
import type { Type } from "../../../inference/types";
import { basedOn, doubted, isFalsy, TOO_DEEP, TOO_WIDE, union, withOpenContents } from "../../../inference/types";
import type { Unit } from "../../../inference/units";
import { writesIn } from "../../../inference/variables";
import { cap } from "../../../syntax/caps";
import type { SourceFile } from "../../../syntax/source-file";
import { USE, useKey } from "../../../syntax/uses";
import type { Actions, Controllers } from "../controllers";
import type { Template, Templates } from "./renders";

/** Beyond these, a variable is taken as unknown. */
const MAX_CONTROLLERS = cap(12);
const MAX_ASSIGNING_UNITS = cap(40);

/** What leads to a template: the actions, and the templates on the way. */
interface Origins {
  actions: Actions[];
  files: Set<SourceFile>;
  doubt: Doubt | undefined;
}

/** The instance variables that Rails copies from a controller or a mailer into its views. */
export class ViewVariables {
  constructor(
    private readonly controllers: Controllers,
    private readonly templates: Templates,
    private readonly isHelper: (module: RubyModule) => boolean,
  ) {}

  inTemplate(inference: Inference, template: Template, name: string, depth: number): Type {
    const { actions, files, doubt } = this.originsOf(inference, template);
    if (actions.length === 0 || actions.length > MAX_CONTROLLERS) return this.anywhere(inference, name, depth);
    const assigned = actions.map((each) => this.controllers.typeOfVariable(inference, each, name, depth));
    // An action that never sets it adds nothing to those that do.
    const isSet = ({ alternatives }: Type): boolean => !(alternatives.length === 1 && alternatives.every(isFalsy));
    const inViews = this.unitsAssigning(inference, name).filter((unit) => files.has(unit.file) || this.isOfHelper(unit));
    const types = [
      ...assigned.filter(isSet),
      ...(inViews.length > 0 ? [this.typeAssignedIn(inference, inViews, template, name, depth)] : []),
    ];
    return doubted(union(types.length > 0 ? types : assigned), doubt);
  }

  /** For a helper, a layout, or a template that we see no way to. */
  anywhere(inference: Inference, name: string, depth: number): Type {
    const isOfController = ({ def }: Unit): boolean =>
      def !== null && traceOf(def).entries.some(({ owner }) => this.controllers.has(owner));
    const units = this.unitsAssigning(inference, name).filter(
      (unit) => isOfController(unit) || this.isOfHelper(unit) || this.templates.of(unit.file),
    );
    const type = basedOn(this.typeAssignedIn(inference, units, this, name, depth), "assignment");
    return doubted(type, doubtOf("unknown-assignments", `which action assigns ${name} for this view is unknown`));
  }

  private unitsAssigning({ units }: Inference, name: string): readonly Unit[] {
    return units.using(useKey(USE.written, name));
  }

  private isOfHelper({ def }: Unit): boolean {
    return def !== null && traceOf(def).entries.some(({ owner }) => this.isHelper(owner));
  }

  private typeAssignedIn(inference: Inference, units: readonly Unit[], asker: object, name: string, depth: number): Type {
    if (units.length > MAX_ASSIGNING_UNITS) return TOO_WIDE;
    return inference.ask(asker, name, depth, TOO_DEEP, (left) => {
      this.unitsAssigning(inference, name);
      const writes = units.flatMap(({ file, def }) => writesIn(inference.units.flowOf(file, def), name));
      return withOpenContents(union(writes.map((write) => inference.typeElsewhere(write, left))));
    });
  }

  originsOf(inference: Inference, template: Template): Origins {
    const unknown = { actions: [], files: new Set<SourceFile>(), doubt: DEPTH_LIMIT };
    return inference.ask(template, "origins", 0, unknown, () => this.findOrigins(inference, template), 0, true);
  }

  private findOrigins(inference: Inference, start: Template): Origins {
    const names = new Map<RubyModule, Set<string> | undefined>();
    const add = ({ controller, names: more }: Actions): void => {
      const known = names.has(controller) ? names.get(controller) : new Set<string>();
      names.set(controller, known && more && new Set([...known, ...more]));
    };
    const pending = new Set([start]);
    let doubt: Doubt | undefined;
    for (const template of pending) {
      const renders = this.templates.rendersOf(inference, template);
      const own = template.isPartial ? NONE : this.controllers.of(template.folder);
      for (const controller of own) add({ controller, names: new Set([template.stem]) });
      doubt ??= renders.doubt;
      if (own.length + renders.calls.length === 0)
        doubt ??= doubtOf("unknown-callers", "what renders this template was not found", {
          file: template.file,
          node: template.file.program,
        });
      for (const { node, scope } of renders.calls) {
        const { file, def } = scope.flow;
        const outer = this.templates.of(file);
        const owner = def ? traceOf(def).entries[0]?.owner : undefined;
        if (outer) pending.add(outer);
        else if (owner && !node.receiver && this.controllers.has(owner))
          add(this.controllers.actionsOf(inference, owner, { file, def }));
        else doubt ??= doubtOf("unknown-callers", "which action this `render` runs in is unknown", { file, node });
      }
    }
    const actions = [...names].map(([controller, each]) => ({ controller, names: each }));
    return { actions, files: new Set([...pending].map(({ file }) => file)), doubt };
  }
}
