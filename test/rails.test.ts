import { expect, test } from "vitest";
import { inspectAt } from "../server/src/analysis/inspection";
import { markedAndFound, Sandbox } from "./support/analyse";

const MODELS = {
  "app/models/application_record.rb": "class ApplicationRecord < ActiveRecord::Base\nend",
  "app/models/order.rb": "class Order < ApplicationRecord\n  belongs_to :customer\n  private def margin = 1\nend",
  "app/models/quote.rb": "class Quote < ApplicationRecord\n  def margin = 2\nend",
  "app/models/customer.rb": "class Customer < ApplicationRecord\n  has_many :orders\n  private def credit = 0\nend",
  "app/controllers/application_controller.rb": "class ApplicationController < ActionController::Base\nend",
};

const ERROR = "# error: private-call";
const LIKELY = "# warning: likely-private-call";
const controller = (body) => ({
  "app/controllers/orders_controller.rb": `class OrdersController < ApplicationController\n${body}\nend`,
});

function expectMarks(files, environment?) {
  const { marked, found } = markedAndFound({ ...MODELS, ...files }, environment);
  expect(found).toEqual(marked);
  expect(marked).not.toEqual([]);
}

test.each(
  Object.entries({
    "a template has the variables of its own action": {
      ...controller("def show\n@record = Order.find(1)\nend\ndef edit\n@record = Quote.find(1)\nend"),
      "app/views/orders/show.html.erb": `<%= @record.margin ${ERROR} %>`,
      "app/views/orders/edit.html.erb": "<%= @record.margin %>",
    },
    "and of the filters that run for it": {
      ...controller(`before_action :find_order, only: :show
        before_action :find_quote, except: [:show]
        private
        def find_order = load_order
        def load_order = @record = Order.find(1)
        def find_quote = @record = Quote.find(1)`),
      "app/views/orders/show.html.erb": `<%= @record.margin ${ERROR} %>`,
      "app/views/orders/edit.html.erb": "<%= @record.margin %>",
    },
    "and of another action that renders it": {
      ...controller(`def show = @record = Order.find(1)
        def new = @record = Order.new
        def create
          @record = Quote.new
          respond_to { |format| format.html { render :new } }
        end`),
      "app/views/orders/show.html.erb": `<%= @record.margin ${ERROR} %>`,
      "app/views/orders/new.html.erb": "<%= @record.margin %>",
    },
    "a partial has the variables of the templates that render it, inside blocks too": {
      ...controller("def show = @order = Order.find(1)"),
      "app/views/orders/show.html.erb": '<%= render "shared/frame" %>',
      "app/views/shared/_frame.html.erb": '<%= render partial: "shared/total" %>',
      "app/views/shared/_total.html.erb": `<%= tag.div do %>\n<%= @order.margin ${ERROR} %>\n<% end %>`,
    },
    "locals, a collection and an object": {
      ...controller("def index = @orders = Order.all"),
      "app/views/orders/index.html.erb": `<%= render "short", sale: @orders.first %>
        <%= render partial: "long", locals: { sale: @orders.last } %>
        <%= render partial: "row", collection: @orders %>
        <%= render partial: "cell", collection: @orders, as: :entry %>
        <%= render partial: "card", object: @orders.first %>
        <%= render @orders %>`,
      "app/views/orders/_short.html.erb": `<%= sale.margin ${ERROR} %>`,
      "app/views/orders/_long.html.erb": `<%= local_assigns[:sale].margin ${ERROR} %>`,
      "app/views/orders/_row.html.erb": `<%= row.margin ${ERROR} %>`,
      "app/views/orders/_cell.html.erb": `<%= entry.margin ${ERROR} %>`,
      "app/views/orders/_card.html.erb": `<%= card.margin ${ERROR} %>`,
      "app/views/orders/_order.html.erb": `<%= order.margin ${ERROR} %>`,
    },
    "every render of a partial counts": {
      "app/views/orders/index.html.erb": `<%= render "mixed", sale: Order.first %>
        <%= render "open", sale: Order.first %>
        <%= render "default", sale: Quote.first %>
        <%= render "#{kind}_tab", sale: Quote.first %>
        <%= render "main_tab", sale: Order.first %>`,
      "app/views/quotes/index.html.erb": '<%= render "orders/mixed", sale: Quote.first %><%= render "orders/open", options %>',
      "app/views/orders/_mixed.html.erb": "<%= sale.margin %>",
      "app/views/orders/_open.html.erb": `<%= sale.margin ${LIKELY} %>`,
      "app/views/orders/_default.html.erb": "<% sale ||= Order.new %><%= sale.margin %>",
      "app/views/orders/_main_tab.html.erb": "<%= sale.margin %>",
    },
    "a bare name is looked for in the controller's folders, and in the format at hand": {
      ...controller("def index; end"),
      "app/controllers/quotes_controller.rb": "class QuotesController < ApplicationController\n def index; end\nend",
      "app/views/orders/index.html.erb": '<%= render "row", sale: Order.first %><%= render "card", sale: Order.first %>',
      "app/views/quotes/index.html.erb": '<%= render "row", sale: Quote.first %>',
      "app/views/orders/_row.html.erb": `<%= sale.margin ${ERROR} %>`,
      "app/views/application/_row.html.erb": "<%= sale.margin %>",
      "app/views/orders/_card.html.erb": `<%= sale.margin ${ERROR} %>`,
      "app/views/orders/_card.text.erb": "<%= sale.margin %>",
    },
    "an association follows the application's inflections": {
      "config/initializers/inflections.rb":
        'ActiveSupport::Inflector.inflections(:en) { |inflect| inflect.irregular "order", "orderen" }',
      "app/models/shop.rb": "class Shop < ApplicationRecord\n  has_many :orderen\nend",
      "lib/report.rb": `def report = Shop.first.orderen.first.margin ${ERROR}`,
    },
    "the defaults of strict locals": {
      "app/views/orders/index.html.erb": '<%= render "strict", sale: Quote.first %>',
      "app/views/orders/_strict.html.erb": `<%# locals: (sale: Order.new, buyer: Customer.new) -%>
        <%= sale.margin %>
        <%= buyer.credit ${ERROR} %>`,
    },
    "helpers and helper methods": {
      ...controller(`helper_method :buyer
        def show = helpers.secret ${ERROR}
        private def buyer = Customer.find(1)`),
      "app/helpers/orders_helper.rb": `module OrdersHelper
        def latest = Order.last
        def profit(sale) = sale.margin ${ERROR}
        private def secret = 1
      end`,
      "app/views/orders/show.html.erb": `<%= secret %><%= profit(latest) %>
        <%= latest.margin ${ERROR} %>
        <%= buyer.credit ${ERROR} %>`,
      "spec/helpers/orders_helper_spec.rb": `RSpec.describe OrdersHelper do
        it { helper.secret } ${ERROR}
        it { helper.latest.margin } ${ERROR}
      end`,
    },
    "a mailer's templates": {
      "app/mailers/order_mailer.rb": "class OrderMailer < ActionMailer::Base\n  def receipt(id) = @order = Order.find(id)\nend",
      "app/views/order_mailer/receipt.text.erb": `<%= @order.margin ${ERROR} %>`,
    },
    factories: {
      "spec/factories.rb": `FactoryBot.define do
        factory :order, aliases: [:sale] do
          factory(:rush_order) { }
          factory :offer, class: "Quote"
        end
        factory :buyer, class: Customer
        factory :old_order, parent: :order
        factory(:customer) { initialize_with { Quote.new } }
      end`,
      "spec/order_spec.rb": `RSpec.describe Order do
        let(:order) { create(:order) }
        it { order.margin } ${ERROR}
        it { build(:sale).margin } ${ERROR}
        it { FactoryBot.build_stubbed(:rush_order).margin } ${ERROR}
        it { create_list(:old_order, 2).first.margin } ${ERROR}
        it { create(:buyer).credit } ${ERROR}
        it { create(:offer).margin }
        it { create(:customer).margin }
      end`,
    },
    "the helpers that RSpec is configured to include": {
      "spec/support/sales.rb": "module Sales\n  def sell = Order.create!\nend\nRSpec.configure { |config| config.include Sales }",
      "spec/order_spec.rb": `RSpec.describe Order do\n  it { sell.margin } ${ERROR}\nend`,
    },
    fixtures: {
      "test/order_test.rb": `class OrderTest < ActiveSupport::TestCase
        test "margins" do
          orders(:first).margin ${ERROR}
          orders(:first, :second).each(&:margin) ${ERROR}
          quotes(:first).margin
        end
      end`,
    },
    "what keeps a record's class": {
      "app/models/shop.rb": `class Shop < ApplicationRecord
        has_many :orders do
          def newest = Order.last
        end
        scope :busy, -> { all }
        def self.head_order = Order.first
        alias plain_reload reload
        def reload(*) = plain_reload(*)
        private def rent = 1
      end`,
      "lib/report.rb": `def report
        Shop.first.orders.where(paid: true).newest.margin ${ERROR}
        Shop.busy.head_order.margin ${ERROR}
        Shop.busy.first.reload.increment!(:visits).rent ${ERROR}
        Shop.first.orders.map { |order| order.customer }.last.credit ${ERROR}
        Quote.first.becomes(Order).margin ${ERROR}
      end`,
    },
    "a patch to a class of Rails, which is absent, is not all of that class": {
      "config/initializers/patches.rb": "module ActiveRecord\n  class Relation\n    undef open\n  end\nend",
      "lib/report.rb": `def report\n Order.all.open\n Customer.first.orders.open\n Order.all.first.margin ${ERROR}\nend`,
    },
    "one record where a relation was meant": {
      "lib/report.rb": `def report(params)
        Order.find_by(paid: true)&.select(:id) ${LIKELY}
        Order.where(paid: true).select(:id)
        Order.find(params[:ids]).select { |order| order }
        Order.first.format
      end`,
    },
    "a variable that no action sets": {
      ...controller("def index = @orders = Order.all"),
      "app/views/orders/index.html.erb": `<%= @order.select { |each| each } ${LIKELY} %>\n<%= @tags.select(&:new?) if @tags %>`,
    },
    "a method that may never be mixed in, in front of Rails's": {
      "lib/acts.rb": `module Acts
        module Cached
          private def reload = super
        end
        def acts_as(kind) = include(Cached)
      end
      ApplicationRecord.extend(Acts)
      def report
        Order.first.reload
        Order.first.margin ${ERROR}
      end`,
    },
  }),
)("%s", (_, files) => expectMarks(files));

