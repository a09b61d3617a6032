import type { Random } from "../support/random";

const NOUNS = [
  ["Order", "order", "orders"],
  ["Person", "person", "people"],
  ["LineItem", "line_item", "line_items"],
  ["Status", "status", "statuses"],
  ["Sheep", "sheep", "sheep"],
  ["Category", "category", "categories"],
  ["Analysis", "analysis", "analyses"],
  ["APIKey", "api_key", "api_keys"],
  ["Quiz", "quiz", "quizzes"],
  ["Address", "address", "addresses"],
  ["Medium", "medium", "media"],
  ["Leaf", "leaf", "leafs"],
];

const COLUMNS = { title: "string", body: "text", rank: "integer", price: "decimal", seen_at: "datetime", is_open: "boolean" };
/** What the macros below need. */
const NEEDED = {
  state: "integer",
  tone: "integer",
  settings: "text",
  password_digest: "string",
  pin_digest: "string",
  token: "string",
};

const LABELS = [
  "%i[draft live]",
  '{ draft: 0, "on-hold": 1, "gone away": 2 }',
  "STATES",
  "STATES.index_by(&:to_sym)",
  "STATES.each_with_index.to_h",
  "STATES.zip([1, 2]).to_h",
  "STATES.to_h { |each| [each, each] }",
];

/** Each gives lines for a model's body, and is used once in a model's family. */
const MACROS = [
  (r) =>
    `belongs_to :owner${r.pick(["", ", polymorphic: true", ', class_name: "Bare", optional: true', ", counter_cache: true"])}`,
  (r) =>
    `has_one :profile${r.pick(["", ", as: :owner", ", dependent: :destroy"])}\n${r.pick(["", "accepts_nested_attributes_for :profile"])}`,
  (r) =>
    `has_many :entries\n${r.pick(["", "has_many :children, through: :entries", "accepts_nested_attributes_for :entries, allow_destroy: true"])}`,
  () => "has_one :seat\nhas_one :hall, through: :seat",
  () => "has_and_belongs_to_many :series",
  (r) =>
    `delegated_type :content, types: ${r.pick(["%w[Note Reply]", '["Access::NoticeMessage"]'])}${r.pick(["", ", primary_key: :uuid"])}`,
  (r) =>
    `STATES = %w[fresh stale].freeze\nenum :state, ${r.pick(LABELS)}${r.pick(["", ", prefix: true", ", suffix: :mark", ", prefix: :is, suffix: true", ", scopes: false", ", instance_methods: false"])}`,
  (r) => r.pick(["enum :tone, warm: 0, cold: 1", "with_options(prefix: true) { enum :tone, %w[warm cold] }"]),
  (r) =>
    `${r.pick(["store :settings, accessors: %i[color size]", "store :settings\nstore_accessor :settings, :color, :size"])}${r.pick(["", ", prefix: true", ", suffix: :set"])}`,
  (r) => r.pick(["has_one_attached :cover", "has_many_attached :photos"]),
  () => "has_rich_text :story",
  (r) =>
    r.pick([
      "validates :title, confirmation: true",
      "validates_confirmation_of :title, :body",
      "validates :title, confirmation: false, presence: true",
    ]),
  (r) =>
    r.pick([
      "validates :terms, acceptance: true",
      "validates_acceptance_of :terms",
      'validates :token, acceptance: { accept: "yes" }',
    ]),
  (r) => `has_secure_password${r.pick(["", " :pin", " validations: false"])}`,
  (r) => `has_secure_token${r.pick(["", " :token, length: 30"])}`,
  (r) => r.pick(["attribute :nickname, :string", "attribute :state, default: 0", "alias_attribute :secret, :token"]),
  () => "scope :recent, -> { order(:id) }",
  (r) => r.pick(["self.ignored_columns = %w[title]", "self.ignored_columns += [:body]"]),
  () => "def title = super",
];

