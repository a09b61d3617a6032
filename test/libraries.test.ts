import { expect, test } from "vitest";
import { markedAndFound } from "./support/analyse";

const RAILS = {
  "app/models/application_record.rb": "class ApplicationRecord < ActiveRecord::Base\n  primary_abstract_class\nend",
  "app/models/concerns/priced.rb": `
    module Priced
      extend ActiveSupport::Concern
      included do
        class_attribute :currency
        private_class_method :currency=
      end
      class_methods do
        private def rates = {}
      end
      private def discount = 0
    end`,
  "app/models/customer.rb": "class Customer < ApplicationRecord\n  has_many :orders\n  private def credit = 0\nend",
  "app/models/order.rb": `
    class Order < ApplicationRecord
      include Priced
      belongs_to :customer
      belongs_to :buyer, class_name: "Customer"
      scope :recent, -> { order(:id) }
      enum :status, [:open, :paid]
      delegate :name, to: :customer, prefix: true, private: true
      delegate :email, to: :customer
      mattr_accessor :limit
      before_save :margin
      private :paid!
      private
      def margin = 1
    end`,
  "db/schema.rb":
    'ActiveRecord::Schema[7.2].define(version: 1) do\n  create_table "orders" do |t|\n    t.string "format"\n    t.integer "credit"\n  end\nend',
};

test.each(
  Object.entries({
    "finders and relations": {
      "app/controllers/orders_controller.rb": `
        class OrdersController < ActionController::Base
          def show
            Order.find(1).margin # error: private-call
            Order.recent.where(id: 1).first.margin # error: private-call
            Order.paid.each { |order| order.margin } # error: private-call
            Order.find_by(id: 1)&.margin # error: private-call
            Order.new.customer.credit # error: private-call
            Order.last.buyer.orders.recent.take.margin # error: private-call
            Order.first(2).select(&:itself)
          end
        end`,
    },
    "concerns and macros": {
      "app/jobs/job.rb": `
        def go(order = Order.new)
          Order.new.discount # error: private-call
          Order.rates # error: private-call
          Order.currency = :eur # error: private-call
          Order.new.customer_name # error: private-call
          Order.new.paid! # error: private-call
          [Order.new.email, Order.limit, Order.new.currency, Order.open, Order.new.open?]
        end`,
    },
    "columns, known or not, stand in front of Kernel": {
      "lib/a.rb": "def go = [Order.new.format, Order.new.credit, Customer.new.test, Order.select(:id)]",
    },
    "a class of Rails other than the usual superclasses may have Kernel's names": {
      "lib/a.rb": `
        class Strict < ActionController::Parameters; end
        class Coder < ActiveRecord::Coders::YAMLColumn; end
        class Reader < ActiveRecord::FixtureSet::File; end
        def go = [Strict.new.require(:id), Coder.new(:a).load(""), Reader.open("a.yml")]
        def stop = Order.new.require(:id) # warning: likely-private-call`,
    },
    "try gives nil, and try! raises": { "lib/a.rb": "Order.new.try(:margin)\nOrder.new.try!(:margin) # error: private-call" },
    mailers: {
      "app/mailers/bill_mailer.rb": `
        class BillMailer < ActionMailer::Base
          def open = mail
          private def footer = ""
          def self.go
            BillMailer.open.deliver_now
            BillMailer.new.footer # error: private-call
          end
        end`,
    },
    "views, at their true position": {
      "app/views/orders/show.html.erb":
        "<h1>é</h1>\n<% if @order %>\n  <%= Order.first.margin # error: private-call %>\n  <%= @order.margin # warning: likely-private-call %>\n<% end -%>\n<%% 1.puts %><%# 1.puts %>",
      "app/views/orders/show.json.jbuilder": "json.margin Order.first.margin # error: private-call\njson.format 1",
    },
    RSpec: {
      "spec/order_spec.rb": `
        RSpec.describe Order do
          let(:order) { described_class.new }
          before { @customer = Customer.new }
          def helper = 1
          it "is hidden" do
            order.margin # error: private-call
            subject.margin # error: private-call
            described_class.rates # error: private-call
            @customer.credit # error: private-call
            expect { order.margin }.to raise_error(NoMethodError)
            order.send(:margin)
            "text".helper
            double(margin: 1).margin
          end
          context "stubbed" do
            subject { Customer.new }
            it { subject.credit } # error: private-call
            it "makes no finding" do
              allow(order).to receive(:discount).and_return(1)
              order.discount
            end
          end
        end`,
    },
    Minitest: {
      "test/order_test.rb": `
        class OrderTest < ActiveSupport::TestCase
          setup { @order = Order.new }
          test "hidden" do
            @order.margin # error: private-call
            assert_raises(NoMethodError) { @order.margin }
          end
        end
        class CustomerTest < Minitest::Test
          def setup = @customer = Customer.new
          def test_credit = @customer.credit # error: private-call
          def test_stub = Order.new.then { |order| order.stub(:discount, 1) { order.discount } }
        end`,
    },
  }),
)("without Rails installed: %s", (_, files) => {
  const { marked, found } = markedAndFound({ ...RAILS, ...files }, { missingGems: ["rails 7.2.4"] });
  expect(found).toEqual(marked);
});

test("a gem is read for its definitions and never reported in, and its patches count only where it can be loaded", () => {
  const gems = {
    "/gems/vault/lib/vault.rb": "class Vault\n  private def gold = 1\nend\nVault.new.gold",
    "/gems/opener/lib/opener.rb": "class Safe\n  public :code\nend",
  };
  const environment = {
    gems: ["vault", "opener"].map((name) => ({ name, requirePaths: [`/gems/${name}/lib`] })),
    bundledFeatures: ["opener"],
  };
  const errorsWith = (boot) =>
    markedAndFound(
      {
        ...gems,
        "lib/safe.rb": "class Safe\n  private def code = 1\nend\ndef a = Safe.new.code\ndef b = Vault.new.gold",
        "boot.rb": boot,
      },
      environment,
    ).found;
  expect(errorsWith("")).toEqual(["lib/safe.rb:4 error private-call", "lib/safe.rb:5 error private-call"]);
  expect(errorsWith('require "opener"')).toEqual(["lib/safe.rb:5 error private-call"]);
  expect(errorsWith("Bundler.require")).toEqual(["lib/safe.rb:5 error private-call"]);
});

test("a part of a gem that is required by itself is whole before its namespace mixes it in", () => {
  const { marked, found } = markedAndFound({
    "/gems/kit/lib/kit.rb": 'require_relative "kit/tools"\nmodule Kit\n  class Box\n    include Tools\n  end\nend',
    "/gems/kit/lib/kit/tools.rb": "module Kit\n  module Tools\n    private def pry_open = 1\n  end\nend",
    "main.rb": "Kit::Tools\ndef run = Kit::Box.new.pry_open # error: private-call",
  });
  expect(found).toEqual(marked);
});
