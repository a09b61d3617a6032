import { inheritsFrom } from "../graph/lookup/ancestry";
import { NONE } from "../graph/model/lists";
import type { MethodEntry } from "../graph/model/modules";
import type { Call } from "../syntax/nodes";
import { literalName } from "../syntax/reading";
import { NEVER_RETURN, words } from "../syntax/vocabulary";
import { elementsOf } from "./blocks";
import { doubtOf } from "./doubts";
import { scopeIn } from "./flow/flow";
import type { Inference, Question } from "./inference";
import { resultOfScope } from "./scopes";
import { classesOf } from "./selves";
import { resultBySignature } from "./signatures/signatures";
import {
  type Alternative,
  alternativeOf,
  BUILT_IN_RESULT,
  collectionOf,
  doubted,
  exactly,
  inPart,
  kindOf,
  NOTHING,
  only,
  type Type,
  truthy,
  UNTRACED,
  union,
  unknownFor,
  withAlternatives,
  withOpenContents,
} from "./types";
import { arrayOf, mixed, unresolved } from "./values";

const RETURN_RECEIVER = words("itself freeze tap dup clone extend");

const ONE_ELEMENT = words("first last pop shift sample find detect min max min_by max_by at fetch [] delete delete_at next peek");
/** They return their receiver, with other elements than it had. */
const REWRITERS = words(
  "map! collect! flatten! fill replace insert merge! update transform_values! transform_keys! add add? merge",
);
const ADD_ELEMENTS = words("<< push append unshift prepend");

/** Conversions, which give the same class on any receiver that keeps to the convention. */
const CONVERSIONS: Record<string, string> = {
  to_s: "String",
  to_str: "String",
  inspect: "String",
  to_sym: "Symbol",
  to_i: "Integer",
  to_f: "Float",
  join: "String",
  keys: "Array",
  to_a: "Array",
  to_h: "Hash",
};

export function resultOnAnything(inference: Inference, receiver: Type, question: Question): Type | undefined {
  const { name, node } = question;
  if (RETURN_RECEIVER.has(name)) return receiver;
  if (!node.receiver && NEVER_RETURN.has(name)) return NOTHING;
  if ((name === "map" || name === "collect") && node.block)
    return arrayOf(
      inference,
      resultOfBlock(inference, () => withAlternatives(receiver, NONE), question),
    );
  const converted = Object.hasOwn(CONVERSIONS, name) ? CONVERSIONS[name] : undefined;
  return converted === undefined ? undefined : kindOf(inference.core(converted));
}

export function resultOfCore(inference: Inference, entry: MethodEntry, receiver: Alternative, question: Question): Type {
  const { owner, name } = entry;
  const { node, scope, context } = question;
  const { graph } = inference;
  const { attached } = receiver.module;
  if (owner.name === "Kernel" && NEVER_RETURN.has(name)) return NOTHING;
  if (
    attached?.kind === "module" &&
    (name === "new" || name === "allocate" || (name === "instance" && inheritsFrom(attached, "Singleton")))
  ) {
    if (attached.origin === "unresolved") return doubted(kindOf(attached), unresolved(attached));
    if (attached.name === "Class" || attached.name === "Struct" || inheritsFrom(attached, "Module"))
      return unknownFor(doubtOf("computed-module", "this class or module is made as the program runs"));
    const isCollection = attached.name === "Array" || attached.name === "Hash" || attached.name === "Set";
    const isEmpty = node.args.length === 0 && !node.block;
    const elements = isEmpty ? NOTHING : UNTRACED;
    return isCollection
      ? collectionOf(attached, elements, attached.name === "Hash" ? elements : undefined)
      : instanceOf(inference, receiver, node);
  }
  // A copy has the class, but `dup` drops the singleton methods.
  if (name === "dup" && attached) return attached.kind === "object" ? exactly(attached.class) : UNTRACED;
  if (name === "extend" && !attached) return extended(inference, receiver, question);
  if (RETURN_RECEIVER.has(name)) return only(receiver);
  if (name === "class") return classesOf(inference, only(receiver));
  if (name === "singleton_class") return attached ? exactly(graph.singletonOf(receiver.module)) : UNTRACED;
  if (name === "superclass" && attached?.kind === "module" && attached.superclass && receiver.isExact)
    return exactly(graph.singletonOf(attached.superclass));
  if (name === "then" || name === "yield_self" || name === "instance_eval" || name === "instance_exec")
    return resultOfBlock(inference, () => only(receiver), question);
  if (name === "Array" && node.args[0])
    return arrayOf(inference, inPart(elementsOf(inference, inference.typeOf(node.args[0], scope, context), context)));
  const collection = resultOfCollection(inference, receiver, name, question);
  if (collection) return collection;
  const elements = (): Type => elementsOf(inference, only(receiver), context);
  const blockResult = (): Type => resultOfBlock(inference, elements, question);
  const declared =
    question.hasOtherArguments && node.args.length > 0
      ? undefined
      : resultBySignature(inference, entry, node, { receiver, elements, blockResult });
  if (declared) return declared;
  // A collection or a block gives back what the project put in.
  const givesBack = /^(?:Kernel|BasicObject|Module|Class|Array|Hash|Set|Enumerable|Enumerator|Struct|Proc|Method|Comparable)$/;
  return givesBack.test(owner.name ?? "") ? UNTRACED : BUILT_IN_RESULT;
}

