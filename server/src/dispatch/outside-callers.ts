import type { MethodEntry, Visibility } from "../graph/model/modules";
import type { Site } from "../inference/flow/flow";
import type { Inference } from "../inference/inference";
import { DEPTH } from "../inference/inference";
import type { Call } from "../syntax/nodes";
import { USE, useKey } from "../syntax/uses";
import { dispatch } from "./dispatch";
import { messagesOf } from "./messages";
import { isSentByPeer } from "./verdict";

/** A request for code actions must stay quick, so of a common word only so many units are looked at. */
const MAX_UNITS = 150;

export interface OutsideCallers {
  /** How many calls that now run the method each visibility would refuse. */
  broken: Record<Visibility, number>;
  /** Calls of that name whose receiver is unknown. */
  possible: number;
  isPartial: boolean;
}
export function outsideCallersOf(inference: Inference, entry: MethodEntry, depth = DEPTH): OutsideCallers {
  let possible = 0;
  const { graph, units } = inference;
  const { name } = entry;
  const users = [...units.using(useKey(USE.sent, name)), ...units.using(useKey(USE.mentioned, name))];
  const isUnique = graph.owners.get(name)?.length === 1 && !graph.builtIns.hasPublicMethod(name);
  const broken = { public: 0, protected: 0, private: 0 };
  for (const flow of new Set(users.slice(0, MAX_UNITS).map(({ file, def }) => units.flowOf(file, def)))) {
    const messages = flow.sites.flatMap((site) => (site.node.kind === "call" ? messagesOf(inference, site as Site<Call>) : []));
    for (const message of messages) {
      if (message.name !== name || !["receiver", "symbol", "public_send"].includes(message.route)) continue;
      const { cases, attempt, isClosed, refusal } = dispatch(inference, message, inference.context(depth), depth > 0);
      const reaches = cases.some(({ verdict }) => verdict.kind !== "missing" && verdict.entries.includes(entry));
      if (!reaches && !isClosed) possible++;
      if (!attempt || refusal || !(reaches || (isUnique && !isClosed))) continue;
      broken.private++;
      if (message.route !== "receiver" || isSentByPeer(inference, entry, attempt.sender()) !== true) broken.protected++;
    }
  }
  return { broken, possible, isPartial: users.length > MAX_UNITS };
}

/** Whether hiding the method may break a call, proven or not. */
export function mayBeCalledFromOutside(inference: Inference, entry: MethodEntry): boolean {
  const { broken, possible, isPartial } = outsideCallersOf(inference, entry, 0);
  return broken.private + possible > 0 || isPartial;
}
