require "rdoc/rdoc"
require "rdoc/ri/driver"

MARKUP = <<~'TEXT'
  = Shop
  Some *bold*, _slanted_ and +plain+ words, a {link}[link:a.html], and Shop::Order#total.
  * one
    1. inner
  * two
  [label] text
  note:: more
  ---
    verbatim = 1
  >>>
    quoted
  == Next
TEXT
Workload.write("README.rdoc", MARKUP)
Workload.write("NOTES.md", "# Notes\n\n> quoted *word*\n\n- a\n- b\n\n1. c\n\n```ruby\na = 1\n```\n\n| a | b |\n|---|---|\n| 1 | 2 |\n\n<b>x</b> [l](a.html)\n")
Workload.write("old.rd", "=begin\n= Head\n* item\n(1) first\n: term\n  text ((*em*))\n=end\n")
Workload.write("ChangeLog", "Mon Jan  1 00:00:00 2001  A  <a@example.com>\n\n\t* lib/shop.rb (total): faster\n")
Workload.write("ext/shop.c", %(/* A till. */\nstatic VALUE ring(VALUE self) { return self; }\nvoid Init_shop(void) {\n  VALUE till = rb_define_class("Till", rb_cObject);\n  rb_define_method(till, "ring", ring, 0);\n  rb_define_alias(till, "ding", "ring");\n  rb_define_const(till, "MAX", INT2FIX(1));\n  rb_define_attr(till, "sum", 1, 1);\n}\n))
Workload.write("lib/shop.rb", <<~'TEXT')
  require "set"
  # The shop. See Order, Order#total and README.
  module Shop
    RATE = 3 # the rate
    # Taxes.
    module Taxed
      def levy(rate = RATE) = yield(rate)
      module_function :levy
    end
    class Sale; end
    Deal = Sale
    # :section: Orders
    class Order < Sale
      include Taxed
      extend Comparable
      attr_accessor :note
      ##
      # :method: ghost
      ##
      # A macro's method.
      field :paid
      # :call-seq:
      #   total -> Integer
      def total(*parts, by: 1, &block) = super
      alias sum total
      def self.build; end
      class << self; def other; end; end
      def hidden; end # :nodoc:
      private
      def margin; end
    end
  end
TEXT

[%w[--op html --all], %w[--ri --op ri], %w[--format pot --op pot], %w[-C1]].each do |options|
  RDoc::RDoc.new.document(["--quiet", *options, "lib", "ext", "README.rdoc", "NOTES.md", "old.rd", "ChangeLog"])
rescue SystemExit
  next
end
%w[Shop::Order Shop::Order#total Till].each do |name|
  Workload.refused { RDoc::RI::Driver.run(["--no-standard-docs", "-d", "ri", "-T", name]) }
rescue SystemExit
  next
end

documents = [RDoc::Markup.parse(MARKUP), RDoc::Markdown.parse(File.read("NOTES.md")), RDoc::TomDoc.parse("Public: Adds.\n\na - One.\n\nReturns a sum.\n")]
options = RDoc::Options.new
formatters = [RDoc::Markup::ToAnsi, RDoc::Markup::ToBs, RDoc::Markup::ToRdoc, RDoc::Markup::ToMarkdown, RDoc::Markup::ToTtOnly].map(&:new)
formatters += [RDoc::Markup::ToHtml, RDoc::Markup::ToHtmlSnippet].map { _1.new(options) }
documents.product(formatters) { |document, formatter| Workload.refused { document.accept(formatter) } }
