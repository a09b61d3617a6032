require "json"
require "graphql"

module Shop
  module Named
    include GraphQL::Schema::Interface
    field :name, String, null: false
  end

  class Size < GraphQL::Schema::Enum
    value "SMALL"
    value "LARGE", deprecation_reason: "gone"
  end

  class Filter < GraphQL::Schema::InputObject
    argument :size, Size, required: false, default_value: "SMALL"
    argument :words, [String], required: false, validates: { length: { maximum: 3 } }
  end

  class Source < GraphQL::Dataloader::Source
    def fetch(keys) = keys.map(&:upcase)
  end

  class Item < GraphQL::Schema::Object
    implements Named
    field :id, ID, null: false
    field :size, Size, null: true
    field :loud, String, null: true, extras: [:lookahead]
    def loud(lookahead:) = lookahead.selects?(:a) || dataloader.with(Source).load(object[:name])
  end

  class Gift < GraphQL::Schema::Object
    implements Named
    field :day, GraphQL::Types::ISO8601Date, null: true
  end

  class Thing < GraphQL::Schema::Union
    possible_types Item, Gift
  end

  ITEMS = [{ id: 1, name: "a", size: "SMALL" }, { id: 2, name: "b" }].freeze

  class Query < GraphQL::Schema::Object
    field(:items, Item.connection_type, null: false) { argument :filter, Filter, required: false }
    field :things, [Thing], null: false
    field :broken, Integer, null: false
    def items(filter: nil) = ITEMS
    def things = [*ITEMS, { name: "c" }]
    def broken = raise(GraphQL::ExecutionError, "no")
  end

  class Add < GraphQL::Schema::RelayClassicMutation
    argument :name, String
    field :item, Item, null: true
    def resolve(name:) = { item: { id: 3, name: name } }
  end

  class Mutation < GraphQL::Schema::Object
    field :add, mutation: Add
  end

  class Schema < GraphQL::Schema
    query Query
    mutation Mutation
    use GraphQL::Dataloader
    max_depth 15
    max_complexity 500
    default_max_page_size 5
    def self.resolve_type(_, object, _) = object[:id] ? Item : Gift
  end
end

QUERIES = [
  "query A($f: Filter = {size: SMALL}, $on: Boolean!) { items(first: 1, filter: $f) { pageInfo { hasNextPage endCursor } " \
    "edges { cursor node { ...I loud @include(if: $on) } } nodes { id } } } fragment I on Item { id name size }",
  "{ things { __typename ... on Named { name } ... on Gift { day } } }",
  'mutation { add(input: {name: "d", clientMutationId: "1"}) { item { name } } }',
  '{ items(filter: {words: ["a", "b", "c", "d"]}) { nodes { id } } }',
  "{ broken }",
  "query B($a: Item, $b: Int) { nothing items(size: 1, first: true) @nope { ...Lost } a: things a: broken } fragment U on Size { a }",
  "{ items(",
  GraphQL::Introspection::INTROSPECTION_QUERY
].freeze

QUERIES.each { |text| Workload.part { Shop::Schema.execute(text, variables: { "on" => true }).to_h } }
Workload.part { Shop::Schema.multiplex(QUERIES.first(2).map { { query: _1, variables: { "on" => false } } }) }
QUERIES.each { |text| Workload.refused { GraphQL.parse(text).then { GraphQL::Language::Visitor.new(_1).visit && _1.to_query_string } } }
Workload.part { GraphQL::Query.new(Shop::Schema, QUERIES[0], variables: { "on" => true }).then { [_1.sanitized_query_string, _1.fingerprint] } }
Workload.part { GraphQL::Schema.from_definition(Shop::Schema.to_definition).then { _1.execute("{ __schema { types { name } } }") && _1.to_definition } }
Workload.part { GraphQL::Schema.from_introspection(Shop::Schema.as_json).to_definition }
Workload.part { Shop::Schema.find("Query.items.filter") }
