import { execFileSync } from "node:child_process";
import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { check, commitAll, git, run, writeFiles } from "../support/folders";

const ORDER = `class Order < ApplicationRecord
  scope :paid, -> { where(paid: true) }

  def margin = 1
  def summary = Nokogiri::HTML5.fragment("<p>#{total}</p>").at_css("p").text

  private

  def secret = 2
end
`;

const APPLICATION = {
  "config/application.rb":
    'require "rails"\nrequire "active_record/railtie"\nrequire "action_controller/railtie"\nBundler.require\nmodule Shop\n  class Application < Rails::Application; end\nend\n',
  "config/routes.rb": "Rails.application.routes.draw do\n  resources :orders, only: :index\nend\n",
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
  const gems = { railties: "~> 7.2.0", activerecord: "~> 7.2.0", "rspec-rails": "~> 7.1", nokogiri: "~> 1.18.0" };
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
  expect(explained("spec/order_spec.rb:4:8")).not.toContain("was not found");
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
