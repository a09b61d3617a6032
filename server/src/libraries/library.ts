import { isNamedAfter } from "../graph/loading/load-path";
import { mixIn } from "../graph/lookup/ancestry";
import { ConstantFinder } from "../graph/lookup/constants";
import type { Forwarding, GeneratedBody, MethodEntry, RubyModule } from "../graph/model/modules";
import type { Value } from "../graph/model/values";
import { patternOf } from "../graph/model/values";
import { type Invocation, nodeOfName, placeOfName } from "../graph/replay/frame";
import type { Host, Macros } from "../graph/replay/host";
import type { Conventions } from "../inference/conventions";
import type { Node } from "../syntax/nodes";

/** What a library's macros define, and what its methods do. One is made for each graph, so it may keep state. */
export interface Library extends Macros, Conventions {}

export type Generated = Omit<GeneratedBody, "kind">;

/** Where a macro's `to:` leads: a module stands for itself, and so does a name that is a constant's. */
export function delegateOf(host: Host, { frame }: Invocation, to: Value | undefined): Forwarding["to"] {
  const written = patternOf(to);
  const named = /^(?:::)?[A-Z][\w:]*$/.test(written)
    ? new ConstantFinder(host.graph, frame.file).path(frame.nesting, written)
    : to;
  return named?.kind === "module" && named.origin !== "unresolved" ? host.graph.singletonOf(named) : written;
}

/** Whether the call would run a method that the project wrote, which then has the say. */
export function isProjectsOwn({ graph, tables }: Host, { receiver, name }: Invocation, libraryOwners: RegExp): boolean {
  const start =
    receiver.kind === "module" ? graph.singletonOf(receiver) : receiver.kind === "object" ? receiver.class : undefined;
  const entries = start ? tables.lookUp(start, name).entries : [];
  return entries.some(
    ({ owner, definedAt }) => definedAt?.file.origin === "project" && !libraryOwners.test(owner.attached?.label ?? owner.label),
  );
}

/** Defines a method for a macro. `written` is the argument to which it is credited. */
export function generate(
  host: Host,
  call: Invocation,
  owner: RubyModule,
  name: string,
  written: string,
  body: Generated = {},
  isPrivate = false,
): MethodEntry | undefined {
  const at = placeOfName(call, written);
  return host.tables.define(
    owner,
    name,
    { kind: "generated", ...body },
    isPrivate ? "private" : "public",
    at,
    isPrivate ? at : undefined,
  );
}

/** A library's class itself where its gem is installed. A stand-in is made only where it is absent. */
export function moduleOrStandIn(host: Host, name: string): RubyModule {
  const module = host.module(name);
  if (!module) return host.graph.unresolvedModule(name, true);
  // `class Relation; undef open; end` in an initializer patches the class, and is not all of it.
  const isOnlyPatch = module.home?.origin === "project" && !isNamedAfter(module.home, name);
  if (isOnlyPatch) mixIn(module, host.graph.unresolvedModule(name, false), "include", module.created, module.definedAt);
  return module;
}

/** The literal that spells a name, where the macro is called in a method of the project, such as `included`. */
export function nameInHook(call: Invocation, name: string): Node | undefined {
  const written = call.frame.method && call.frame.file.origin === "project" ? nodeOfName(call, name) : undefined;
  return written?.kind === "literal" ? written : undefined;
}
