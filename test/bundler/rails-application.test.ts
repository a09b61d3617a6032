import { execFileSync } from "node:child_process";
import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { check, commitAll, git, run, writeFiles } from "../support/folders";
import { callsFoundIn, TEMPLATES } from "../support/templates";

const ORDER = `class Order < ApplicationRecord
  scope :paid, -> { where(paid: true) }

  def margin = 1
  def summary = Nokogiri::HTML5.fragment("<p>#{total}</p>").at_css("p").text

  private

  def secret = 2
end
`;

const ROUTES = `Rails.application.routes.draw do
  root "orders#index"
  concern(:noted) { resources :notes, only: %i[index show] }
  resources :orders, concerns: :noted do
    member { post :refund }
    collection { get "by-day" }
    get :preview, on: :new
    get "receipt"
    resource :address, except: :new do
      get :map
    end
    resources :items, shallow: true
  end
  resources :sheep, :people, only: %i[index edit]
  resources :photos, as: "images", only: :show
  namespace :admin do
    root to: "orders#index"
    resource :account, only: :create
    get "reports/daily"
    get "u/:id" => "users#show", as: :user
  end
  scope "/v2", as: "next", module: "api" do
    resources :orders, only: :new
  end
  get "/about/team" => "pages#team"
  get "feed.rss" => "pages#feed"
  direct(:home) { "/" }
end
`;

const APPLICATION = {
  "config/application.rb":
    'require "rails"\nrequire "active_record/railtie"\nrequire "action_controller/railtie"\nBundler.require\nmodule Shop\n  class Application < Rails::Application; end\nend\n',
  "config/routes.rb": ROUTES,
  "db/schema.rb":
    'ActiveRecord::Schema[7.2].define(version: 1) do\n  create_table "orders" do |t|\n    t.integer "total"\n    t.boolean "paid"\n  end\nend\n',
  "app/models/application_record.rb": "class ApplicationRecord < ActiveRecord::Base\n  primary_abstract_class\nend\n",
  "app/models/order.rb": ORDER,
  "app/controllers/orders_controller.rb":
    "class OrdersController < ActionController::Base\n  def index\n    @orders = Order.paid.load\n  end\nend\n",
  "app/views/orders/index.html.erb": "<% @orders.each do |order| %>\n  <%= order.margin %>\n<% end %>\n",
  "spec/order_spec.rb":
    'require "rspec/rails"\nRSpec.describe Order do\n  let(:order) { Order.new }\n  it { expect(order.margin).to eq(1) }\nend\n',
};

const app = realpathSync(mkdtempSync(join(tmpdir(), "ruby-visibility-test-")));
const cached = ["--cache-dir", join(app, "tmp/cache")];
afterAll(() => rmSync(app, { recursive: true, force: true }));

beforeAll(() => {
  // The machine's own source of gems, whichever that is.
  const source = execFileSync("ruby", ["-e", "print Gem.sources.first.uri"], { encoding: "utf8" });
  const gems = {
    railties: "~> 7.2.0",
    activerecord: "~> 7.2.0",
    "rspec-rails": "~> 7.1",
    nokogiri: "~> 1.18.0",
    haml: "~> 6.3",
    slim: "~> 5.2",
  };
  writeFiles(app, {
    ...APPLICATION,
    ".gitignore": "vendor\ntmp\n",
    ".bundle/config": '---\nBUNDLE_PATH: "vendor/bundle"\n',
    ".ruby-version": execFileSync("ruby", ["-e", "print RUBY_VERSION"]),
    Gemfile: [`source "${source}"`, ...Object.entries(gems).map(([name, version]) => `gem "${name}", "${version}"`)].join("\n"),
  });
  execFileSync("bundle", ["install", "--quiet", "--jobs", "4"], { cwd: app });
});

test("a Rails application on real gems is quiet: plain, with --since and with --gems", () => {
  commitAll(app);
  for (const flags of [[], ["--since", "HEAD"], ["--gems"]])
    expect(check(app, [...cached, ...flags]), String(flags)).toMatchObject({ status: 0, found: [], stderr: "" });
});

test("a query and an example run on the installed classes", () => {
  const explained = (place) => run(app, ["explain", place, ...cached]).stdout;
  expect(explained("app/controllers/orders_controller.rb:3:26")).toContain("Its owner is ActiveRecord::Relation,");
  expect(explained("spec/order_spec.rb:4:8")).toContain("Its owner is RSpec::Matchers,");
  expect(explained("app/models/order.rb:5:50")).toContain("defined at db/schema.rb:3");
});

const inBundle = (code, input = "") =>
  execFileSync("bundle", ["exec", "ruby", "-e", code], { cwd: app, input, encoding: "utf8" }).split("\n").filter(Boolean).sort();

test("the route helpers are those that Rails makes", () => {
  const made = inBundle(`require "logger"; require "action_controller"; routes = ActionDispatch::Routing::RouteSet.new
    eval(File.read("config/routes.rb").sub("Rails.application.", ""))
    puts routes.named_routes.helper_names`);
  const { methods } = JSON.parse(run(app, ["methods", "OrdersController", "--inherited", "--format", "json", ...cached]).stdout);
  expect(methods.flatMap(({ name, owner }) => (/^the (?:route|URL) helpers$/.test(owner) ? name : [])).sort()).toEqual(made);
});

test.each([
  ["haml", "Haml::Engine"],
  ["slim", "Slim::Engine"],
])("the calls found in %s are those that its gem compiles", (language, engine) => {
  const compiled = inBundle(
    `require "${language}"
    visit = ->(node) { puts node.children[0] if node.type in :VCALL | :FCALL; node.children.grep(node.class).each(&visit) }
    visit.(RubyVM::AbstractSyntaxTree.parse(${engine}.new.call($stdin.read)))`,
    TEMPLATES[language],
  );
  expect(callsFoundIn(language)).toEqual([...new Set(compiled.filter((name) => /^[ct]\d+$/.test(name)))]);
});

test("and its real faults are reported", () => {
  commitAll(app);
  writeFiles(app, {
    "app/models/order.rb": ORDER.replace("def margin", "private def margin"),
    "lib/a.rb": "Order.first.secret\n",
  });
  const { found } = check(app, [...cached, "--since", "HEAD"]);
  git(app, "stash", "--include-untracked");
  expect(found).toEqual([
    "app/views/orders/index.html.erb:2:13 private-call",
    "lib/a.rb:1:13 private-call",
    "spec/order_spec.rb:4:21 private-call",
  ]);
});
