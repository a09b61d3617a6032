# frozen_string_literal: true

require "rake"
require "rake/tasklib"
require_relative "command"

module RubyVisibility
  # Defines a task that runs `ruby-visibility check`, and fails where that does.
  class RakeTask < Rake::TaskLib
    attr_accessor :paths, :options

    def initialize(name = :visibility)
      super()
      @paths = []
      @options = []
      yield self if block_given?

      desc "Find the calls that Ruby will refuse"
      task(name) { check }
    end

    private

    def check
      exit($?.exitstatus || 2) unless system(*Command.new.to_a, "check", *options, *paths)
    rescue Error => e
      abort "ruby-visibility: #{e.message}"
    end
  end
end
