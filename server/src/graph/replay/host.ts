import type { SourceFile } from "../../syntax/source-file";
import type { Graph } from "../graph";
import type { Place, RubyModule } from "../model/modules";
import type { Clock } from "../model/timeline";
import type { Proc, Value } from "../model/values";
import type { Invocation } from "./frame";
import type { Tables } from "./tables";

/** What a library's macro may ask of the replay. */
export interface Host {
  readonly graph: Graph;
  readonly tables: Tables;
  readonly clock: Clock;
  /** Makes another call from the place of this one. */
  send(from: Invocation, receiver: Value, name: string, args: Value[], block?: Value): Value;
  /** Calls a method with no arguments, as the code at that place would. */
  ask(receiver: Value, name: string, at: Place): Value;
  /** Runs a block as `class_eval` would. */
  evaluateIn(module: Value, proc: Proc, args?: Value[]): Value;
  /** Runs a block as `yield` would. */
  call(proc: Proc, args?: Value[]): Value;
  /** Makes a class, and tells its superclass's `inherited`. */
  subclass(from: Invocation, superclass: RubyModule): RubyModule;
  /** A module by its full name, loaded if need be. */
  module(name: string): RubyModule | undefined;
  /** Whether the project's code calls a method of that name, or holds it as a symbol. Ask only in `finish`. */
  isNamedByProject(name: string): boolean;
  /** Loads a feature, as a `require` that may or may not run. */
  require(feature: string): void;
}

/** Returns undefined to leave the call to the method's own code. */
export type Macro = (host: Host, call: Invocation) => Value | undefined;

export interface Macros {
  /** By the name of the method. */
  macros: Record<string, Macro>;
  /** Whether a macro stands for that method of that module, whose own code is then never run. */
  replaces?(owner: string, name: string): boolean;
  /** It reads the file's code without the replay, so that any edit of the file takes a new graph. */
  readsWhole?(file: SourceFile): boolean;
  /** Runs once every file is loaded. */
  finish?(host: Host): void;
  /** Runs once the graph is complete. */
  settle?(graph: Graph): void;
}
