import { execFileSync } from "node:child_process";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { expect, test } from "vitest";
import { Client } from "../support/client";
import { folderWith, writeFiles } from "../support/folders";

// It needs Bundler, and installs Rails into GEMS. `SHOW=1` lists each disagreement.

const GEMS = process.env.GEMS ?? join(tmpdir(), "ruby-visibility-rails");

const GEM_SOURCE = /^http.*/m.exec(execFileSync("gem", ["sources"], { encoding: "utf8" }))[0];

const APPLICATION = {
  Gemfile: `source "${GEM_SOURCE}"\ngem "rails", "~> ${process.env.RAILS ?? "7.2.0"}"\ngem "sqlite3"\n`,
  ".bundle/config": `BUNDLE_PATH: "${GEMS}"\n`,
  "config/application.rb": `require "bundler/setup"
require "rails"
require "active_record/railtie"
require "action_controller/railtie"
require "action_view/railtie"

module Shop
  class Application < Rails::Application
    config.load_defaults Rails::VERSION::STRING.to_f
    config.eager_load = false
    config.secret_key_base = "only for this test"
  end
end
`,
  "config/environment.rb": 'require_relative "application"\nRails.application.initialize!\n',
  "config/routes.rb": "Rails.application.routes.draw { resources :orders }\n",
  "config/database.yml": 'development: { adapter: sqlite3, database: ":memory:" }\n',
  "db/schema.rb": `ActiveRecord::Schema.define(version: 1) do
  create_table("customers") { |t| t.string "name" }
  create_table("items") { |t| t.integer "order_id" }
  create_table "orders" do |t|
    t.integer "customer_id"
    t.integer "status"
    t.string "note"
  end
end
`,
  "app/models/application_record.rb": "class ApplicationRecord < ActiveRecord::Base\n  primary_abstract_class\nend\n",
  "app/models/customer.rb": "class Customer < ApplicationRecord\nend\n",
  "app/models/item.rb": "class Item < ApplicationRecord\nend\n",
  "app/models/order.rb": `class Order < ApplicationRecord
  belongs_to :customer
  has_many :items
  enum :status, [:placed, :shipped]
  scope :recent, -> { order(:id) }
end
`,
  "app/controllers/application_controller.rb":
    "class ApplicationController < ActionController::Base\n  helper_method :shopper\n\n  def shopper = nil\nend\n",
  "app/controllers/orders_controller.rb": "class OrdersController < ApplicationController\n  def show = nil\nend\n",
  "app/helpers/orders_helper.rb": "module OrdersHelper\n  def price(cents) = cents / 100\nend\n",
};

/** For each object, a file that calls each of its methods on a line of its own, after so many lines. */
const PROBES = {
  record: ["app/models/probes/record.rb", "class Order\ndef probe\n", "end\nend\n"],
  model: ["app/models/probes/model.rb", "class Order\ndef self.probe\n", "end\nend\n"],
  controller: ["app/controllers/probes/controller.rb", "class OrdersController\ndef probe\n", "end\nend\n"],
  view: ["app/views/orders/show.html.erb", "<%\n\n", "%>\n"],
};

test("Ruby agrees with the owners that hover names, for what Rails gives a model, a controller and a view", async () => {
  const folder = folderWith(APPLICATION);
  execFileSync("bundle", ["install", "--quiet"], { cwd: folder });
  const owners = JSON.parse(
    execFileSync("ruby", ["-W0", resolve("test/reflection/booted.rb")], { cwd: folder, maxBuffer: 2 ** 28 }),
  );
  const textOf = (object) => {
    const [, head, foot] = PROBES[object];
    return (
      head +
      Object.keys(owners[object])
        .map((name) => `self.${name}\n`)
        .join("") +
      foot
    );
  };
  writeFiles(folder, Object.fromEntries(Object.keys(PROBES).map((object) => [PROBES[object][0], textOf(object)])));
  const client = new Client(folder);
  await client.start({ textDocument: { hover: { contentFormat: ["markdown"] } } });
  await client.pull(PROBES.record[0]);

  const all = { methods: 0, named: 0, agreed: 0 };
  for (const [object, [path]] of Object.entries(PROBES)) {
    const tally = { methods: 0, named: 0, agreed: 0 };
    for (const [index, [name, owner]] of Object.entries(owners[object]).entries()) {
      const text = (await client.askAt("hover", path, index + 2, "self.".length))?.contents.value ?? "";
      const [, label, side] = /^\*\*\w+\*\* `([^`(]+)([#.])/.exec(text) ?? [];
      const named = /Not proven|may be any/.test(text) ? undefined : label && (side === "." ? `#<Class:${label}>` : label);
      const agrees = named === (owner ?? "an anonymous module");
      for (const each of [tally, all]) {
        each.methods++;
        each.named += Number(named !== undefined);
        each.agreed += Number(agrees);
      }
      if (!agrees && process.env.SHOW)
        process.stdout.write(`${object} ${name}: ${owner}, and we say ${named ?? `? ${text.split("\n").at(-1)}`}\n`);
    }
    console.log(object, tally);
  }
  console.log(`hover names ${all.named} of ${all.methods} owners without a hedge, and Ruby agrees with ${all.agreed}`);
  expect(all.agreed / all.named).toBeGreaterThanOrEqual(0.99);
  expect(all.named / all.methods).toBeGreaterThan(0.5);
});
