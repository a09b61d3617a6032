import { describe, expect, test } from "vitest";
import { inspectAt } from "../server/src/analysis/inspection";
import { definitionsNamedBy } from "../server/src/analysis/navigation";
import { Sandbox } from "./support/analyse";
import { expectMarks } from "./support/changes";
import { Client } from "./support/client";
import { folderWith } from "./support/folders";

const controller = (name, body) => `class ${name}Controller < ApplicationController\n${body}\nend\n`;
const FILTER = "helper_method :filter_params\ndef index = filter_params\ndef filter_params = {}";

const SHOP = {
  Gemfile: "",
  "config/application.rb": "",
  "config/routes.rb": "Rails.application.routes.draw do\n  resources :items\n  resources :vendors\nend\n",
  "bin/setup": '#!/usr/bin/env ruby\nrequire "fileutils"\ninclude FileUtils\n',
  "db/schema.rb": `ActiveRecord::Schema[7.2].define(version: 1) do
  create_table("kits") { |t| t.string "name" }
  create_table("items") { |t| t.string "name" }
  create_table("vendors") { |t| t.string "name" }
end
`,
  "app/models/item.rb": `class Item < ActiveRecord::Base
  scope :alphabetized, -> { order(:name) }
  belongs_to :vendor
  include Tracked
  include Audited if ENV["AUDIT"]
  def deactivate! = 1
end
`,
  "app/models/mixins.rb": "module Tracked; end\nmodule Audited; include Tracked; end\n",
  "app/models/kit.rb": "class Kit < Item\nend\n",
  "app/models/vendor.rb": "class Vendor < ActiveRecord::Base\n  has_many :items\n  def deactivate! = 2\nend\n",
  "app/models/current.rb":
    "class Current < ActiveSupport::CurrentAttributes\n  attribute :vendor\n  delegate :items, to: :vendor\nend\n",
  "app/controllers/application_controller.rb":
    "class ApplicationController < ActionController::Base\n  helper_method :current_vendor\n  before_action { Current.vendor = current_vendor }\n  def current_vendor = Vendor.find(1)\nend\n",
  "app/controllers/items_controller.rb": controller("Items", `${FILTER}\ndef show = items_path`),
  "app/controllers/vendors_controller.rb": controller(
    "Vendors",
    `${FILTER}\nhelper_method :current_vendor\ndef current_vendor = Vendor.new`,
  ),
  "app/views/items/index.html.erb": '<%= filter_params %>\n<%= current_vendor.items.alphabetized %>\n<%= render "row" %>\n',
  "app/views/items/_row.html.erb": "<%= filter_params %>\n",
  "app/views/vendors/index.html.erb": "<%= filter_params %>\n",
  "lib/tasks.rb": "Kit.first.name\nCurrent.items.alphabetized\nItem.first.vendor\nItem.first.deactivate!\n",
  "lib/closing.rb": "def close(vendor) = vendor.deactivate!\n",
  "app/views/items/show.json.jbuilder": "json.extract! @item, :name\n",
  "spec/item_spec.rb": "RSpec.describe Item do\n  let(:hammer) { Item.new }\n  it { hammer }\nend\n",
};

async function editor() {
  const client = new Client(folderWith(SHOP));
  await client.start({ textDocument: { hover: { contentFormat: ["markdown"] } } });
  await client.pull("lib/tasks.rb");
  const ask = (method, path, word, context = undefined) => {
    const before = SHOP[path].slice(0, SHOP[path].indexOf(word) + 1).split("\n");
    return client.askAt(method, path, before.length - 1, before.at(-1).length, context);
  };
  const lines = (places) => places.map(({ uri, range }) => `${uri.replace(`${client.uri("")}/`, "")}:${range.start.line + 1}`);
  return {
    client,
    ask,
    hover: async (path, word) => (await ask("hover", path, word))?.contents.value,
    definition: async (path, word) => lines(await ask("definition", path, word)),
    references: async (path, word) => lines(await ask("references", path, word, { includeDeclaration: false })),
  };
}

