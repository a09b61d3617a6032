/** The small vocabulary that Ruby's many spellings shrink to. Offsets count UTF-16 units into the file's text. */
export type Node =
  | Sequence
  | Self
  | Literal
  | Interpolation
  | ArrayLiteral
  | HashLiteral
  | Pair
  | Splat
  | Local
  | Variable
  | Constant
  | Assignment
  | Element
  | Cast
  | Match
  | Call
  | Super
  | Yield
  | Block
  | Parameter
  | Def
  | ModuleBody
  | SingletonBody
  | Alias
  | Undef
  | Conditional
  | Branch
  | Logical
  | Loop
  | Begin
  | Rescue
  | Jump
  | Defined
  | Evaluated
  | Opaque;

export interface Span {
  start: number;
  end: number;
}

/** Room for later stages to keep what they know of a node. Only they know its type; `shapes.ts` says which kinds have it. */
export interface Slots {
  moment?: unknown;
  trace?: unknown;
  flow?: unknown;
}

interface NodeBase extends Span, Slots {}

export interface Sequence extends NodeBase {
  kind: "sequence";
  body: Node[];
}

export interface Self extends NodeBase {
  kind: "self";
}

export type LiteralClass =
  | "NilClass"
  | "TrueClass"
  | "FalseClass"
  | "Integer"
  | "Float"
  | "Rational"
  | "Complex"
  | "String"
  | "Symbol"
  | "Regexp"
  | "Range";

export interface Literal extends NodeBase {
  kind: "literal";
  type: LiteralClass;
  /** Null where the text is of no use: prose, or a string with escapes. */
  text: string | null;
}

/** A literal that is built from parts at run time. */
export interface Interpolation extends NodeBase {
  kind: "interpolation";
  type: LiteralClass;
  parts: Node[];
}

export interface ArrayLiteral extends NodeBase {
  kind: "array";
  elements: Node[];
}

export interface HashLiteral extends NodeBase {
  kind: "hash";
  entries: (Pair | Splat)[];
}

export interface Pair extends NodeBase {
  kind: "pair";
  key: Node;
  value: Node;
}

export interface Splat extends NodeBase {
  kind: "splat";
  value: Node;
}

/** Names that start with `%` are temporaries of the lowering. */
export interface Local extends NodeBase {
  kind: "local";
  name: string;
}

/** An instance, class or global variable, with its sigil. */
export interface Variable extends NodeBase {
  kind: "variable";
  name: string;
}

export interface Constant extends NodeBase {
  kind: "constant";
  scope: Node | null;
  /** Written `::Name`. */
  rooted: boolean;
  name: string;
}

export interface Assignment extends NodeBase {
  kind: "assignment";
  target: Local | Variable | Constant;
  value: Node;
}

/** What destructuring takes out of a value. */
export interface Element extends NodeBase {
  kind: "element";
  of: Node;
  /** Null for any element, as in `for` or after a splat. */
  index: number | null;
}

/** A value of which only the class is known, as in `rescue Error => error`. */
export interface Cast extends NodeBase {
  kind: "cast";
  classes: Node[];
}

/** The test of a `when` or an `in`: some pattern's `===` accepts the subject. */
export interface Match extends NodeBase {
  kind: "match";
  subject: Node;
  patterns: Node[];
}

export type CallForm =
  /** `name`, `name(…)`, `receiver.name …` */
  | "named"
  /** `receiver.(…)` */
  | "shorthand"
  | "binary"
  | "unary"
  | "index"
  /** `receiver.name = value` */
  | "setter"
  /** `receiver[…] = value` */
  | "index-setter"
  /** One of the calls behind `+=`, a multiple assignment, `rescue =>` or `for`: it has no text of its own. */
  | "implied"
  /** The writer of `||=` or `&&=`, which Ruby may never call. */
  | "skippable";

export interface Call extends NodeBase {
  kind: "call";
  receiver: Node | null;
  name: string;
  nameStart: number;
  nameEnd: number;
  form: CallForm;
  /** Written with `&.`. */
  safe: boolean;
  args: Node[];
  /** Where the call ends without its literal block. */
  argsEnd: number;
  /** A `Block`, or the expression after `&`. */
  block: Node | null;
}

export interface Super extends NodeBase {
  kind: "super";
  /** Null for the bare form, which passes the method's own arguments on. */
  args: Node[] | null;
  block: Node | null;
}

export interface Yield extends NodeBase {
  kind: "yield";
  args: Node[];
}

/** A block; as an expression of its own, a `->` lambda. */
export interface Block extends NodeBase {
  kind: "block";
  parameters: Parameter[];
  body: Node;
  /** Something in it may define a method or a constant, or change a method table. */
  defines: boolean;
}

export type ParameterRole = "positional" | "rest" | "keyword" | "keyword-rest" | "block" | "local";

export interface Parameter extends NodeBase {
  kind: "parameter";
  name: string;
  role: ParameterRole;
  fallback: Node | null;
  /** Classes that a YARD tag, a `sig` or an RBS comment names. `[Name]` is an array of them. */
  hints: string[];
}

export interface Def extends NodeBase {
  kind: "def";
  /** The object in `def object.name`. */
  target: Node | null;
  name: string;
  nameStart: number;
  nameEnd: number;
  parameters: Parameter[];
  parametersEnd: number;
  returnHints: string[];
  /** Null while it is still encoded: ask `SourceFile.bodyOf`. */
  body: Node | null;
  bodyAt: number;
  /** Of the method's text, so that an edit can tell which methods it left alone. */
  digest: number;
  defines: boolean;
}

export interface ModuleBody extends NodeBase {
  kind: "module";
  isClass: boolean;
  path: Constant;
  superclass: Node | null;
  body: Node;
}

export interface SingletonBody extends NodeBase {
  kind: "singleton";
  target: Node;
  body: Node;
}

export interface Alias extends NodeBase {
  kind: "alias";
  name: Node;
  original: Node;
}

export interface Undef extends NodeBase {
  kind: "undef";
  names: Node[];
}

/** `if`, `unless`, `case` and the ternary. Branches are a flat list, since generated code has thousands. */
export interface Conditional extends NodeBase {
  kind: "conditional";
  branches: Branch[];
  otherwise: Node | null;
}

export interface Branch extends NodeBase {
  kind: "branch";
  condition: Node;
  body: Node | null;
}

export interface Logical extends NodeBase {
  kind: "logical";
  operator: "and" | "or";
  left: Node;
  right: Node;
}

export interface Loop extends NodeBase {
  kind: "loop";
  body: Node;
}

export interface Begin extends NodeBase {
  kind: "begin";
  body: Node;
  rescues: Rescue[];
  otherwise: Node | null;
  ensure: Node | null;
}

export interface Rescue extends NodeBase {
  kind: "rescue";
  classes: Node[];
  body: Node;
}

export interface Jump extends NodeBase {
  kind: "jump";
  keyword: "return" | "next" | "break" | "retry";
  value: Node | null;
}

export interface Defined extends NodeBase {
  kind: "defined";
  value: Node;
}

/** A string given to `class_eval` and its kin. Each `#{…}` stands in the names of `body` as a hole mark. */
export interface Evaluated extends NodeBase {
  kind: "evaluated";
  holes: Node[];
  /** Null where the string is no Ruby until its holes are filled. */
  body: Node | null;
}

/** An expression of unknown value, kept for the calls inside it. */
export interface Opaque extends NodeBase {
  kind: "opaque";
  parts: Node[];
}
