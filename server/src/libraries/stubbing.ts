import { NONE } from "../graph/model/lists";
import type { Sent } from "../inference/conventions";
import type { Site } from "../inference/flow/flow";
import type { Context, Inference } from "../inference/inference";
import type { Stub } from "../inference/stubs";
import type { Type } from "../inference/types";
import { instancesOf } from "../inference/values";
import type { Call, Node } from "../syntax/nodes";
import { constantPath, literalName } from "../syntax/reading";
import { words } from "../syntax/vocabulary";

/** Mocha's, Minitest's and RSpec's older `object.stub(:name)`. */
const ON_RECEIVER = words("stub stubs stub! expects stub_any_instance should_receive stub_chain");
/** RSpec's `allow(object).to receive(:name)`. */
const MATCHERS = words("receive receive_messages receive_message_chain");
const OF_CONSTANTS = words("stub_const stub_consts hide_const as_stubbed_const");

export const STUBBERS = [...ON_RECEIVER, ...MATCHERS, ...OF_CONSTANTS];

export function stubsMadeBy({ name, receiver, args }: Call): readonly Stub[] {
  if (OF_CONSTANTS.has(name)) {
    const written = name === "as_stubbed_const" && receiver?.kind === "call" ? receiver.args : args;
    // `stub_const(Shop, :Till, fake)` names the scope first.
    const [path] =
      name === "as_stubbed_const" ? written.map((each) => literalName(each) ?? constantPath(each)) : written.flatMap(namesIn);
    return path === undefined ? NONE : [{ name: path.replace(/.*:/, "") }];
  }
  if (ON_RECEIVER.has(name) && receiver) return stubsOn(receiver, args[0]);
  if (name !== "to" || receiver?.kind !== "call") return NONE;
  for (let matcher = args[0]; matcher?.kind === "call"; matcher = matcher.receiver ?? undefined)
    if (MATCHERS.has(matcher.name))
      return stubsOn(receiver.name.includes("any_instance") ? undefined : receiver.args[0], matcher.args[0]);
  return NONE;
}

function stubsOn(target: Node | undefined, named: Node | undefined): Stub[] {
  return (named ? namesIn(named) : []).map((name) => ({ name, on: target?.kind === "constant" ? target.name : undefined }));
}

function namesIn(node: Node): string[] {
  const keys = node.kind === "hash" ? node.entries.map((entry) => (entry.kind === "pair" ? entry.key : entry)) : [node];
  return keys.flatMap((key) => literalName(key) ?? []);
}

export const STUB_SENDERS = [...ON_RECEIVER, "to", "not_to", "to_not"];

/** A stub calls nothing, and is left behind when its method goes. */
export function stubbedBy({ node, scope }: Site<Call>, inference: Inference): Sent[] | undefined {
  const { name, receiver, args } = node;
  if (!scope.flow.file.isTest || !receiver) return undefined;
  let matcher: Node | null | undefined = ON_RECEIVER.has(name) ? node : args[0];
  while (matcher?.kind === "call" && matcher !== node && !/^(?:have_)?received?$/.test(matcher.name)) matcher = matcher.receiver;
  const written = matcher?.kind === "call" ? matcher.args[0] : undefined;
  const wrapper = receiver.kind === "call" ? receiver : undefined;
  const isOfInstances = wrapper?.name.includes("any_instance") === true;
  const target = matcher === node ? (isOfInstances ? wrapper?.receiver : receiver) : wrapper?.args[0];
  const stubbed = literalName(written);
  if (!written || !target || stubbed === undefined) return undefined;
  const recipient = (context: Context): Type => {
    const type = inference.typeOf(target, scope, context);
    return isOfInstances ? instancesOf(type) : type;
  };
  return [{ name: stubbed, written, route: "stub", args: null, recipient }];
}
