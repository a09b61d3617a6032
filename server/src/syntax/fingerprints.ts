import { hashOf } from "./names";
import type { Def, Node } from "./nodes";
import { constantPath, literalName } from "./reading";
import { forEachChild } from "./shapes";
import type { SourceFile } from "./source-file";
/** A number for each call and constant of a file, which stays the same while other lines come and go. */
export type Fingerprints = Map<Node, { fingerprint: number; def: Def | null }>;

/**
 * A fingerprint is made of the class and the method around the call, the blocks that it stands in, its receiver, its name and the
 * names among its arguments. So `total` is another call once it is no local any more, or once its method is in another class.
 */
export function fingerprintsOf(file: SourceFile): Fingerprints {
  const found: Fingerprints = new Map();
  let locals = new Map<string, number>();
  let def: Def | null = null;

  /** Returns what the node adds to the fingerprint of the call that has it as a receiver or as an argument. */
  function visit(node: Node, around: number): number {
    const inner = (each: Node | null): number => (each ? visit(each, around) : 0);
    switch (node.kind) {
      case "module":
        inner(node.superclass);
        // A class is the same class in any file.
        return visit(node.body, mixed(around === top ? 0 : around, constantPath(node.path) ?? "")) & 0;
      case "singleton":
        return visit(node.body, mixed(around, "<<")) & 0;
      case "def":
        return visitDef(node, mixed(around, `${node.target ? "." : "#"}${node.name}`));
      case "assignment": {
        const value = inner(node.value);
        if (node.target.kind === "local") locals.set(node.target.name, value);
        return 0;
      }
      case "local":
        return mixed(locals.get(node.name) ?? 0, node.name);
      case "variable":
        return mixed(0, node.name);
      case "literal":
        return mixed(0, literalName(node) ?? node.type);
      case "constant":
        return note(node, mixed(inner(node.scope), node.name), around);
      case "call": {
        const called = mixed(inner(node.receiver), node.name);
        const whole = node.args.reduce((all, each) => joined(all, inner(each)), called);
        const passed = node.block ? visit(node.block, joined(around, whole)) : 0;
        note(node, node.block?.kind === "literal" ? joined(whole, passed) : whole, around);
        return called;
      }
      default: {
        let all = 0;
        forEachChild(node, (child) => {
          all = joined(all, inner(child));
        });
        return node.kind === "block" ? 0 : all;
      }
    }
  }

  function visitDef(node: Def, around: number): number {
    const outer = { locals, def };
    [locals, def] = [new Map(), def ?? node];
    for (const each of [...node.parameters, file.bodyOf(node)]) visit(each, around);
    ({ locals, def } = outer);
    return 0;
  }

  function note(node: Node, own: number, around: number): number {
    found.set(node, { fingerprint: joined(around, own), def });
    return own;
  }

  const top = mixed(0, file.path.replace(/.*\//, ""));
  visit(file.program, top);
  return found;
}

function mixed(hash: number, text: string): number {
  return joined(hash, hashOf(text, 0, text.length));
}

function joined(left: number, right: number): number {
  return (Math.imul(left, 0x9e3779b1) + right + 1) | 0;
}
