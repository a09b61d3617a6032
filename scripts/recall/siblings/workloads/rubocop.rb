# Debian keeps the width table apart from its gem, which looks for it beside the library folder.
FileUtils.cp_r(File.dirname(Dir["#{Workload.root}/usr/**/display_width.marshal.gz"].first) + "/.", "#{Workload.root}/usr/lib/ruby/data") unless Dir.exist?("#{Workload.root}/usr/lib/ruby/data")
require "rubocop"

# Its own source is the sample: the cops meet most kinds of node there.
samples = Dir["#{Workload.root}/usr/**/lib/rubocop/{config*,options,runner,target_finder,cop/style/{hash_syntax,lambda}}.rb"].sort.first(7)
samples.each { Workload.write("lib/#{File.basename(_1)}", File.read(_1)) }
Workload.write("lib/untidy.rb", <<~'TEXT')
  class Untidy<Struct.new(:a)
    attr :b
    def self.make( a,b = {:c=>1},*d,e:,**f ) return new( a ) end
    def run(list)
      for item in list do puts "#{item.to_s}" end
      while not list.empty? do list.pop end
      if list.size == 0 then nil elsif !list.nil? and list.any? then 1 else 2 end
      case list when Array then list.map { |each| each.to_s } else list.collect(&:to_s) end
      case list
      in [first, *] then first
      in {name:} then name
      end
      value = list ? true : false
      value = value + 1 unless !value
      lambda { |x| x =~ /a\/b/ }.call(%w(a b)[0..-1])
      begin yield; super rescue Exception => e; raise RuntimeError.new('x') ensure list&.clear end
    end
    alias_method :go, :run
    private
    def self.hidden() = $1
  end
TEXT
Workload.write(".rubocop.yml", "AllCops:\n  NewCops: enable\n  TargetRubyVersion: 3.1\n  SuggestExtensions: false\n")
Workload.part { RuboCop::CLI.new.run(%w[--cache false --format progress --format json lib]) }
Workload.part { RuboCop::CLI.new.run(%w[--cache false --autocorrect-all lib/untidy.rb]) }
