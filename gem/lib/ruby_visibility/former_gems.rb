# frozen_string_literal: true

require "bundler"
require "fileutils"
require "open3"
require "rubygems/package"
require "rubygems/remote_fetcher"

module RubyVisibility
  # The gems that a revision's lock file names and today's does not. They are only unpacked: nothing of them is built or run.
  class FormerGems
    def initialize(revision)
      @revision = revision
    end

    def unpack_into(home)
      today = specs_in(File.read(Bundler.default_lockfile)).map { |spec| [spec.name, spec.version] }
      former = former_locks.flat_map { |lock| specs_in(lock) }.group_by { |spec| [spec.name, spec.version] }
      former.each { |key, builds| unpack(builds.first, home) unless today.include?(key) }
    end

    private

    # A branch is compared from its merge base, and a commit as it is.
    def former_locks
      commits = [@revision, git("merge-base", "--", @revision, "HEAD")&.strip].compact
      commits.map { |commit| git("show", "--end-of-options", "#{commit}:./#{Bundler.default_lockfile.basename}") }.compact
    end

    def git(*arguments)
      output, _, status = Open3.capture3("git", *arguments, chdir: Bundler.default_lockfile.dirname.to_s)
      output if status.success?
    end

    def specs_in(lock)
      Bundler::LockfileParser.new(lock).specs.select { |spec| spec.source.is_a?(Bundler::Source::Rubygems) }
    end

    def unpack(spec, home)
      archive = File.join(home, "#{spec.full_name}.gem")
      File.binwrite(archive, download(spec))
      package = Gem::Package.new(archive)
      package.extract_files(File.join(home, "gems", spec.full_name))
      FileUtils.mkdir_p(File.join(home, "specifications"))
      File.write(File.join(home, "specifications", "#{spec.full_name}.gemspec"), package.spec.to_ruby)
    rescue Gem::Exception, SystemCallError => e
      warn "ruby-visibility: #{spec.full_name} could not be fetched: #{e.message}"
    end

    # Bundler's remote knows the user's mirrors and credentials.
    def download(spec)
      remote = spec.source.remotes.first or raise Gem::Exception, "the lock file names no source"
      address = "#{Bundler::Source::Rubygems::Remote.new(remote).uri}gems/#{spec.full_name}.gem"
      Gem::RemoteFetcher.fetcher.fetch_path(address)
    end
  end
end
