import { NONE } from "../../graph/model/lists";
import type { GivenName } from "../../inference/conventions";
import type { Site } from "../../inference/flow/flow";
import type { Inference } from "../../inference/inference";
import type { Call } from "../../syntax/nodes";
import { hasHole } from "../../syntax/vocabulary";
import { certaintyOfWrongName } from "../certainty";
import { handlingAt } from "../expectation";
import type { Message } from "../messages";
import { nearestTo } from "./near-names";
import type { WrongName } from "./wrong-name";

/** The methods that a call names for a library to send, and that `messagesOf` leaves out. */
export function messagesNamedBy(inference: Inference, site: Site<Call>): Message[] {
  return (inference.namingLibraries.get(site.node.name) ?? NONE)
    .flatMap((library) => library.methodsNamedBy?.(site, inference) ?? NONE)
    .flatMap((sent) => (hasHole(sent.name) ? [] : { site, name: sent.name, route: sent.route, written: sent.written, sent }));
}

export function namesGivenTo(inference: Inference, site: Site<Call>): GivenName[] {
  return (inference.namingLibraries.get(site.node.name) ?? NONE).flatMap(
    (library) => library.namesGivenTo?.(site, inference) ?? NONE,
  );
}

/** Undefined for a name that is there. */
export function judgeGivenName(inference: Inference, site: Site<Call>, given: GivenName): WrongName | undefined {
  const { kind, name, written, holder, template, doubts } = given;
  if (!doubts) return undefined;
  const handling = handlingAt(inference, site, name, true, ERRORS[kind]);
  const certainty = certaintyOfWrongName({ doubts, handling }, () => true);
  const nearName = (): string | undefined => nearestTo(name, given.candidates());
  return { kind, node: written, name, holder, template, certainty, doubts, handling, nearName };
}

const ERRORS: Record<GivenName["kind"], string[]> = {
  column: ["StatementInvalid", "ActiveRecordError"],
  association: ["AssociationNotFoundError", "ConfigurationError", "ActiveRecordError"],
  template: ["MissingTemplate"],
  local: ["ArgumentError"],
  "required local": ["ArgumentError"],
};
