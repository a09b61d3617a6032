import { expect, test } from "vitest";
import { expectMarks } from "./support/changes";
import { check, commitAll, folderWith, run, writeFiles } from "./support/folders";

const GONE = "# error: removed-method";
const schema = (tables) => ({ "db/schema.rb": `ActiveRecord::Schema[7.2].define(version: 1) do\n${tables}\nend\n` });
const NOTES = schema('create_table("notes") { |t| t.string "title" }');
const note = (body, use) => ({
  ...NOTES,
  "app/models/note.rb": `class Note < ActiveRecord::Base\n${body}\nend`,
  "lib/use.rb": use,
});
const routes = (lines, use) => ({
  "config/routes.rb": `Rails.application.routes.draw do\nroot "pages#show"\n${lines}\nend`,
  "app/controllers/pages_controller.rb": `class PagesController < ActionController::Base\ndef show\n${use}\nend\nend`,
});
const job = (body, use) => ({ "app/jobs/sync_job.rb": `class SyncJob < ActiveJob::Base\n${body}\nend`, "lib/use.rb": use });
const heading = (name, text) => ({
  "app/helpers/application_helper.rb": "module ApplicationHelper\n«def heading = 1|»\nend",
  [`app/views/pages/_a.html.${name}`]: text,
});

// What Rails makes of each macro is held against Rails in test/rails. These are about what a change then breaks.
test.each([
  ["a dynamic finder", note("«def self.find_by_title(text) = 1|»", 'Note.find_by_title("a")')],
  [
    "but not of what is no column",
    note("«def self.find_by_mood(text) = 1|»", 'Note.find_by_mood("a") # warning: likely-removed-method'),
  ],
  ["an accessor that a validation makes", note("«attr_accessor :terms|»\nvalidates :terms, acceptance: true", "Note.new.terms")],
  ["an enum that keeps its labels", note("enum :role, «%i[a owner]|%w[a owner].index_by(&:to_sym)»", "Note.new.owner?")],
  ["and one that loses a label", note("enum :role, «%i[a owner]|%w[a].index_by(&:to_sym)»", `Note.new.owner? ${GONE}`)],
  ["a state", note("aasm do\nstate :draft«, :live|»\nevent :go\nend", `Note.new.may_go?\nNote.new.live? ${GONE}`)],
  ["a paper trail", note("«has_paper_trail|»", `Note.new.versions ${GONE}`)],
  [
    "a slot",
    {
      "app/components/card.rb": "class Card < ViewComponent::Base\nrenders_many :«rows|lines»\nend",
      "lib/use.rb": "Card.new.with_row # warning: likely-removed-method",
    },
  ],
  [
    "a column of the table that the model reads, and no other",
    {
      ...schema(
        'create_table("users") { |t| t.string "«nick|x»" }\ncreate_table("admin_users") { |t| t.string "nick", "«rank|y»" }',
      ),
      "app/models/admin.rb": 'module Admin\ndef self.table_name_prefix = "admin_"\nclass User < ActiveRecord::Base; end\nend',
      "lib/use.rb": `Admin::User.new.nick\nAdmin::User.new.rank ${GONE}`,
    },
  ],
  [
    "a line of a table that is not understood",
    {
      ...note("", "Note.new.title # warning: likely-removed-method"),
      ...schema('create_table("notes") do |t|\n«t.string "title"|names.each { t.string _1 }»\nend'),
    },
  ],
  [
    "a column that a table inherits",
    {
      "db/structure.sql":
        "CREATE TABLE public.events (\n  at date\n);\nCREATE TABLE public.clicks (\n«  at date,\n|»  url text\n)«|\nINHERITS (public.events)»;\n",
      "app/models/click.rb": "class Click < ActiveRecord::Base\nend\nClick.new.at",
    },
  ],
  [
    "options that are computed",
    routes('get "a", to: "pages#show", «as: :about|**settings»', "about_path # warning: likely-removed-method"),
  ],
  [
    "a column whose accent is a mark of its own",
    {
      "db/structure.sql": 'CREATE TABLE notes (\n«  "cafe\u0301s" text,\n|»  url text\n);\n',
      "app/models/note.rb": `class Note < ActiveRecord::Base\nend\nNote.new.cafe\u0301s ${GONE}`,
    },
  ],
  ["a route beside Devise's", routes("devise_for :users\n«resources :users|»", `edit_user_path ${GONE}`)],
  [
    "a route of Doorkeeper's",
    routes(
      "use_doorkeeper «|{ skip_controllers :applications }»",
      "oauth_token_path\noauth_applications_path # warning: likely-removed-method",
    ),
  ],
  [
    "what Active Support gives every object",
    { "config/application.rb": "", "lib/money.rb": "class Money\n«def blank? = false|»\nend\nMoney.new.blank?" },
  ],
  [
    "a job whose callback adds an argument",
    job("«|before_perform { arguments << 2 }»\ndef perform(id«|, zone») = 1", "SyncJob.perform_now(1)"),
  ],
  [
    "and one that only reads them",
    job(
      "before_perform { log(arguments.first) }\ndef perform(id«|, zone») = 1",
      "SyncJob.perform_now(1) # error: wrong-arguments",
    ),
  ],
  ["strict locals in Haml", heading("haml", "«|-# locals: (heading: 1)»\n%h1= heading")],
  ["in Slim", heading("slim", "«|/# locals: (heading: 1)»\nh1 = heading")],
  ["behind a space in ERB", heading("erb", "«|<% # locals: (heading: 1) %>»\n<%= heading %>")],
  [
    "a matcher that calls another predicate, or none",
    {
      "lib/store.rb": "class Store\ndef «exist|exists»? = true\n«def stale? = true|»\nend",
      "spec/store_spec.rb":
        "«|RSpec::Matchers.define(:be_stale) { match { true } }»\nRSpec.describe Store do\nit { expect(Store.new).to be_exist }\nit { expect(Store.new).to be_stale }\nend",
    },
  ],
])("%s", (_, files) => void expectMarks(files));

