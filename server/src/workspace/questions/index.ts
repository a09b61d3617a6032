/** The one door through which the shells ask about a project's Ruby. Every answer is plain data. */

export { Cancelled } from "../../graph/replay/limits";
export { RULES } from "../../rules";
export { noticesOn, unreadNoticeOn } from "../project/reporting";
export * from "./callers";
export * from "./classes";
export * from "./edits";
export * from "./findings";
export * from "./methods";
export type { Cursor, FileLine, MethodName, PlacedDoubt } from "./places";
export * from "./renaming";
export type { TextEdit } from "./text-edits";
export * from "./upkeep";
