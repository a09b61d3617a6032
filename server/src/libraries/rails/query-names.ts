import { isKnownToGems } from "../../dispatch/names/absence";
import type { Graph } from "../../graph/graph";
import { someAncestor } from "../../graph/lookup/ancestry";
import { NONE } from "../../graph/model/lists";
import type { MethodEntry, RubyModule } from "../../graph/model/modules";
import { absentCodeFor } from "../../inference/absence/absent-code";
import { spellingOf } from "../../inference/absence/any-object";
import { macroGiven, macroGivenPartOf } from "../../inference/absence/macro-arguments";
import { isSlip, isSlipOfAnyMethod } from "../../inference/absence/slips";
import { whyItMayHave } from "../../inference/absence/unseen-methods";
import type { GivenName } from "../../inference/conventions";
import type { Cause, Doubt } from "../../inference/doubts";
import { answering, doubtOf } from "../../inference/doubts";
import type { Site } from "../../inference/flow/flow";
import type { Inference } from "../../inference/inference";
import { receiverOf } from "../../inference/selves";
import type { Alternative } from "../../inference/types";
import { isFalsy, isWeaker } from "../../inference/types";
import type { Call, Node, Pair } from "../../syntax/nodes";
import { literalName } from "../../syntax/reading";
import type { SourceFile } from "../../syntax/source-file";
import { USE, useKey } from "../../syntax/uses";
import { words } from "../../syntax/vocabulary";
import type { Associations } from "./associations";
import type { Columns } from "./columns";
import { modelsOf } from "./models";
import type { Table } from "./schema";

/** Rails puts the model's own table in front of each key of these. */
const BY_KEYS = words(
  `where not rewhere find_by find_by! find_sole_by exists? delete_by destroy_by find_or_create_by find_or_create_by!
  find_or_initialize_by update_all`,
);
/** A name that is no column goes into the SQL as it is, where a joined table or an alias may have it. */
const BY_SYMBOLS = words("order reorder pluck pick select reselect group sum minimum maximum average");
const ON_RECORD = words("update_column update_columns");
const BY_ASSOCIATIONS = words("includes preload eager_load joins left_joins left_outer_joins missing associated");
/** After these, a query still reads the one table. */
const JOIN_NOTHING = words("all where not order reorder limit offset distinct unscoped none rewhere lock");

export const QUERY_NAMERS = [...BY_KEYS, ...BY_SYMBOLS, ...ON_RECORD, ...BY_ASSOCIATIONS];

const RECEIVER_DEPTH = 4;
const OF_NO_READER = new Set<Cause>(["method-missing", "unresolved-ancestor", "spent-fuel", "missing-gem"]);

/** The columns and the associations that a query names. */
export class QueryNames {
  constructor(
    private readonly graph: Graph,
    private readonly columns: Columns,
    private readonly associations: Associations,
  ) {}

  givenTo(site: Site<Call>, inference: Inference): GivenName[] {
    const { name, args, block } = site.node;
    const isSpelled = args.some(({ kind }) => kind === "literal" || kind === "hash" || kind === "array");
    if (!isSpelled || (block && BY_SYMBOLS.has(name))) return [];
    const query = this.queryOf(inference, site);
    if (!query || query.doubts.some(({ effect }) => effect === "publishes")) return this.slipsIn(site, inference);
    if (BY_ASSOCIATIONS.has(name)) return args.flatMap((each) => this.associationsIn(query, each, name.includes("joins")));
    if (name === "update_column") return args.slice(0, 1).flatMap((each) => this.column(query, each));
    if (!BY_SYMBOLS.has(name)) return args.slice(0, 1).flatMap((each) => this.keysIn(query, each));
    const named = args.flatMap((each) => (each.kind === "hash" && name.endsWith("order") ? flatKeysOf(each) : each));
    return named.flatMap((each) =>
      isSymbol(each) ? this.column({ ...query, mayJoin: !readsOneTable(query, site.node) }, each) : [],
    );
  }

