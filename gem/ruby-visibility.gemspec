# frozen_string_literal: true

require "json"

# scripts/package-gem.mjs builds it in a folder that also holds package.json, dist, and for the platform gem, libexec.
package = JSON.parse(File.read(File.join(__dir__, "package.json")))

Gem::Specification.new do |spec|
  spec.name = package.fetch("name")
  spec.version = package.fetch("version")
  spec.summary = "Finds the calls that Ruby will refuse"
  spec.description = package.fetch("description")
  spec.authors = ["The ruby-visibility authors"]
  spec.license = package.fetch("license")
  spec.required_ruby_version = ">= 2.5"
  # One build serves every version of macOS.
  spec.platform = Gem::Platform.local.to_s.sub(/darwin-\d+\z/, "darwin") if File.directory?(File.join(__dir__, "libexec"))
  spec.files = Dir.glob("{dist,lib,libexec}/**/*", base: __dir__).select { |path| File.file?(path) } + %w[LICENSE README.md]
  spec.bindir = "exe"
  spec.executables = ["ruby-visibility"]
end
