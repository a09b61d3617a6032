# Rewrites server/src/inference/signatures/signatures.json from the signatures of the rbs gem.
# usage: gem install rbs && ruby scripts/generate-signatures.rb
#
# A method is a list of overloads, apart by `;`. Each is `FEWEST-MOST {BLOCK PARAMETERS} RESULT`, with no braces where
# it takes no block. A type is a class (`String`, `Array<String>`), a tuple (`[A,B]`), a union (`A|B`), or one of:
#   self, new (an instance of the receiver), E (an element), K and V (of a hash), R (the block's result), ? (unknown)
require "json"
require "rbs"

ROOT = File.expand_path("..", __dir__)
KNOWN = JSON.parse(File.read("#{ROOT}/server/src/graph/built-ins/ruby-tables.json")).fetch("modules").keys.to_set
LIBRARIES = %w[base64 bigdecimal csv date digest erb ipaddr json logger monitor net-http optparse pathname securerandom
               shellwords stringio strscan tempfile time tmpdir uri zlib].freeze
# As a result these say nothing of the object.
VAGUE = %w[Object BasicObject Module Class Kernel Comparable Numeric Struct Exception IO].freeze
# With `coerce`, and with Active Support's durations, the argument decides the result.
ARITHMETIC = /\A(?:Integer|Float|Numeric|Rational|Complex|BigDecimal|Time|Date|DateTime)\z/
VARIABLES = { "E" => "E", "Elem" => "E", "A" => "E", "T" => "E", "K" => "K", "V" => "V" }.freeze
COLLECTIONS = %w[Array Hash Set Enumerable Enumerator Range].freeze

class Notation
  def initialize(builder, variables)
    @builder = builder
    @variables = variables
  end

  def of(type)
    case type
    when RBS::Types::Optional then union([of(type.type), "NilClass"])
    when RBS::Types::Union then union(type.types.map { of(_1) })
    when RBS::Types::Tuple then type.types.empty? ? "Array" : "[#{type.types.map { of(_1) }.join(",")}]"
    when RBS::Types::Alias then of(@builder.expand_alias2(type.name, type.args))
    when RBS::Types::Variable then @variables.fetch(type.name, "?")
    when RBS::Types::ClassInstance then instance(type)
    when RBS::Types::Literal then type.literal.class.name
    when RBS::Types::Bases::Bool then "TrueClass|FalseClass"
    when RBS::Types::Bases::Nil then "NilClass"
    when RBS::Types::Bases::Self then "self"
    when RBS::Types::Bases::Instance then "new"
    else "?"
    end
  rescue SystemStackError
    "?"
  end

  private

  def union(parts) = parts.include?("?") ? "?" : parts.uniq.join("|")

  def instance(type)
    name = type.name.to_s.delete_prefix("::")
    return "?" if VAGUE.include?(name) || !KNOWN.include?(name)

    arguments = COLLECTIONS.include?(name) ? type.args.first(name == "Hash" ? 2 : 1).map { of(_1) } : []
    arguments.all?("?") ? name : "#{name}<#{arguments.join(",")}>"
  end
end

def overloads(builder, type, variables)
  return ["0-* ?"] unless type.type.is_a?(RBS::Types::Function)

  function = type.type
  block = type.block
  result = block&.type&.return_type
  own = type.type_params.to_h { [_1.name, result.is_a?(RBS::Types::Variable) && result.name == _1.name ? "R" : "?"] }
  given = (function.each_param.to_a + (block&.type.is_a?(RBS::Types::Function) ? block.type.each_param.to_a : [])).flat_map { _1.type.free_variables.to_a }
  notation = Notation.new(builder, variables.merge(own, own.slice(*given).transform_values { "?" }))
  fewest = function.required_positionals.size + function.trailing_positionals.size
  most = function.rest_positionals ? "*" : fewest + function.optional_positionals.size + (function.has_keyword? ? 1 : 0)
  parameters = block&.type.is_a?(RBS::Types::Function) ? block.type.required_positionals + block.type.optional_positionals : []
  forms = [(" {#{parameters.map { notation.of(_1.type) }.join(",")}}" if block), ("" unless block&.required)].compact
  forms.map { "#{fewest}-#{most}#{_1} #{notation.of(function.return_type)}" }
end

def methods_of(builder, name, definition, variables)
  label = name.to_s.delete_prefix("::")
  definition.methods.sort.filter_map do |method, found|
    next if found.defined_in != name || method == :new || method == :sum || (ARITHMETIC.match?(label) && method.match?(%r{\A[-+*/%]+\z}))

    written = found.method_types.flat_map { overloads(builder, _1, variables) }.uniq
    [method, written.join(";")] if written.any? { _1.match?(/[A-Za-z]/) }
  end.to_h
end

loader = RBS::EnvironmentLoader.new
LIBRARIES.each { loader.add(library: _1) }
environment = RBS::Environment.from_loader(loader).resolve_type_names
builder = RBS::DefinitionBuilder.new(env: environment)

tables = environment.class_decls.sort_by { |name, _| name.to_s }.flat_map do |name, entry|
  label = name.to_s.delete_prefix("::")
  next [] unless KNOWN.include?(label)

  parameters = COLLECTIONS.include?(label) ? entry.type_params.first(label == "Hash" ? 2 : 1) : []
  variables = parameters.to_h { [_1.name, VARIABLES.fetch(_1.name.to_s)] }
  [[label, methods_of(builder, name, builder.build_instance(name), variables)],
   ["#<Class:#{label}>", methods_of(builder, name, builder.build_singleton(name), {})]]
end

lines = tables.reject { |_, methods| methods.empty? }.map { |label, methods| "#{label.to_json}:#{methods.to_json}" }
File.write("#{ROOT}/server/src/inference/signatures/signatures.json", %({"rbs":#{RBS::VERSION.to_json},"modules":{\n#{lines.join(",\n")}\n}}\n))
