# Loads a project's lib in real Ruby, and prints for each method written there its owner and visibility, as JSON.
# usage: ruby loaded.rb PROJECT RUNTIME FEATURE...
require "json"

project, runtime, *features = ARGV
LIB = File.realpath("lib", project)
folders = ["lib/ruby/vendor_ruby", "{share,lib}/**/gems/*/lib{,/concurrent-ruby}", "lib/*/ruby/vendor_ruby/*", "lib/*/rubygems-integration/*/extensions/*/*/*"]
$LOAD_PATH.unshift(LIB, *folders.flat_map { Dir["#{runtime}/usr/#{_1}"] })
features.each { require _1 }

NAME = Module.instance_method(:name)

def named_modules = ObjectSpace.each_object(Module).select { !_1.singleton_class? && NAME.bind_call(_1)&.match?(/\A[A-Z]/) }

def written_here?(side)
  (side.instance_methods(false) + side.private_instance_methods(false)).any? { side.instance_method(_1).source_location&.first&.start_with?(LIB) }
rescue NameError
  false
end

# What the project autoloads is part of it.
3.times do
  named_modules.each do |mod|
    mod.constants(false).each do |constant|
      path = mod.autoload?(constant, false)
      mod.const_get(constant, false) if path && (path.start_with?(LIB) || File.exist?("#{LIB}/#{path}.rb"))
    rescue LoadError, StandardError
      nil
    end
  end
end

labels = {}.compare_by_identity
named_modules.each do |mod|
  labels[mod] = NAME.bind_call(mod)
  labels[mod.singleton_class] = "#<Class:#{labels[mod]}>"
end
sources = Hash.new { |lines, path| lines[path] = File.binread(path).lines }

rows = named_modules.select { written_here?(_1) || written_here?(_1.singleton_class) }.flat_map do |mod|
  [mod, mod.singleton_class].flat_map do |side|
    # What every object inherits is compared on Object and Module, and not again on each class.
    shared = mod == Object || mod == Module ? [] : Object.singleton_class.ancestors - [side]
    %i[public protected private].flat_map do |visibility|
      side.__send__(:"#{visibility}_instance_methods").filter_map do |name|
        method = side.instance_method(name)
        path, line = method.source_location
        next if !path&.start_with?(LIB) || !File.file?(path) || shared.any? { _1.equal?(method.owner) }

        # An alias has the source of its original.
        original = Regexp.escape(method.original_name.to_s)
        next unless sources[path][line - 1]&.match?(/^[^#]*\b(?:def\s+(?:\w+\.)?#{original}(?![\w#])|attr(?:_reader|_writer|_accessor)?[ (]+:)/)

        { module: labels[mod], singleton: !side.equal?(mod), name:, visibility:, owner: labels[method.owner] }
      rescue NameError
        nil
      end
    end
  end
end
puts JSON.generate(rows)
$stdout.flush
exit!(0)
