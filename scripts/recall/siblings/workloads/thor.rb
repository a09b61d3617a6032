require "thor"
require "thor/group"

Workload.write("templates/a.txt.tt", "<%= 1 + 1 %>\n")
Workload.write("templates/tree/b.txt", "b\n")
Workload.write("templates/tree/%label%.txt.tt", "c\n")

class Remote < Thor
  desc "add NAME", "Adds one"
  def add(name) = say(name, :green)
end

class Maker < Thor::Group
  include Thor::Actions
  argument :name, type: :string, default: "shop", desc: "Its name"
  class_option :size, type: :numeric, default: 1, group: :runtime
  desc "Makes a folder"
  def self.source_root = File.expand_path("templates")
  def self.exit_on_failure? = false
  add_runtime_options!
  no_commands { def label = name }

  def make
    empty_directory "out"
    template "a.txt", "out/a.txt"
    directory "tree", "out/tree"
    copy_file "tree/b.txt", "out/b.txt"
    create_file "out/c.rb", "class C\nend\n"
    create_link "out/d.rb", "c.rb"
    return if behavior == :revoke

    inject_into_class "out/c.rb", "C", "  A = 1\n"
    append_to_file "out/b.txt", "z\n"
    gsub_file "out/b.txt", /z/, "y"
    comment_lines "out/c.rb", /A =/
    inside("out") { remove_file "d.rb" }
  end
end

class Till < Thor
  def self.exit_on_failure? = false
  check_unknown_options!
  class_option :verbose, type: :boolean, aliases: "-v"
  map "-L" => :list
  default_command :list
  desc "remote", "Remotes"
  subcommand "remote", Remote
  register Maker, "make", "make", "Makes"

  desc "list [WORD]", "Lists"
  long_desc "A longer text."
  option :kind, enum: %w[a b], default: "a"
  option :tags, type: :array
  option :pairs, type: :hash, banner: "K:V"
  option :count, type: :numeric, repeatable: true
  def list(_word = nil)
    print_table([%w[a b], [1, 2]], indent: 2)
    print_in_columns(%w[a b])
    print_wrapped("some words")
    say_status(:done, set_color("ok", :red))
    shell.mute { say "quiet" }
    invoke "remote:add", ["x"], {}
  end

  desc "pay", "Pays"
  option :sum, required: true
  def pay = options[:sum]
end

["", "-L w --tags a b --pairs a:1 --count 2 -v", "help", "help list", "help make", "remote add x", "remote help", "pay", "pay --sum=1",
 "list --kind z", "list --knd", "lst", "list a b c", "make"].each { |line| Workload.part { Till.start(line.split) } }
Workload.part { Maker.start(%w[--help]) }
Workload.part { Maker.start(%w[other --force]) }
Workload.part { Maker.start([], behavior: :revoke) }