  /** Where the model is not known: an association that no class has, or a column with two letters swapped. */
  private slipsIn({ node: { name: called, args }, scope }: Site<Call>, inference: Inference): GivenName[] {
    const kind = BY_ASSOCIATIONS.has(called) ? "association" : "column";
    const candidates = (): string[] =>
      kind === "column"
        ? [...this.columns.tables.values()].flatMap(({ columns }) => columns.map(({ name }) => name))
        : this.associations.namesOf();
    const named = args.flatMap((each) => (each.kind === "hash" ? pairsOf(each).map(({ key }) => key) : each)).filter(isSymbol);
    return named.flatMap((written): GivenName[] => {
      const name = literalName(written) ?? "";
      const doubts = [doubtOf("untraced-value", "the model is not known")];
      if (kind === "association" && this.isNobodys(inference, scope.flow.file, name))
        return [{ kind, name, written, doubts, candidates }];
      if (
        !isSlipOfAnyMethod(this.graph, name, { onlySwaps: true }) ||
        spellingOf(inference, name, { file: scope.flow.file, node: written })
      )
        return [];
      const known = new Set(candidates());
      return !known.has(name) && isSlip(name, (each) => known.has(each)) ? [{ kind, name, written, doubts, candidates }] : [];
    });
  }

  private isNobodys(inference: Inference, file: SourceFile, name: string): boolean {
    const { graph } = this;
    if (graph.owners.has(name) || isKnownToGems(graph, name) || absentCodeFor(inference, file)?.isLittle === false) return false;
    const models = [...modelsOf(graph).keys()];
    return !models.some((model) => this.associations.named(model, name) || macroGiven(inference, model, name));
  }

  /** Undefined unless the receiver is one model, its relation or its record, and the method is Rails's own. */
  private queryOf(inference: Inference, { node, scope }: Site<Call>): Query | undefined {
    const { alternatives, doubts } = receiverOf(inference, node, scope, inference.context(RECEIVER_DEPTH));
    const receivers = alternatives.filter((each) => !isFalsy(each));
    const modelsBehind = ({ module, elements }: Alternative): (RubyModule | undefined)[] => {
      if (ON_RECORD.has(node.name)) return [module];
      if (module.attached?.kind === "module") return [module.attached];
      return module.hasTypedElements && elements ? elements.alternatives.map((each) => each.module) : [undefined];
    };
    const [model, ...others] = new Set(receivers.flatMap(modelsBehind));
    const isOwn = (each: Alternative): boolean =>
      inference.targets.of(each, node.name)?.some(({ entry }) => entry.definedAt?.file.origin === "project") === true;
    if (!model || others.length > 0 || !modelsOf(this.graph).has(model) || receivers.some(isOwn)) return undefined;
    const isGuess = receivers.some(({ basis }) => isWeaker(basis, "annotation"));
    const all = [...doubts, ...receivers.flatMap(({ elements }) => elements?.doubts ?? NONE)];
    return { inference, model, doubts: isGuess ? all.map(answering) : all, mayJoin: false };
  }

  /** `where(author: { name: … })` names a table, or an association, and then its columns. */
  private keysIn(query: Query, conditions: Node): GivenName[] {
    return pairsOf(conditions).flatMap(({ key, value }) => {
      const name = literalName(key) ?? "";
      const association = this.associations.named(query.model, name);
      const entry = association && readerOf(this.graph, query.model, name);
      const named: GivenName[] = entry
        ? [{ kind: "association", name, written: key, holder: query.model, entry, doubts: undefined, candidates: () => NONE }]
        : [];
      if (value.kind === "hash")
        return association?.model ? [...named, ...this.keysIn({ ...query, model: association.model }, value)] : named;
      // The conditions on another table may be in a variable.
      return association || this.columns.tables.has(name) ? named : this.column(query, key);
    });
  }

  private column({ inference, model, doubts, mayJoin }: Query, written: Node): GivenName[] {
    const name = literalName(written);
    const table = this.columns.found.get(model);
    if (!name || !/^\w+$/.test(name) || !table) return [];
    const candidates = (): string[] => table.columns.map((each) => each.name);
    const entry = readerOf(this.graph, model, name);
    const common = { kind: "column", name, written, holder: model, entry, candidates } as const;
    const hasIt = ({ columns }: Table): boolean => columns.some((each) => each.name === name);
    // `alias_attribute`, `composed_of` and the gems that translate or encrypt an attribute all give it a reader.
    if (hasIt(table) || name === "id" || entry) return [{ ...common, doubts: undefined }];
    if (mayJoin && [...this.columns.tables.values()].some(hasIt)) return [];
    const unread = table.unreadAt && doubtOf("generated-method", "a line of its table was not understood", table.unreadAt);
    const joined = mayJoin ? doubtOf("generated-method", "a table that is joined, or a `select`, may have it") : undefined;
    return [{ ...common, doubts: [...doubts, ...unseenReadersOf(inference, model, name), unread ?? [], joined ?? []].flat() }];
  }

