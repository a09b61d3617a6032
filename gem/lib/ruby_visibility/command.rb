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

    def node
      bundled = File.join(ROOT, "libexec", NODE)
      File.exist?(bundled) ? bundled : node_on_path
    end

    def node_on_path
      folders = ENV.fetch("PATH", "").split(File::PATH_SEPARATOR)
      found = folders.map { |folder| File.join(folder, NODE) }.find { |path| File.file?(path) && File.executable?(path) }
      version = found && IO.popen([found, "--version"], &:read).strip
      return found if version && version.delete_prefix("v").to_i >= OLDEST_NODE

      raise Error, "this gem needs Node #{OLDEST_NODE} or later on the PATH, and found #{version || 'none'}. " \
                   "Install Node, or use the gem that is built for #{Gem::Platform.local}, which has its own."
    end

    # By default Node reserves 10 GB of addresses for each parser.
    def node_options
      limited = Process.const_defined?(:RLIMIT_AS) && Process.getrlimit(:AS).first != Process::RLIM_INFINITY
      limited ? ["--disable-wasm-trap-handler"] : []
    end
  end
end