test("an edit of a controller reaches its template", () => {
  const path = "app/controllers/orders_controller.rb";
  const sandbox = new Sandbox({
    ...MODELS,
    ...controller("def show\n@record = Order.find(1)\nend"),
    "app/views/orders/show.html.erb": "<%= @record.margin %>",
  });
  expect(sandbox.findings().map(({ rule }) => rule)).toEqual(["private-call"]);
  sandbox.write(path, sandbox.texts.get(path).replace("Order.find", "Quote.find"));
  expect(sandbox.findings()).toEqual([]);
});

test("the owners of a helper and of an association", () => {
  const template = "<%= price(Customer.first.orders) %>";
  const { analysis } = new Sandbox({
    ...MODELS,
    "app/helpers/orders_helper.rb": "module OrdersHelper\n  def price(order) = 1\nend",
    "app/views/orders/show.html.erb": template,
  });
  const ownerOf = (name) =>
    inspectAt(analysis, "app/views/orders/show.html.erb", template.indexOf(name)).walks[0].entries[0].owner.label;
  expect([ownerOf("price"), ownerOf("orders")]).toEqual(["OrdersHelper", "Customer::GeneratedAssociationMethods"]);
});

test.each([
  [
    "PostgreSQL",
    `CREATE TABLE public.orders (
      id bigint NOT NULL, -- the key, (first
      "format" character varying(20) DEFAULT 'a, b)'::character varying,
      total numeric(8,2),
      tags text[],
      CONSTRAINT positive CHECK ((total > (0)::numeric))
    );`,
  ],
  [
    "MySQL",
    "CREATE TABLE `orders` (\r\n`id` bigint NOT NULL,\r\n`format` varchar(20) COMMENT 'it''s, short',\r\n`total` decimal(8,2),\r\n`tags` json,\r\nPRIMARY KEY (`id`),\r\nKEY `by_total` (`total`)\r\n) ENGINE=InnoDB;",
  ],
  [
    "SQLite",
    'CREATE TABLE IF NOT EXISTS "orders" ("id" integer PRIMARY KEY, "format" varchar, "total" decimal(8,2), "tags" json);',
  ],
])("the columns of a structure.sql by %s", (_, sql) => {
  const calls = ["format.puts", "total.format", "tags.format"].map((call, at) => `Order.first.${call} ${at === 0 ? ERROR : ""}`);
  expectMarks({ "db/structure.sql": sql, "lib/report.rb": `def report\n${calls.join("\n")}\nOrder.first.open ${LIKELY}\nend` });
});