test("a gem's wrapper, which may be put in front of any job, changes no parameters", () => {
  const gem = "module Watch\ndef perform(*args, **options) = super\nend\ndef watch(name) = Object.const_get(name).prepend(Watch)";
  expectMarks({ ...job("def perform(id) = 1", "«|SyncJob.perform_later(1, 2)» # error: wrong-arguments"), "lib/watch.rb": gem });
});

test("`perform_later` is a caller of `perform`", () => {
  const folder = folderWith(job("def perform(id) = 1", "SyncJob.perform_later(1)"));
  expect(run(folder, ["callers", "SyncJob#perform"]).stdout).toContain("lib/use.rb:1:");
});

test.each([
  ["app/views/pages/about.html", "", []],
  ["app/themes/blue/pages/about.html.erb", "", []],
  ["app/views/pages/other.html", "def action_missing(_) = 1", []],
  ["app/views/pages/other.html", "", ["config/routes.rb:1:51 removed-method"]],
])("a route needs no method where %s or %s answers", (template, rest, found) => {
  const pages = (body) => ({
    "app/controllers/pages_controller.rb": `class PagesController < ActionController::Base\n${body}\n${rest}\nend\n`,
  });
  const folder = commitAll(
    folderWith({
      Gemfile: "",
      "config/routes.rb": 'Rails.application.routes.draw { get "about", to: "pages#about" }\n',
      [template]: "",
      ...pages("def about; end"),
    }),
  );
  writeFiles(folder, pages(""));
  expect(check(folder, ["--since", "HEAD"]).found).toEqual(found);
});

test.each([
  ["haml", "%p{ id: 1, # it's the first\n    title: Order.new.levy } # error: private-call"],
  ["haml", "%p{ title: %(it's) }= Order.new.levy # error: private-call"],
  ["slim", "p #{{Order.new.levy}} # error: private-call"],
])("the code behind an odd quote or brace is read: %s %s", (name, text) => {
  expectMarks({ "lib/order.rb": "class Order; private def levy = 2; end", [`app/views/orders/a.html.${name}`]: text });
});

test("a parent's `attribute` retypes the column of its subclasses alone", () => {
  expectMarks({
    ...schema('create_table("orders") { |t| t.string "amount" }\ncreate_table("bills") { |t| t.string "amount" }'),
    "app/models/priced.rb": "class Priced < ActiveRecord::Base\nself.abstract_class = true\nattribute :amount, :cash\nend",
    "app/models/order.rb":
      "class Order < Priced; end\nclass Bill < ActiveRecord::Base; end\nOrder.new.amount.format\nBill.new.amount.format # error: private-call",
  });
});

test("code that runs at load time has the columns", () => {
  expectMarks({
    ...note("", "Note.new.format\nNote.new.puts # warning: likely-private-call"),
    ...schema('create_table("notes") { |t| t.string "format" }'),
  });
});

test.each([
  ["2_add_mood.rb", ""],
  ["1_add_mood.rb", GONE],
])("a method may have become a column in a migration that the schema lacks: %s", (name, mark) => {
  const migration = "class AddMood < ActiveRecord::Migration[7.2]\ndef change = add_column(:notes, :mood, :string)\nend";
  expectMarks({ ...note("«def mood = 1|»", `Note.new.mood ${mark}`), [`db/migrate/${name}`]: migration });
});

test("a schema that git ignores is read, on both sides", () => {
  const files = {
    Gemfile: "",
    ".gitignore": "/db/schema.rb\n",
    ...note("def title = 1\ndef mood = 1", "Note.new.title\nNote.new.mood\n"),
  };
  const folder = commitAll(folderWith(files));
  writeFiles(folder, note("", files["lib/use.rb"]));
  expect(check(folder, ["--since", "HEAD"])).toMatchObject({ found: ["lib/use.rb:2:10 removed-method"], stderr: "" });
});
