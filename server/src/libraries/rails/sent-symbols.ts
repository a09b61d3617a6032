import { descendsFrom, inheritsFrom, someAncestor } from "../../graph/lookup/ancestry";
import type { Sent } from "../../inference/conventions";
import type { Scope, Site } from "../../inference/flow/flow";
import { readAt } from "../../inference/flow/flow";
import type { Context, Inference } from "../../inference/inference";
import { receiverOf } from "../../inference/selves";
import type { Alternative, Type } from "../../inference/types";
import { flatMap, inPart, only, UNTRACED } from "../../inference/types";
import { instancesOf } from "../../inference/values";
import type { Call, Node } from "../../syntax/nodes";
import { keywordArgument, literalName } from "../../syntax/reading";
import { words } from "../../syntax/vocabulary";
import type { Library } from "../library";

const FIELDS = words(
  "text_field email_field password_field hidden_field number_field phone_field telephone_field url_field search_field color_field range_field date_field time_field datetime_field text_area textarea check_box checkbox radio_button",
);
const FORMS = words("form_with form_for simple_form_for");
const MASS_ASSIGNERS = words(
  "new build create create! update update! assign_attributes attributes= find_or_create_by find_or_create_by! find_or_initialize_by",
);

/** The symbols that Rails sends with `public_send`: Jbuilder's, an attribute's in an assignment, and a form's fields. */
export function sentSymbols(): Library {
  return {
    macros: {},
    senders: ["extract!", "call", "update_attribute", "update_attribute!", ...FIELDS],
    namers: [...MASS_ASSIGNERS],
    methodsNamedBy: writersCalledBy,
    sendsBy(site, inference) {
      const { node, scope } = site;
      const [first, ...rest] = node.args;
      if (!first) return undefined;

      if (FIELDS.has(node.name)) return fieldOf(site, inference);
      if (node.name.startsWith("update_")) {
        const record = (context: Context): Type =>
          flatMap(receiverOf(inference, node, scope, context), (each) =>
            descendsFrom(each.module, "ActiveRecord::Base") ? only(each) : UNTRACED,
          );
        return sent([first], record, "=", rest);
      }
      const isJbuilder =
        node.receiver?.kind === "call" && node.receiver.name === "json" && scope.flow.file.path.endsWith(".jbuilder");
      // A hash is asked for its keys, and with a block the object is a collection.
      const object = (context: Context): Type =>
        flatMap(inference.typeOf(first, scope, context), (each) => (inheritsFrom(each.module, "Hash") ? UNTRACED : only(each)));
      return isJbuilder && !node.block ? sent(rest, object) : undefined;
    },
  };
}

function sent(nodes: readonly Node[], recipient: Sent["recipient"], suffix = "", args: Sent["args"] = []): Sent[] {
  return nodes.flatMap((written) => {
    const name = written.kind === "literal" && written.type === "Symbol" ? literalName(written) : undefined;
    return name === undefined ? [] : { name: name + suffix, written, route: "public_send" as const, recipient, args };
  });
}

/** `order.update(status: …)` calls `status=`. */
function writersCalledBy({ node, scope }: Site<Call>, inference: Inference): Sent[] | undefined {
  const { targets } = inference;
  const [attributes] = node.args;
  if (attributes?.kind !== "hash") return undefined;
  const isOverridden = (receiver: Alternative, name: string): boolean =>
    targets.of(receiver, name)?.some(({ entry }) => entry.definedAt?.file.origin === "project") !== false;
  const recordsOf = (receiver: Alternative): Type => {
    const records = receiver.elements ?? (receiver.module.attached ? instancesOf(only(receiver)) : only(receiver));
    const isLeftToRails = (record: Alternative): boolean =>
      someAncestor(record.module, ({ label }) => /^Active(?:Record::Base|Model::(?:Model|API))$/.test(label)) &&
      !["initialize", "assign_attributes"].some((name) => isOverridden(record, name));
    return isOverridden(receiver, node.name)
      ? UNTRACED
      : flatMap(records, (each) => (isLeftToRails(each) ? only(each) : UNTRACED));
  };
  // A gem may take a key out first.
  const recipient = (context: Context): Type => inPart(flatMap(receiverOf(inference, node, scope, context), recordsOf));
  const keys = attributes.entries.flatMap((entry) => (entry.kind === "pair" ? entry.key : []));
  return sent(keys, recipient, "=", null);
}

/** `form_with` lets a field's method be missing or hidden, but for a radio button's. A `value:` or a `checked:` is not read either. */
function fieldOf({ node }: Site<Call>, inference: Inference): Sent[] | undefined {
  const form = formBehind(node.receiver);
  const call = form?.call?.kind === "call" && FORMS.has(form.call.name) ? form.call : undefined;
  const isRead = !["value", "checked"].some((key) => keywordArgument(node.args, key)) && node.name !== "password_field";
  if (!call || !form?.parent || !isRead || (call.name === "form_with" && node.name !== "radio_button")) return undefined;
  const written = call.name === "form_with" ? keywordArgument(call.args, "model") : call.args[0];
  const model = written?.kind === "array" ? written.elements.at(-1) : written;
  const { parent } = form;
  return model && model.kind !== "literal"
    ? sent(node.args.slice(0, 1), (context) => inference.typeOf(model, parent, context))
    : undefined;
}

/** The block whose parameter the node reads. */
function formBehind(node: Node | null): Scope | undefined {
  let binding = node?.kind === "local" ? readAt(node)?.binding : undefined;
  while (binding?.kind === "merge" && binding.sources.length === 1) [binding] = binding.sources;
  return binding?.kind === "parameter" ? binding.scope : undefined;
}
