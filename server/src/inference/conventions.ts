import type { Graph } from "../graph/graph";
import type { MethodEntry, Place, RubyModule } from "../graph/model/modules";
import type { Call, Node } from "../syntax/nodes";
import type { SourceFile } from "../syntax/source-file";
import type { Doubt } from "./doubts";
import type { Scope, Site } from "./flow/flow";
import type { Context, Inference, Question } from "./inference";
import type { Stub } from "./stubs";
import type { Alternative, Type } from "./types";

/** What a library's methods do at run time, where its code is missing or too dynamic to follow. */
export interface Conventions {
  /** The result of a call that the project's own code does not answer. Undefined leaves it to inference. */
  resultOf?(call: Call, receiver: Alternative | undefined, inference: Inference, question: Question): Type | undefined;
  /** The first thing that a call gives its block. Undefined leaves it to inference. */
  yieldsOf?(call: Call, receiver: () => Type): Type | undefined;
  /** What a template is given under a name that it does not declare. Undefined where it is given no such local. */
  localOf?(inference: Inference, template: SourceFile, name: string, depth: number): Type | undefined;
  /** True where a bare name in the template is a local; or why it may be one. */
  isLocalOf?(inference: Inference, template: SourceFile, name: string): Doubt | boolean;
  /** Of the ancestors that have that method, those that the template's own view does not have. */
  absentFromView?(inference: Inference, template: SourceFile, name: string): ReadonlySet<RubyModule> | undefined;
  /** An instance variable whose assignments a framework chooses. Undefined leaves it to inference. */
  variableOf?(inference: Inference, scope: Scope, name: string, depth: number): Type | undefined;
  /** Of a method that only a `require` of the standard library brings: nothing in the project or its gems makes that. */
  isUnrequired?(inference: Inference, entry: MethodEntry): boolean;
  /** The call runs its block with the `self` around it. */
  keepsSelf?(call: Call, scope: Scope, graph: Graph): boolean;
  /** The objects that take a call for which the receiver has no method, as a model's class does for a relation. */
  handsOn?(receiver: Alternative, inference: Inference): readonly Alternative[] | undefined;
  /** The names of the calls for which `sendsBy` has something to say. */
  senders?: readonly string[];
  /** The messages that a library sends on behalf of a call, which names them or stands for them. */
  sendsBy?(site: Site<Call>, inference: Inference): readonly Sent[] | undefined;
  /** The names of the calls for which `methodsNamedBy` or `namesGivenTo` has something to say. */
  namers?: readonly string[];
  /** As `sendsBy`, for what is too common to follow at every call: the keys of `update`, the action of a route. */
  methodsNamedBy?(site: Site<Call>, inference: Inference): readonly Sent[] | undefined;
  /** The columns, associations and templates that a call names. */
  namesGivenTo?(site: Site<Call>, inference: Inference): readonly GivenName[] | undefined;
  /** The calls elsewhere whose names may be wrong, now that a file has gone or has changed. */
  dependentsOf?(former: SourceFile, today: SourceFile | undefined): readonly Dependent[];
  /** Why a constant that none of these modules declares may be found all the same. */
  unseenConstantOf?(inference: Inference, searched: readonly RubyModule[], name: string): Doubt | undefined;
  /** The calls that run a method of that name without naming it, as `perform_later` does. */
  callsRunning?(name: string): readonly string[] | undefined;
  /** The file may reach that method in a way that none of its uses of the name shows, as by a key of a hash. */
  mayReachUnnoted?(file: SourceFile, name: string): boolean;
  /** The places in the file that lead to a class by a name which is not written as a constant, and that find none. */
  constantsNamedIn?(inference: Inference, file: SourceFile): readonly NamedConstant[];
  /** The attributes from which a library may derive a method of that name. */
  attributesBehind?(name: string): readonly string[];
  /** A module that was not read has no method of that name. */
  lacksMethod?(module: RubyModule, name: string): boolean;
  /** Why a class in which the lookup finds nothing may still have that method. */
  unseenMethodOf?(
    inference: Inference,
    receiver: RubyModule,
    name: string,
    call: { route: Sent["route"] | undefined; args: readonly Node[] | null },
  ): Doubt | undefined;
  /** The module, read or not, has no method in front of Kernel's private one of that name. */
  leavesToKernel?(module: RubyModule, name: string): boolean;
  /** The module's `method_missing`, read or not, passes the call of a method that exists on to `super`. */
  passesRefusalsOn?(module: RubyModule, name: string, receiver: RubyModule): boolean;
  /** The module, read or not, calls that method of its descendants only where they name it in a macro. */
  leavesUncalled?(module: RubyModule, name: string): boolean;
  /** Whether a macro calls the method that a symbol names, given as an argument or as that option. Undefined if it is not known. */
  callsBack?(macro: Call, option: string | undefined): boolean | undefined;
  /** The macro only keeps what it is given for later, and says nothing of the next `def`. */
  onlyDeclares?(macro: Call): boolean;
  /** The routes that lead to a method. */
  routesTo?(inference: Inference, entry: MethodEntry): readonly Place[];
  /** The file's symbols and strings lead to no other methods than `routesTo` tells. */
  holdsRoutes?(file: SourceFile): boolean;
  /** Why the library may call a method that the project never names. */
  hiddenCallerOf?(inference: Inference, entry: MethodEntry): Doubt | undefined;
  /** What else goes by the method's name, as the end of a sentence that starts with the method. */
  obstacleToRenaming?(inference: Inference, entry: MethodEntry): string | undefined;
  /** The library makes the objects of this class, and hands them to no other code: a controller, a mailer, a job. */
  keepsToItself?(module: RubyModule): boolean;
  /** A request can reach the module's public methods. */
  hasActions?(module: RubyModule, graph: Graph): boolean;
  /** Methods that call the method that their first argument names, as `public_send` does. */
  publicSenders?: readonly string[];
  /** As those, but they do nothing where the method is not public. */
  lenientSenders?: readonly string[];
  /** The methods without a call of which a file stubs nothing. */
  stubbers?: readonly string[];
  stubsMadeBy?(call: Call): readonly Stub[];
}

/** A message that a library sends, or expects to be answered. */
export interface Sent {
  name: string;
  /** The symbol that names it, or else the call. */
  written: Node;
  /** A `macro` calls any method, as a callback does. A `stub` and a `route` only need one to be there. */
  route: "public_send" | "macro" | "stub" | "route";
  recipient(context: Context): Type;
  /** Null where they are not known. */
  args: readonly Node[] | null;
}

/** A name that a call gives as data, as `where(title: …)` does. */
export interface GivenName {
  /** A `local` is one that a template with strict locals is passed, and a `required local` one that it is not. */
  kind: "column" | "association" | "template" | "local" | "required local";
  name: string;
  written: Node;
  /** The model that should have it. */
  holder?: RubyModule;
  /** Where a template was looked for, or the template that is passed the local. */
  template?: string;
  /** The reader that Rails made for it. */
  entry?: MethodEntry | undefined;
  /** Undefined where it is there. Else, why it may be there unseen. */
  doubts: readonly Doubt[] | undefined;
  candidates(): readonly string[];
}

/** Calls that need another look, though they are as they were. */
export interface Dependent {
  /** Tells these calls from others. */
  key: string;
  isIn(file: SourceFile): boolean;
  concerns(call: Call): boolean;
}

export interface NamedConstant {
  node: Node;
  /** What names it, as the subject of a sentence. */
  by: string;
  isNamed(constant: string): boolean;
}