test.each([
  ["Rails' own is not replayed", "ActiveModel::Validations", "/gems/activemodel/lib/validations.rb", ""],
  ["another gem's is", "Strict", "/gems/strict/lib/strict.rb", ERROR],
  ["the project's is", "Strict", "lib/strict.rb", ERROR],
])("`validates_presence_of`: %s", (_, owner, path, mark) => {
  expectMarks({
    [path]: `module ${owner.replace("::", "; module ")}\ndef validates_presence_of(name) = private(name)\n${"end\n".repeat(owner.split("::").length)}`,
    "form.rb": `class Form\nextend ${owner}\ndef title = 1\nvalidates_presence_of :title\nend
      def show = Form.new.title ${mark}\ndef total = Order.new.margin ${ERROR}`,
  });
});

test("a bare partial is looked for in the controller's folders, and not beside the template that renders it", () => {
  expectMarks({
    ...controller("def show = @order = Order.new"),
    "app/views/orders/show.html.erb": '<%= render "shared/box", thing: @order %>',
    "app/views/shared/_box.html.erb": '<%= render "row", item: thing %>',
    "app/views/orders/_row.html.erb": `<%= item.margin ${ERROR} %>`,
    "app/views/shared/_row.html.erb": "<%= item.margin %>",
  });
});