  /** `:author`, `[:author, :tags]` or `{ comments: :author }`. In `joins`, a string is SQL. */
  private associationsIn(query: Query, written: Node, isJoin: boolean): GivenName[] {
    if (written.kind === "array") return written.elements.flatMap((each) => this.associationsIn(query, each, isJoin));
    if (written.kind === "hash")
      return pairsOf(written).flatMap(({ key, value }) => {
        const inner = this.associations.named(query.model, literalName(key) ?? "")?.model;
        return [key, value].flatMap((each) => {
          const model = each === key ? query.model : inner;
          return model ? this.associationsIn({ ...query, model }, each, isJoin) : [];
        });
      });
    const name = literalName(written);
    if (!name || !/^\w+$/.test(name) || (isJoin && !isSymbol(written))) return [];
    const { inference, model, doubts } = query;
    const candidates = (): string[] => this.associations.namesOf(model);
    const family = this.graph.familyOf(model) ?? [model];
    const entry = family.map((each) => readerOf(this.graph, each, name)).find((each) => each !== undefined);
    const common = { kind: "association", name, written, holder: model, entry, candidates } as const;
    const isColumn = entry !== undefined && entry.owner === modelsOf(this.graph).get(model)?.attributeMethods;
    if ((entry && !isColumn) || this.associations.named(model, name)) return [{ ...common, doubts: undefined }];
    return [
      {
        ...common,
        entry: undefined,
        doubts: [...doubts, ...(isColumn ? NONE : family.flatMap((each) => unseenReadersOf(inference, each, name)))],
      },
    ];
  }
}

interface Query {
  inference: Inference;
  model: RubyModule;
  /** Why the receiver may be another model's. */
  doubts: readonly Doubt[];
  mayJoin: boolean;
}

/** The reader that a macro or a gem gave the model, also behind a `def` of the same name. */
function readerOf(graph: Graph, model: RubyModule, name: string): MethodEntry | undefined {
  const entries = [...graph.ancestorsOf(model)].flatMap(({ methods }) => methods.get(name) ?? []);
  return entries.find(
    ({ body, stamp }) =>
      body.kind === "generated" ||
      (body.kind === "block" && stamp.file !== undefined) ||
      (body.kind === "def" && body.holes.length > 0),
  );
}

function unseenReadersOf(inference: Inference, model: RubyModule, name: string): Doubt[] {
  const unseen = [...whyItMayHave(inference, model, name)].filter(({ about }) => about !== "any object");
  const macro = (isSlipOfAnyMethod(inference.graph, name) ? macroGiven : macroGivenPartOf)(inference, model, name);
  if (macro || unseen.some(({ about }) => about === "the name"))
    return [
      answering(
        unseen.find(({ about }) => about === "the name") ?? doubtOf("unknown-macro", `a macro is given \`${name}\``, macro),
      ),
    ];
  // A gem makes a reader only for a name that it is given.
  return unseen.filter(({ place, cause }) => place?.file.origin !== "gem" && !OF_NO_READER.has(cause));
}

/** The query starts at the model's own constant, and neither it nor a default scope joins another table. */
function readsOneTable({ inference, model }: Query, { receiver }: Call): boolean {
  let start = receiver;
  while (start?.kind === "call" && JOIN_NOTHING.has(start.name)) start = start.receiver;
  const scoping = inference.units.filesUsing(useKey(USE.sentToSelf, "default_scope"));
  return start?.kind === "constant" && !someAncestor(model, ({ home }) => home !== undefined && scoping.includes(home));
}

function pairsOf(node: Node): Pair[] {
  return node.kind === "hash" ? node.entries.filter((entry) => entry.kind === "pair") : [];
}

/** In `order(created_at: :desc, authors: { name: :asc })`, the first. */
function flatKeysOf(hash: Node): Node[] {
  return pairsOf(hash).flatMap(({ key, value }) => (value.kind === "literal" ? key : []));
}

function isSymbol(node: Node): boolean {
  return node.kind === "literal" && node.type === "Symbol";
}
