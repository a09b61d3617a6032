import type { Graph } from "../graph/graph";
import type { MethodEntry, Place, RubyModule } from "../graph/model/modules";
import type { Call, Node } from "../syntax/nodes";
import type { SourceFile } from "../syntax/source-file";
import type { Doubt } from "./doubts";
import type { Scope, Site } from "./flow/flow";
import type { Context, Inference, Question } from "./inference";
import type { Stub } from "./stubs";
import type { Alternative, Type } from "./types";

/**
 * What a library does at run time, where its code is missing or too dynamic to follow. Each hook is optional, and one that
 * returns undefined leaves the question to the next library, and then to inference.
 */
export interface Conventions extends Results, Views, NamesAsData, UnseenMethods, UnseenCallers, TestDoubles {}

/** Which class a value has. */
interface Results {
  /** `Order.where(…)` is a relation of orders. It is asked only where the project's own code does not answer the call. */
  resultOf?(call: Call, receiver: Alternative | undefined, inference: Inference, question: Question): Type | undefined;
  /** The first thing that a call gives its block: an Order, for `Order.find_each { |order| … }`. */
  yieldsOf?(call: Call, receiver: () => Type): Type | undefined;
  /** `transaction { … }` runs its block with the `self` around it. */
  keepsSelf?(call: Call, scope: Scope, graph: Graph): boolean;
  /** The objects that take a call for which the receiver has no method, as the class Order does for `Order.all.late`. */
  handsOn?(receiver: Alternative, inference: Inference): readonly Alternative[] | undefined;
}

/** What a template has, though nothing in it says so. */
interface Views {
  /** True where a bare name in it is a local, as after `render "row", order: …`; or why it may be one. */
  isLocalOf?(inference: Inference, template: SourceFile, name: string): Doubt | boolean;
  localOf?(inference: Inference, template: SourceFile, name: string, depth: number): Type | undefined;
  /** `@order` is what the action has assigned. */
  variableOf?(inference: Inference, scope: Scope, name: string, depth: number): Type | undefined;
  /** Where several controllers say `helper_method :title`, the modules of those that do not render this template. */
  absentFromView?(inference: Inference, template: SourceFile, name: string): ReadonlySet<RubyModule> | undefined;
  /** The calls elsewhere that may be wrong now that a file has gone or has changed, such as a `render` of it. */
  dependentsOf?(former: SourceFile, today: SourceFile | undefined): readonly Dependent[];
}

/** Methods, columns, templates and classes that code names by a symbol or a string. */
interface NamesAsData {
  /** `try!(:total)` calls `total` as `public_send` does. A `lenient` one, such as `try`, does nothing where that would raise. */
  sendersByName?: Readonly<Record<string, "public" | "lenient">>;
  /** The names of the calls for which `sendsBy` has something to say. */
  senders?: readonly string[];
  /** `before_save :stamp` sends `stamp` to a record. */
  sendsBy?(site: Site<Call>, inference: Inference): readonly Sent[] | undefined;
  /** The names of the calls for which `methodsNamedBy` or `namesGivenTo` has something to say. */
  namers?: readonly string[];
  /** As `sendsBy`, for what is too common to follow at every call: the keys of `update`, the action of a route. */
  methodsNamedBy?(site: Site<Call>, inference: Inference): readonly Sent[] | undefined;
  /** `where(title: …)` names a column, `joins(:author)` an association, and `render "row"` a template. */
  namesGivenTo?(site: Site<Call>, inference: Inference): readonly GivenName[] | undefined;
  /** `has_many :notes` names the class Note. These are the places in the file that find no such class. */
  constantsNamedIn?(inference: Inference, file: SourceFile): readonly NamedConstant[];
  /** Whether a macro calls the method that a symbol names, given as an argument or as that option: `if: :paid?` does, and `only: :show` does not. */
  callsBack?(macro: Call, option: string | undefined): boolean | undefined;
  /** `validates :total` only keeps what it is given for later. It defines no `total`, and says nothing of the next `def`. */
  onlyDeclares?(macro: Call): boolean;
}

/** Whether something may answer to a name that the lookup does not find. */
interface UnseenMethods {
  /** Why a class may have the method all the same: `find_by_title` is made when it is first called. */
  unseenMethodOf?(
    inference: Inference,
    receiver: RubyModule,
    name: string,
    call: { route: Sent["route"] | undefined; args: readonly Node[] | null },
  ): Doubt | undefined;
  /** Likewise for a constant: a folder `app/models/admin` makes `Admin`. */
  unseenConstantOf?(inference: Inference, searched: readonly RubyModule[], name: string): Doubt | undefined;
  /** The attributes from which a method of that name may be derived: `title`, for `title_changed?`. */
  attributesBehind?(name: string): readonly string[];
  /** A module that was not read is known to have no method of that name. */
  lacksMethod?(module: RubyModule, name: string): boolean;
  /** The module, read or not, has no method in front of Kernel's private one, so that `order.format` raises. */
  leavesToKernel?(module: RubyModule, name: string): boolean;
  /** The module's `method_missing`, read or not, passes the call of a private method on to `super`. */
  passesRefusalsOn?(module: RubyModule, name: string, receiver: RubyModule): boolean;
  /** `URI.open` is there only after `require "open-uri"`, and nothing in the project or its gems requires that. */
  isUnrequired?(inference: Inference, entry: MethodEntry): boolean;
}

/** Who calls a method, beside the calls that spell its name. */
interface UnseenCallers {
  /** The calls that run a method of that name, as `perform_later` runs `perform`. */
  callsRunning?(name: string): readonly string[] | undefined;
  /** The routes that lead to an action. */
  routesTo?(inference: Inference, entry: MethodEntry): readonly Place[];
  /** The file's symbols and strings lead to no other methods than `routesTo` tells. */
  holdsRoutes?(file: SourceFile): boolean;
  /** Why the library may call a method that the project never names, as Pundit calls a policy's `update?`. */
  hiddenCallerOf?(inference: Inference, entry: MethodEntry): Doubt | undefined;
  /** The module, read or not, calls that method of its descendants only where they name it in a macro. */
  leavesUncalled?(module: RubyModule, name: string): boolean;
  /** The library makes the objects of this class, and hands them to no other code: a controller, a mailer, a job. */
  keepsToItself?(module: RubyModule): boolean;
  /** A request can reach the module's public methods. */
  hasActions?(module: RubyModule, graph: Graph): boolean;
  /** What else goes by the method's name, as the end of a sentence that starts with the method. */
  obstacleToRenaming?(inference: Inference, entry: MethodEntry): string | undefined;
}

interface TestDoubles {
  /** The methods without a call of which a file stubs nothing. */
  stubbers?: readonly string[];
  /** `allow(order).to receive(:total)` replaces `total`. */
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