function schemaOf(random: Random, tables) {
  const isSql = random.below(3) === 0;
  const described = [...tables].map(([name, key]) => {
    const columns = {
      [`in_${name}`]: "string",
      ...NEEDED,
      ...Object.fromEntries(Object.entries(COLUMNS).filter(() => random.below(3) > 0)),
    };
    if (isSql) {
      const all = [
        `"${key ?? "id"}" integer PRIMARY KEY`,
        ...Object.entries(columns).map(([each, type]) => `"${each}" ${type === "string" ? "varchar" : type}`),
      ];
      return `CREATE TABLE ${random.pick(["", "IF NOT EXISTS "])}"${name}" (${all.join(random.pick([", ", ",\n  "]))});\n`;
    }
    const lines = Object.entries(columns).map(([each, type]) =>
      random.pick([`t.${type} "${each}"`, `t.column :${each}, :${type}`]),
    );
    const extra = [
      "t.timestamps",
      "t.references :author",
      "t.belongs_to :subject, polymorphic: true",
      "t.string :street, :city",
      't.index ["state"]',
    ];
    const later = random.pick(["", "", `add_column "${name}", :added, :string\n`, `add_reference "${name}", :shop\n`]);
    return `create_table "${name}"${key ? `, primary_key: "${key}"` : ""} do |t|\n${[...lines, ...extra.filter(() => random.below(3) === 0)].join("\n")}\nend\n${later}`;
  });
  return isSql
    ? { "db/structure.sql": `${described.join("")}CREATE TABLE "bares" ("id" integer PRIMARY KEY);\n` }
    : { "db/schema.rb": `ActiveRecord::Schema[7.2].define(version: 1) do\n${described.join("")}create_table "bares"\nend\n` };
}

/** Models, and a schema that has every table that one of them could be taken to read, each with a column of its own. */
export function generateModels(random: Random) {
  const nouns = random.shuffled(NOUNS);
  const [files, tables, models] = [{}, new Map(), []];
  const add = (folder, constant, path, superclass, lines) => {
    files[`${folder}/${path}.rb`] = `class ${constant} < ${superclass}\n${lines.filter(Boolean).join("\n")}\nend\n`;
    models.push(constant);
  };
  const setting = random.pick(["def self.table_name_prefix = 'adm_'", "def self.table_name_suffix = '_v2'", ""]);
  files["app/models/admin.rb"] = `module Admin\n${setting}\nend\n`;
  const shared = random.pick(["", 'self.table_name_prefix = "old_"', "self.pluralize_table_names = false", "attribute :scratch"]);
  files["app/models/legacy.rb"] = `class Legacy < ApplicationRecord\nself.abstract_class = true\n${shared}\nend\n`;

  for (let left = 2 + random.below(3); left > 0; left--) {
    const [constant, singular, plural] = nouns.pop();
    const [folder, namespace] = random.pick([
      ["app/models", ""],
      ["app/models", ""],
      ["app/models", "Admin"],
      ["engines/blog/app/models", "Blog"],
    ]);
    const [full, path] = namespace
      ? [`${namespace}::${constant}`, `${namespace.toLowerCase()}/${singular}`]
      : [constant, singular];
    const key = random.pick([undefined, undefined, "code"]);
    const naming = random.pick(["", "", "", `self.table_name = "own_${plural}"`, `def self.table_name = "own_${plural}"`]);
    const macros = random.shuffled(MACROS);
    const some = () => macros.splice(0, random.below(7)).map((macro) => macro(random));
    const superclass = random.pick(["ApplicationRecord", "ApplicationRecord", "Legacy"]);
    add(folder, full, path, superclass, [naming, key && 'self.primary_key = "code"', ...some()]);
    const words = [singular, plural];
    const relative = random.pick(["none", "none", "subclass", "nested"]);
    if (relative !== "none") {
      const [inner, innerSingular, innerPlural] = nouns.pop();
      if (relative === "subclass") add("app/models", inner, innerSingular, full, some());
      else add(folder, `${full}::${inner}`, `${path}/${innerSingular}`, "ApplicationRecord", some());
      words.push(innerPlural);
      for (const outer of [singular, plural, `own_${singular}`, `own_${plural}`, `${singular}_v2`, `${plural}_v2`])
        words.push(`${outer}_${innerPlural}`);
    }
    const prefixes = ["", "own_", superclass === "Legacy" ? "old_" : "", { Admin: "adm_", Blog: "blog_" }[namespace] ?? ""];
    const doubled = relative === "nested" ? prefixes.flatMap((outer) => prefixes.map((inner) => outer + inner)) : prefixes;
    for (const word of words)
      for (const prefix of doubled)
        for (const suffix of namespace === "Admin" && setting.includes("suffix") ? ["", "_v2"] : [""])
          tables.set(prefix + word + suffix, key);
  }
  return { files: { ...files, ...schemaOf(random, tables) }, models };
}
