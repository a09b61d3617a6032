# frozen_string_literal: true

require "rbconfig"

module RubyVisibility
  class Error < StandardError; end

  # The words that start the checker: a Node, and the script that it runs.
  class Command
    ROOT = File.expand_path("../..", __dir__)
    NODE = "node#{RbConfig::CONFIG['EXEEXT']}"
    OLDEST_NODE = 20

    def to_a
      [node, *node_options, File.join(ROOT, "dist/ruby-visibility.js")]
    end

    private

    # The bundled one may lack its loader or its libraries, as on Alpine, on NixOS or beside an old glibc.
    def node
      bundled = File.join(ROOT, "libexec", NODE)
      version_of(bundled) ? bundled : node_on_path(File.exist?(bundled))
    end

    def node_on_path(has_bundled)
      folders = ENV.fetch("PATH", "").split(File::PATH_SEPARATOR)
      found = folders.map { |folder| File.join(folder, NODE) }.find { |path| File.file?(path) && File.executable?(path) }
      version = found && version_of(found)
      return found if version && version.delete_prefix("v").to_i >= OLDEST_NODE

      subject = has_bundled ? "the Node in this gem cannot start on #{Gem::Platform.local}, so it" : "this gem"
      raise Error, "#{subject} needs Node #{OLDEST_NODE} or later on the PATH, and found #{version || 'none'}. " \
                   "Install Node, as with `apk add nodejs` on Alpine."
    end

    def version_of(node)
      IO.popen([node, "--version", { in: File::NULL, err: File::NULL }], &:read)[/\Av\d\S*/]
    rescue SystemCallError
      nil
    end

    # By default Node reserves 10 GB of addresses for each parser.
    def node_options
      limited = Process.const_defined?(:RLIMIT_AS) && Process.getrlimit(:AS).first != Process::RLIM_INFINITY
      limited ? ["--disable-wasm-trap-handler"] : []
    end
  end
end