function extended(inference: Inference, receiver: Alternative, { node }: Question): Type {
  const made = node.receiver?.kind === "call" ? inference.graph.singletonsByAllocation.get(node.receiver) : undefined;
  return made ? union(made.map(exactly)) : inPart(only(receiver));
}

/** What a signature cannot say: which elements are kept, and which are added. */
function resultOfCollection(inference: Inference, receiver: Alternative, name: string, question: Question): Type | undefined {
  const { node, scope, context } = question;
  if (!inheritsFrom(receiver.module, "Enumerable")) return undefined;
  const isHash = inheritsFrom(receiver.module, "Hash");
  const hasArguments = node.args.length > 0;
  const [first] = node.args;
  const elements = (): Type => elementsOf(inference, only(receiver), context);
  const argument = (): Type => (first ? inference.typeOf(first, scope, context) : UNTRACED);
  const values = receiver.elements ?? UNTRACED;
  if ((name === "filter_map" || name === "flat_map") && node.block) {
    const mapped = resultOfBlock(inference, elements, question);
    return arrayOf(inference, name === "flat_map" ? inPart(elementsOf(inference, mapped, context)) : truthy(mapped));
  }
  if (REWRITERS.has(name) && !(isHash && name === "merge")) return only(alternativeOf(receiver.module, receiver.isExact));
  if (name === "each_with_object") return withOpenContents(argument());
  if (isHash) {
    if (name === "[]" || name === "delete" || name === "fetch")
      return name === "fetch" && (node.block || node.args.length > 1) ? inPart(mixed(values)) : mixed(values);
    return /^(?:merge|select|reject|slice|except|to_h|compact)$/.test(name)
      ? only(alternativeOf(receiver.module, receiver.isExact, inPart(values), UNTRACED, receiver.items))
      : undefined;
  }
  if (inheritsFrom(receiver.module, "Set") && !ONE_ELEMENT.has(name)) return undefined;
  if (name === "compact") return arrayOf(inference, truthy(elements()));
  // A pattern picks some of the elements.
  if (name === "grep" && !node.block) return arrayOf(inference, inPart(elements()));
  if (name === "+" || name === "|" || name === "concat")
    return arrayOf(inference, union([elements(), elementsOf(inference, argument(), context)]));
  if (ADD_ELEMENTS.has(name) && receiver.elements)
    return only(alternativeOf(receiver.module, receiver.isExact, union([values, argument()]), receiver.keys));
  if (name === "flatten") return arrayOf(inference, inPart(union([elements(), elementsOf(inference, elements(), context)])));
  if (!ONE_ELEMENT.has(name)) return undefined;
  const isIndexed = name === "[]" || name === "at" || name === "fetch";
  const isSlice = isIndexed
    ? node.args.length > 1 || (first?.kind === "interpolation" && first.type === "Range")
    : hasArguments && !name.startsWith("delete");
  if (isSlice) return name === "fetch" ? UNTRACED : arrayOf(inference, elements());
  const index = isIndexed
    ? first?.kind === "literal"
      ? Number(first.text ?? Number.NaN)
      : Number.NaN
    : name === "first"
      ? 0
      : name === "last"
        ? -1
        : Number.NaN;
  return (Number.isNaN(index) ? undefined : receiver.items?.at(index)) ?? mixed(elements());
}

function resultOfBlock(inference: Inference, given: () => Type, question: Question): Type {
  const { node, scope, context } = question;
  const name = literalName(node.block);
  if (name !== undefined)
    return inference.resultOn(given(), {
      ...question,
      name,
      hasOtherArguments: true,
      node: { ...node, name, args: [], block: null },
    });
  const inside = node.block && scopeIn(scope.flow, node.block);
  return inside ? resultOfScope(inference, inside, context) : UNTRACED;
}

export function instanceOf({ graph }: Inference, { module: { attached }, isExact }: Alternative, allocation: Call): Type {
  if (attached?.kind !== "module" || !attached.isClass) return UNTRACED;
  const singletons = graph.singletonsByAllocation.get(allocation) ?? [];
  return union([
    only(alternativeOf(attached, isExact)),
    ...singletons.filter(({ superclass }) => superclass === attached).map(exactly),
  ]);
}
