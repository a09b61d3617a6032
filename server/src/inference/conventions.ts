import type { Graph } from "../graph/graph";
import type { RubyModule } from "../graph/model/modules";
import type { Call } from "../syntax/nodes";
import type { Stub } from "./stubs";
import type { Alternative, Type } from "./types";

/** What a library's methods do at run time, where its code is missing or too dynamic to follow. */
export interface Conventions {
  /** The result of a call that the project's own code does not answer. Undefined leaves it to inference. */
  resultOf?(call: Call, receiver: Alternative | undefined, graph: Graph): Type | undefined;
  /** The module's `method_missing`, read or not, passes the call of a method that exists on to `super`. */
  passesRefusalsOn?(module: RubyModule): boolean;
  /** The module, read or not, calls that method of its descendants only where they name it in a macro. */
  leavesUncalled?(module: RubyModule, name: string): boolean;
  /** Methods that call the method that their first argument names, as `public_send` does. */
  publicSenders?: readonly string[];
  /** As those, but they do nothing where the method is not public. */
  lenientSenders?: readonly string[];
  /** The methods without a call of which a file stubs nothing. */
  stubbers?: readonly string[];
  stubsMadeBy?(call: Call): readonly Stub[];
}
