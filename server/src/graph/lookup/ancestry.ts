import { cap } from "../../syntax/caps";
import type { Link, Place, RubyModule } from "../model/modules";
import type { Stamp } from "../model/timeline";

export type MixinVerb = "include" | "prepend";

/** Beyond this many descendants, a type is too wide to say anything about. */
export const MAX_DESCENDANTS = cap(2000);

/** Every link of the ancestors, whenever it came to be. */
export function linksOf(module: RubyModule): Link[] {
  const links: Link[] = [];
  for (let holder: RubyModule | undefined = module; holder; holder = holder.superclass) links.push(...holder.chain);
  return links;
}

export function someAncestor(module: RubyModule, test: (ancestor: RubyModule) => boolean): boolean {
  for (let holder: RubyModule | undefined = module; holder; holder = holder.superclass) {
    for (let at = 0; at < holder.chain.length; at++) if (test((holder.chain[at] as Link).module)) return true;
  }
  return false;
}

export function inherits(module: RubyModule, ancestor: RubyModule): boolean {
  for (let holder: RubyModule | undefined = module; holder; holder = holder.superclass) {
    // A class stands in no chain but its own.
    if (holder === ancestor || (!ancestor.isClass && indexIn(holder, ancestor) !== -1)) return true;
  }
  return false;
}

export function inheritsFrom(module: RubyModule, name: string): boolean {
  return someAncestor(module, (each) => each.name === name);
}

/** As `inheritsFrom`, for the name of a class, which no mixin has. A model has a hundred of those. */
export function descendsFrom(module: RubyModule, className: string): boolean {
  for (let each: RubyModule | undefined = module; each; each = each.superclass) if (each.name === className) return true;
  return false;
}

/** The module and all that have it among their ancestors, or undefined if they are too many. */
export function descendantsOf(module: RubyModule, singletonOf: (module: RubyModule) => RubyModule): RubyModule[] | undefined {
  const found = new Set([module]);
  for (const each of found) {
    if (found.size > MAX_DESCENDANTS) return undefined;
    // Singleton classes are made on demand, so a subclass may not have its own yet.
    if (each.attached?.kind === "module") for (const subclass of each.attached.subclasses) found.add(singletonOf(subclass));
    else for (const subclass of each.subclasses) found.add(subclass);
    for (const includer of each.includers) found.add(includer);
  }
  return [...found];
}

/** Adds a module to a chain as Ruby does, and since Ruby 3.0 also to the chains that already hold the target. */
export function mixIn(target: RubyModule, mixin: RubyModule, verb: MixinVerb, stamp: Stamp, place?: Place, spreads = true): void {
  if (mixin.isClass || mixin.chain.some((link) => link.module === target)) return;
  const front = target.chain[0]?.module;
  const holders = spreads ? [...target.includers] : [];
  insert(target, -1, verb === "include" ? indexIn(target, target) : -1);

  for (const holder of holders) {
    const origin = indexIn(holder, target);
    const first = holder.chain.findIndex((link, index) => link.module === front && index <= origin);
    const head = (first === -1 ? origin : first) - 1;
    if (verb === "prepend") insert(holder, head, head);
    else if (!linksOf(holder).some((link, index) => index > head && link.module === mixin)) insert(holder, head, origin);
  }

  /** Only links after `head` count as already there. New ones go after `after`. */
  function insert(holder: RubyModule, head: number, after: number): void {
    let at = after;
    for (const link of mixin.chain) {
      const isSame = (other: Link): boolean => other.module === link.module && isSureBy(other.stamp, stamp, holder);
      const limit = verb === "prepend" ? indexIn(holder, target) : holder.chain.length;
      const present = holder.chain.findIndex((other, index) => index > head && index < limit && isSame(other));
      if (present !== -1) {
        at = Math.max(at, present);
      } else if (verb === "prepend" || !holder.superclass || !linksOf(holder.superclass).some(isSame)) {
        const isDoubtful = link.stamp.region !== undefined && link.stamp.region.start > mixin.created.time;
        const region = isDoubtful
          ? { cause: "condition" as const, parent: undefined, start: stamp.time, end: stamp.time }
          : stamp.region;
        holder.addLink(++at, { module: link.module, stamp: isDoubtful ? { ...stamp, region } : stamp, place });
      }
    }
  }
}

function indexIn({ chain }: RubyModule, module: RubyModule): number {
  for (let at = 0; at < chain.length; at++) if ((chain[at] as Link).module === module) return at;
  return -1;
}

/** A link that may be absent is no reason to skip the module, as Ruby would if it were there. */
function isSureBy(existing: Stamp, added: Stamp, holder: RubyModule): boolean {
  return existing.region === undefined || existing.region === added.region || existing.region.start <= holder.created.time;
}
