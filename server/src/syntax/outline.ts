import type { Declaration, Outline, Require } from "./facts";
import { joinWords } from "./facts";
import type { Call, Constant, Def, Node } from "./nodes";
import { constantPath, holderOf, isSentToSelf, literalName, statementsOf, variableBehind } from "./reading";
import { forEachChild } from "./shapes";
import { patternIn, RENDERERS, stemOfTemplate, templatesNamedBy } from "./templates";
import { USE, type UseKind, type UseWriter } from "./uses";
import { ADDERS, KEYWORDS, MODIFIERS, SENDERS, words } from "./vocabulary";

/** Given a class, these neither keep it nor instantiate it. */
const CLASS_TESTS = new Set(["is_a?", "kind_of?", "instance_of?", "include", "extend", "prepend", "<", "<=", "=="]);

/** Given a symbol or a variable's name, these call nothing by it. */
const ONLY_COMPARE = words("== != [] key? has_key? alias_method instance_variable_get instance_variable_defined?");

/** Called on a collection, these neither hand it on nor add anything that we don't follow. */
const KEEP_TO_THEMSELVES = new Set([
  ...ADDERS,
  ...words(`[] fetch first last pop shift delete clear size length empty? any? all? none? count key? include? has_key? keys values
    each each_value each_key each_pair each_with_index reverse_each map flat_map select reject find detect sort_by nil? join`),
]);

const TEMPLATE_PATH = /^\/?(?:[a-z_]\w*\/)+[a-z_]\w*$/;

const WEIGHTS = { namespace: 0, body: 1, definition: 2 };

/** `callsKeyword` says that the code has a call by a keyword's name, with no receiver. */
export function outlineOf(program: Node, uses: UseWriter): Outline & { callsKeyword: boolean } {
  return new OutlineWalk(uses).run(program);
}

class OutlineWalk {
  private readonly requires: Require[] = [];
  private readonly declarations: Declaration[] = [];
  private readonly methodNames = new Set<string>();
  private readonly constantPaths = new Set<string>();
  private readonly namespaces = new Set<string>();
  private nesting: string[] = [];
  private def: Def | undefined;
  private unit = 0;
  private units = 0;
  private callsKeyword = false;

  constructor(private readonly uses: UseWriter) {}

  run(program: Node): ReturnType<typeof outlineOf> {
    this.visit(program);
    return {
      requires: this.requires,
      declarations: this.declarations,
      methodNames: joinWords(this.methodNames),
      constantPaths: joinWords(this.constantPaths),
      namespaces: joinWords(this.namespaces),
      callsKeyword: this.callsKeyword,
    };
  }

  private use(kind: UseKind, name: string): void {
    this.uses.add(kind, name, this.unit);
  }

  private readonly visit = (node: Node): void => {
    switch (node.kind) {
      case "call":
        return this.visitCall(node);
      case "def":
        return this.visitDef(node);
      case "constant":
        this.use(USE.passed, node.name);
        return this.visitNamed(node);
      case "variable":
        return this.use(USE.passed, node.name);
      case "literal":
        if (node.text && (node.type === "Symbol" || node.text.startsWith("@"))) this.use(USE.mentioned, node.text);
        else if (node.type === "String" && node.text?.includes("/") && TEMPLATE_PATH.test(node.text))
          this.use(USE.rendered, stemOfTemplate(node.text));
        return;
      case "pair":
        if (node.key.kind !== "literal") this.visit(node.key);
        else if (node.key.type === "Symbol" && node.key.text && !node.key.text.includes("_")) this.use(USE.keyed, node.key.text);
        return this.visit(node.value);
      case "module": {
        const statements = statementsOf(node.body);
        const isNamespace = statements.length > 0 && statements.every(({ kind }) => kind === "module");
        const name = this.declare(node.path, node.superclass ? "definition" : isNamespace ? "namespace" : "body");
        if (node.path.scope) this.visitNamed(node.path);
        if (node.superclass) this.visitNamed(node.superclass);
        const outer = this.nesting;
        this.nesting = [...outer, name];
        this.visit(node.body);
        this.nesting = outer;
        return;
      }
      case "assignment":
        if (node.target.kind === "constant") this.declare(node.target, "definition");
        if (node.target.kind === "variable") this.use(USE.written, node.target.name);
        return this.visit(node.value);
      case "match":
        return [node.subject, ...node.patterns.filter(({ kind }) => kind !== "literal")].forEach(this.visitNamed);

      case "cast":
        return node.classes.forEach(this.visitNamed);
      case "rescue":
        return [...node.classes, node.body].forEach(this.visitNamed);
      case "super":
        if (this.def) this.use(USE.sentToSelf, this.def.name);
        break;
      case "alias":
        this.methodNames.add(literalName(node.name) ?? "");
        if (node.original.kind === "literal") return;
    }
    forEachChild(node, this.visit);
  };

