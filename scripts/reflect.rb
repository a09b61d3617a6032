# Prints the method tables of the Ruby that runs it, as JSON: first those of the core, then what the standard
# library adds. `generate-tables.mjs` runs it on each supported Ruby and merges the results.
module Reflect
  NAME = Module.instance_method(:name)
  VISIBILITIES = %i[public protected private].freeze
  LIBRARIES = %w[
    abbrev base64 benchmark bigdecimal bigdecimal/util cgi cgi/escape cgi/util continuation coverage csv date delegate
    digest digest/md5 digest/sha1 digest/sha2 English erb etc fcntl fiddle fileutils find forwardable getoptlong
    io/console io/nonblock io/wait ipaddr json logger monitor mutex_m net/http net/https net/protocol nkf objspace
    observer open3 open-uri openssl optparse ostruct pathname pp prettyprint prime pstore psych pty random/formatter rbconfig
    readline resolv ripper rubygems securerandom set shellwords singleton socket stringio strscan syslog tempfile time
    timeout tmpdir tsort uri weakref yaml yaml/store zlib
  ].freeze
  # Ours, the host's, and tools that programs do not build on.
  SKIPPED = /\A(?:(?:Reflect|JS|Bundler|DidYouMean|ErrorHighlight|SyntaxSuggest|Reline)\b|Gem::(?!(?:Version|Requirement|Specification|BasicSpecification|Dependency)\z))/

  class << self
    def run
      core = snapshot
      # Prime ships with Ruby as a gem, and RubyGems is switched off.
      require "rbconfig"
      $LOAD_PATH.concat(Dir["#{RbConfig::CONFIG["rubylibprefix"]}/gems/*/gems/prime-*/lib"])
      loaded = LIBRARIES.select do |library|
        require library
        true
      rescue LoadError, StandardError
        false
      end
      library = snapshot
      require "json"
      JSON.generate(core: core, library: library, loaded: loaded, features: features)
    end

    private

    def features
      folders = $LOAD_PATH.grep_v(/vendor_ruby|site_ruby|gems/)
      files = folders.flat_map { |folder| Dir.exist?(folder) ? Dir.children(folder) : [] }
      (files.map { |file| file.sub(/\.(rb|so)\z/, "") }.grep(/\A[A-Za-z][\w-]*\z/) - [RUBY_PLATFORM] + ["prime"]).uniq.sort
    end

    def snapshot
      modules = ObjectSpace.each_object(Module).select { |mod| (name = name_of(mod)) && name.match?(/\A[A-Z]/) && !name.match?(SKIPPED) }
      tables = modules.to_h { |mod| [name_of(mod), describe(mod)] }
      main = TOPLEVEL_BINDING.receiver.singleton_class
      tables.merge("main" => { kind: "object", facts: table_of(main, "") })
    end

    def name_of(mod)
      NAME.bind_call(mod)
    end

    def describe(mod)
      facts = table_of(mod, "") + table_of(mod.singleton_class, "self.") + constants_of(mod)
      return { kind: "module", facts: facts } unless Class === mod

      { kind: "class", facts: facts + ["superclass #{mod.superclass && mod.superclass.ancestors.grep(Class).filter_map { name_of(_1) }.first}"] }
    end

    # An anonymous superclass, such as `DelegateClass(File)`, is folded into the class that it serves.
    def table_of(mod, prefix)
      own = [mod]
      own << own.last.superclass while Class === mod && prefix.empty? && own.last.superclass && !name_of(own.last.superclass)
      inherited = Class === mod && own.last.superclass ? own.last.superclass.ancestors : []
      segment = mod.ancestors[0, mod.ancestors.size - inherited.size]
      own += segment.reject { |each| Class === each || name_of(each) }
      split = segment.index(mod)
      mixins = { "prepend" => segment[0, split], "include" => segment[split + 1..] }.filter_map do |verb, list|
        names = list.filter_map { name_of(_1) }.grep_v(SKIPPED)
        "#{prefix}#{verb} #{names.join(" ")}" unless names.empty?
      end
      mixins + methods_of(mod, own, prefix) + undefs_of(mod, segment[split + 1..] + inherited, prefix)
    end

    def methods_of(mod, own, prefix)
      VISIBILITIES.flat_map do |visibility|
        names = own.flat_map { |each| each.__send__(:"#{visibility}_instance_methods", false) }.uniq
        names.select { |name| mod.__send__(:"#{visibility}_method_defined?", name) }.map { |name| "#{prefix}#{visibility} #{name}" }
      end
    end

    # Ruby before 3.2 cannot list undefs, so they are found as what the next ancestors answer and this one does not.
    def undefs_of(mod, behind, prefix)
      parent = behind.find { Class === _1 }
      sources = [*behind.take_while { _1 != parent }, *parent]
      (sources.flat_map { answered_by(_1) }.uniq - answered_by(mod)).map { |name| "#{prefix}undef #{name}" }
    end

    def answered_by(mod)
      mod.instance_methods + mod.private_instance_methods
    end

    def constants_of(mod)
      mod.constants(false).filter_map do |name|
        next if mod.autoload?(name)

        value = Module.instance_method(:const_get).bind_call(mod, name, false)
        held = name_of(Module === value ? value : Kernel.instance_method(:class).bind_call(value))
        next if held.nil? || held.match?(SKIPPED)
        next "holds #{name}=#{held}" unless Module === value

        "names #{name}=#{held}" unless held == (mod == Object ? name.to_s : "#{name_of(mod)}::#{name}")
      rescue NameError
        nil # an autoload that defined nothing
      end
    end
  end
end