describe("in the editor", () => {
  test.each([
    ["app/models/item.rb", "alphabetized", "`Item.alphabetized", ["app/views/items/index.html.erb:2", "lib/tasks.rb:2"]],
    ["app/models/item.rb", "vendor", "#vendor", ["lib/tasks.rb:3"]],
    ["spec/item_spec.rb", "hammer", "#hammer", ["spec/item_spec.rb:3"]],
  ])("the name in a macro has a hover and its callers: %s %s", async (path, word, label, callers) => {
    const { hover, references } = await editor();
    expect(await hover(path, word)).toContain(label);
    expect(await references(path, word)).toEqual(callers);
  });

  test("a view and its partials have their own controller's helper methods", async () => {
    const { definition, references } = await editor();
    expect(await definition("app/views/items/index.html.erb", "current_vendor")).toEqual([
      "app/controllers/application_controller.rb:4",
    ]);
    expect(await references("app/controllers/items_controller.rb", "filter_params = {}")).toEqual([
      "app/controllers/items_controller.rb:3",
      "app/views/items/_row.html.erb:1",
      "app/views/items/index.html.erb:1",
    ]);
  });

  test("references leave out a call that looks like another class's", async () => {
    expect(await (await editor()).references("app/models/item.rb", "deactivate!")).toEqual(["lib/tasks.rb:4"]);
  });

  test("a subclass reads its parent's table", async () => {
    expect(await (await editor()).definition("lib/tasks.rb", "name")).toEqual(["db/schema.rb:3"]);
  });

  test("a route helper leads to its line, and overrides nothing", async () => {
    const { definition, hover } = await editor();
    expect(await definition("app/controllers/items_controller.rb", "items_path")).toEqual(["config/routes.rb:2"]);
    expect(await hover("app/controllers/items_controller.rb", "items_path")).not.toContain("overrides");
  });

  test("`json` is Jbuilder's", async () => {
    expect(await (await editor()).hover("app/views/items/show.json.jbuilder", "extract!")).toContain(
      "Jbuilder's, which is not installed",
    );
  });

  test("supertypes are Ruby's ancestors, each once, with a doubtful one marked", async () => {
    const { ask, client } = await editor();
    const [item] = await ask("prepareTypeHierarchy", "app/models/item.rb", "Item");
    const { result } = await client.ask("typeHierarchy/supertypes", { item });
    expect(result.map(({ name, detail }) => (detail ? `${name} (${detail})` : name))).toEqual([
      "Audited (only under a condition)",
      "Tracked",
      "Item::GeneratedAssociationMethods",
      "Item::GeneratedAttributeMethods",
      "ActiveRecord::Base (not found)",
      "Object (Ruby's own)",
      "Kernel (Ruby's own)",
      "BasicObject (Ruby's own)",
    ]);
  });
});

test("the methods that Kaminari and shoulda-matchers add have their owners", () => {
  const gem = (name) => ({ name, version: "1.0", requirePaths: [`/gems/${name}/lib`] });
  const sandbox = new Sandbox(
    {
      "/gems/kaminari/lib/kaminari.rb": "module Kaminari\n  module ActiveRecordModelExtension; end\nend",
      "/gems/records/lib/active_record.rb": "module ActiveRecord\n  class Base; end\n  class Relation; end\nend",
      "/gems/shoulda/lib/shoulda.rb":
        "module Shoulda\n  module Matchers\n    module ActiveRecord\n      def belong_to(name) = name\n    end\n  end\nend",
      "app/models/item.rb":
        'require "active_record"\nclass Item < ActiveRecord::Base\n  def self.listed = where(id: 1).page(1)\nend',
      "spec/models/item_spec.rb": 'require "shoulda"\nRSpec.describe(Item) { it { belong_to(:vendor) } }',
    },
    { gems: ["kaminari", "records", "shoulda"].map(gem) },
  );
  const ownerAt = (path, word) =>
    definitionsNamedBy(inspectAt(sandbox.analysis, path, sandbox.texts.get(path).indexOf(word))).map(({ owner }) => owner.label);
  expect(ownerAt("app/models/item.rb", "page")).toEqual(["#<Class:Item>"]);
  expect(ownerAt("spec/models/item_spec.rb", "belong_to")).toEqual(["Shoulda::Matchers::ActiveRecord"]);
});

test.each([
  ["devise :invitable, :recoverable", "", []],
  ["devise :recoverable, :invitable", "", []],
  ["devise :recoverable, :invitable", ", insert_at: 0", ["protected-call"]],
])("Devise includes its modules in its own order: %s%s", (macro, options, rules) => {
  const gem = `module Devise
  module Models
    module Authenticatable; end
    module Recoverable; protected def clear_token = 1; end
    module Invitable; def clear_token = 2; end
  end
end
Devise.add_module :invitable${options}`;
  const sandbox = new Sandbox(
    { "/gems/devise/lib/devise.rb": gem, "main.rb": `require "devise"\nclass User\n  ${macro}\nend\nUser.new.clear_token` },
    { gems: [{ name: "devise", version: "1.0", requirePaths: ["/gems/devise/lib"] }] },
  );
  expect(sandbox.findings(["main.rb"]).map(({ rule }) => rule)).toEqual(rules);
});

test("the helpers that Devise computes leave a removed route an error", () => {
  const gem = `module Devise
  module Controllers
    module UrlHelpers
      def self.generate_helpers!(names = ENV.keys) = names.each { |name| define_method("#{name}_path") { 1 } }
      generate_helpers!
    end
  end
end`;
  expectMarks(
    {
      "/gems/devise/lib/devise.rb": gem,
      "config/routes.rb": "Rails.application.routes.draw do\n«resources :items|»\nend",
      "app/controllers/pages_controller.rb": `require "devise"
class PagesController < ActionController::Base
  include Devise::Controllers::UrlHelpers
  def show = items_path # error: removed-method
end`,
    },
    { gems: [{ name: "devise", version: "1.0", requirePaths: ["/gems/devise/lib"] }] },
  );
});