  /** Visits a node in a position where a constant is only named, and not handed on. */
  private readonly visitNamed = (node: Node): void => {
    if (node.kind !== "constant") return this.visit(node);
    const path = constantPath(node);
    if (path) this.constantPaths.add(path);
    if (node.scope || node.rooted) this.use(USE.scoped, node.name);
    if (node.scope) this.visitNamed(node.scope);
    else this.namespaces.add(node.name);
  };

  private declare(constant: Constant, role: keyof typeof WEIGHTS): string {
    const path = constantPath(constant) ?? constant.name;
    const outer = this.nesting.at(-1);
    const name = path.startsWith("::") ? path.slice(2) : outer ? `${outer}::${path}` : path;
    if (this.def) return name;
    this.declarations.push({ name, weight: WEIGHTS[role] });
    this.namespaces.add(outermostOf(name));
    // In `class A::B`, the `A` may be found anywhere outside.
    if (outer && constant.scope) {
      this.declarations.push({ name: path, weight: WEIGHTS.namespace });
      this.namespaces.add(outermostOf(path));
    }
    return name;
  }

  private visitDef(def: Def): void {
    this.methodNames.add(def.name);
    if (def.target) this.visitNamed(def.target);
    const { def: outer, unit } = this;
    if (!outer) this.unit = ++this.units;
    this.def = def;
    for (const parameter of def.parameters) this.visit(parameter);
    if (def.body) this.visit(def.body);
    this.def = outer;
    this.unit = unit;
  }

  private visitCall(call: Call): void {
    const { receiver, name, args } = call;
    this.callsKeyword ||= !receiver && KEYWORDS.has(name);
    if (name === "new" && receiver?.kind === "constant") this.use(USE.instantiated, receiver.name);
    else this.use(isSentToSelf(call) ? USE.sentToSelf : USE.sent, name);
    // `Complex(1, 2)` names a class too.
    if (isSentToSelf(call) && isCapital(name.charCodeAt(0))) this.namespaces.add(name);
    const collection = ADDERS.has(name) ? variableBehind(receiver) : undefined;
    if (collection) this.use(USE.written, collection);
    const holder = this.def && holderOf(receiver);
    if (holder) this.use(USE.receiving, holder);
    if (receiver && (receiver.kind !== "variable" || !KEEP_TO_THEMSELVES.has(name))) this.visitNamed(receiver);
    const first = literalName(args[0]);
    if (first !== undefined && SENDERS.has(name)) this.use(USE.mentioned, first);
    if (first === undefined && SENDERS.has(name) && args.length > 1) this.noteComputed(call);
    if (first === undefined && name === "instance_variable_set") this.use(USE.computed, "@");
    if (!receiver && !this.def) this.noteMacro(call);
    if (RENDERERS.has(name))
      for (const written of templatesNamedBy(call)) this.use(USE.rendered, stemOfTemplate(patternIn(written)));
    // `to: :@engine` reads the variable, and sets nothing.
    const isDelegation = !receiver && name.includes("delegat");
    for (const argument of isDelegation ? args.flatMap(withoutVariableNames) : args) {
      if (CLASS_TESTS.has(name) && argument.kind === "constant") this.visitNamed(argument);
      else if (argument.kind !== "literal" || !(MODIFIERS.has(name) || name.startsWith("attr_") || ONLY_COMPARE.has(name)))
        this.visit(argument);
    }
    if (call.block) this.visit(call.block);
  }

  /** On another object, a name that may be anything would leave no method's callers known, and is passed over. */
  private noteComputed(call: Call): void {
    const [written] = call.args;
    const built = written?.kind === "call" && written.name === "to_sym" ? written.receiver : written;
    const parts = built?.kind === "interpolation" ? built.parts : [];
    const start = literalName(parts[0])?.replace(/[^_]*$/, "") || (literalName(parts.at(-1))?.endsWith("=") ? "=" : "");
    if (start !== "" || isSentToSelf(call)) this.use(USE.computed, start);
  }

  private noteMacro({ name, args }: Call): void {
    const path = literalName(args[0]);
    if (name === "require" || name === "require_relative") {
      if (path !== undefined) this.requires.push({ path, relative: name === "require_relative" });
    } else if (!MODIFIERS.has(name)) {
      for (const argument of args) {
        if (argument.kind !== "literal" || argument.type !== "Symbol" || !argument.text) continue;
        this.methodNames.add(argument.text);
        if (name === "attr_accessor" || name === "attr_writer") this.methodNames.add(`${argument.text}=`);
      }
    }
  }
}

function withoutVariableNames(argument: Node): Node[] {
  const parts =
    argument.kind === "hash"
      ? argument.entries.flatMap((each) => (each.kind === "pair" ? [each.key, each.value] : each))
      : [argument];
  return parts.filter((each) => !literalName(each)?.startsWith("@"));
}

function outermostOf(path: string): string {
  return /[^:]+/.exec(path)?.[0] ?? "";
}

function isCapital(letter: number): boolean {
  return letter >= 0x41 && letter <= 0x5a;
}
