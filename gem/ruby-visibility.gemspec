# frozen_string_literal: true

require "json"

# scripts/package-gem.mjs builds it in a folder that also holds package.json, dist, and for the platform gem, libexec.
package = JSON.parse(File.read(File.join(__dir__, "package.json")))

Gem::Specification.new do |spec|
  spec.name = package.fetch("name")
  spec.version = package.fetch("version")
  spec.summary = "Tells you which calls of your change will raise"
  spec.description = package.fetch("description")
  spec.authors = ["The ruby-visibility authors"]
  spec.license = package.fetch("license")
  spec.required_ruby_version = ">= 2.5"
  spec.platform = ENV.fetch("GEM_PLATFORM", "ruby")
  # An older RubyGems cannot tell glibc from musl.
  spec.required_rubygems_version = ">= 3.3.22" if spec.platform.to_s.end_with?("-gnu")
  spec.files = Dir.glob("{dist,lib,libexec}/**/*", base: __dir__).select { |path| File.file?(path) } + %w[LICENSE README.md]
  spec.bindir = "exe"
  spec.executables = %w[ruby-visibility ruby-visibility-upgrade]
end
