/** What the shells need of the layers below, so that they know none of them. */

export type { Certainty } from "../dispatch/certainty";
export { fixesFor, refactoringsAt, safeEditsFor } from "../fixes";
export { disableRule } from "../fixes/disable-rule";
export { applyEdits, type Edit, type Fix } from "../fixes/fix";
export { obstacleToRenaming, type RenameEdit, renamingOf } from "../fixes/renaming";
export { append } from "../graph/model/lists";
export type { MethodEntry, Place } from "../graph/model/modules";
export { methodLabel, RubyModule } from "../graph/model/modules";
export { Cancelled } from "../graph/replay/limits";
export type { Doubt } from "../inference/doubts";
export { RULES } from "../rules";
export type { Finding } from "./check";
export { changeBehind } from "./check";
export { clearNamesIfGrown } from "./incremental/name-table";
export { moduleNamed, modulesAt } from "./method-table";
export type { MethodReferences } from "./navigation";
export {
  brokenBy,
  calleesAt,
  changesIn,
  definitionsNamedBy,
  labelOfDef,
  methodsLabelled,
  referencesNamedBy,
  referencesOf,
  subtypesOf,
  supertypesOf,
} from "./navigation";
