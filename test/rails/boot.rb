# Boots each application whose folder is given, and writes what Rails has made of it to its booted.json.
require "bundler/setup"
require "json"
require "rails"
%w[active_record/railtie active_storage/engine action_controller/railtie action_mailer/railtie action_text/engine bcrypt sqlite3].each { require _1 }
require "active_record/connection_adapters/sqlite3_adapter"

def methods_of(model)
  model.define_attribute_methods
  # Rails defines the accessor of an acceptance when it is first asked for.
  model.new.respond_to?(:terms)
  { instance: model.public_instance_methods, singleton: model.public_methods }
end

def boot
  require "./config/environment"
  if File.exist?("db/schema.rb")
    ActiveRecord::Migration.suppress_messages { load "db/schema.rb" }
  else
    ActiveRecord::Base.connection.raw_connection.execute_batch(File.read("db/structure.sql"))
  end
  Rails.application.reload_routes!
  bare = methods_of(Bare)
  models = JSON.parse(File.read("models.json")).to_h do |name|
    model = name.constantize
    [name, methods_of(model).to_h { |side, names| [side, names - bare[side]] }]
  end
  named = Rails.application.routes.named_routes.helper_names + Blog::Engine.routes.named_routes.helper_names +
          (Rails.application.routes.mounted_helpers.instance_methods - [:main_app]).grep_v(/\A_/).map(&:to_s)
  helpers = [PagesController, NoteMailer, Blog::PagesController].to_h { |klass| [klass.name, named.select { klass.method_defined?(_1) }.uniq] }
  { models:, helpers:, bare: }
end

ARGV.each do |folder|
  Process.wait(fork do
    Dir.chdir(folder)
    File.write("booted.json", JSON.generate(boot))
    exit!(0)
  end)
  abort "#{folder} does not boot" unless $?.success?
end
