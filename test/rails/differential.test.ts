import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { expect, test, vi } from "vitest";
import { methodTableOf, moduleNamed } from "../../server/src/analysis/method-table";
import { dialectOf, extractFacts } from "../../server/src/syntax/extract";
import { Project } from "../../server/src/workspace/project/project";
import { configure } from "../../server/src/workspace/settings/configuration";
import { parser, Sandbox } from "../support/analyse";
import { folderWith, writeFiles } from "../support/folders";
import { Random } from "../support/random";
import { generateModels } from "./models";
import { generateRoutes } from "./routes";

// It needs Ruby 3.2 or later, and installs each Rails into GEMS. APPLICATIONS and SEED choose the applications.

vi.mock("../../server/src/workspace/runtime/assets", async (original) => {
  const { parser, grammarFiles } = await import("../support/analyse");

  return { ...(await original()), loadParser: async () => parser, prismReader: () => grammarFiles.prism };
});

const GEMS = process.env.GEMS ?? join(tmpdir(), "ruby-visibility-rails");
const GEM_SOURCE = /^http.*/m.exec(execFileSync("gem", ["sources"], { encoding: "utf8" }))[0];
const SEEDS = Array.from({ length: Number(process.env.APPLICATIONS ?? 15) }, (_, at) => Number(process.env.SEED ?? 1) + at);

const SKELETON = {
  "config/application.rb": `require "rails"
require "active_record/railtie"
require "active_storage/engine"
require "action_controller/railtie"
require "action_mailer/railtie"
require "action_text/engine"
require_relative "../engines/blog/lib/blog"

module Shop
  class Application < Rails::Application
    config.root = File.expand_path("..", __dir__)
    config.eager_load = false
    config.logger = Logger.new(nil)
    config.secret_key_base = "only for this test"
    config.active_storage.draw_routes = false
    config.active_storage.service = :local
    config.active_storage.service_configurations = { local: { service: "Disk", root: "tmp" } }
  end
end
`,
  "config/environment.rb": 'require_relative "application"\nRails.application.initialize!\n',
  "config/initializers/inflections.rb": 'ActiveSupport::Inflector.inflections { |inflect| inflect.acronym "API" }\n',
  "config/database.yml": 'test: { adapter: sqlite3, database: ":memory:" }\n',
  "engines/blog/lib/blog.rb": "module Blog\n  class Engine < Rails::Engine\n    isolate_namespace Blog\n  end\nend\n",
  "engines/blog/app/controllers/blog/pages_controller.rb": "class Blog::PagesController < ActionController::Base\nend\n",
  "app/controllers/pages_controller.rb": "class PagesController < ActionController::Base\nend\n",
  "app/mailers/note_mailer.rb": "class NoteMailer < ActionMailer::Base\nend\n",
  "app/models/application_record.rb": "class ApplicationRecord < ActiveRecord::Base\n  primary_abstract_class\nend\n",
  "app/models/bare.rb": "class Bare < ApplicationRecord\nend\n",
  "app/models/jobs/web.rb": "class Jobs::Web\n  def self.call(_) = nil\n  def call(_) = nil\nend\n",
};

/** What Rails defines for its own callbacks and validators. No application calls these. */
const INTERNAL = /^(?:_|autosave_associated_|validate_associated_|(?:before|after)_(?:add|remove)_for_)/;

function applicationOf(seed) {
  const random = new Random(seed);
  const { files, models } = generateModels(random);
  return { seed, models, files: { ...files, ...generateRoutes(random) } };
}

function differences(analysis, { models, helpers, bare: ofRails }) {
  const namesOf = (name, isSingleton = false, isWanted = (_) => true) =>
    methodTableOf(analysis, moduleNamed(analysis, name, isSingleton).module, true)
      .filter((row) => row.visibility === "public" && isWanted(row))
      .map((row) => row.name);
  const without = (names, others) => names.filter((name) => !others.includes(name));
  const compare = (subject, real, ours) =>
    [
      ...without(real, ours).map((name) => [name, `${subject} lacks ${name}`]),
      ...without(ours, real).map((name) => [name, `${subject} has a phantom ${name}`]),
    ].flatMap(([name, text]) => (INTERNAL.test(name) ? [] : text));
  const routed = (name) => namesOf(name, false, ({ definedAt }) => definedAt?.file.path.includes("config/routes"));
  const bare = { instance: namesOf("Bare"), singleton: namesOf("Bare", true) };
  const ofApplication = helpers.PagesController;
  return [
    ...Object.entries(models).flatMap(([name, sides]) =>
      Object.entries(sides).flatMap(([side, real]) =>
        compare(`${name} (${side})`, real, without(namesOf(name, side === "singleton"), [...bare[side], ...ofRails[side]])),
      ),
    ),
    ...["PagesController", "NoteMailer"].flatMap((name) => compare(name, helpers[name], routed(name))),
    // We give every controller the application's helpers, as docs/limits.md says.
    ...compare(
      "the engine",
      without(helpers["Blog::PagesController"], ofApplication),
      without(routed("Blog::PagesController"), ofApplication),
    ),
  ];
}

test.each(process.env.RAILS?.split(",") ?? ["7.2", "8.1"])(
  "generated applications have the methods that Rails %s gives them",
  async (version) => {
    const root = folderWith({
      ...SKELETON,
      Gemfile: `source "${GEM_SOURCE}"\ngem "rails", "~> ${version}.0"\ngem "sqlite3"\ngem "bcrypt"\n`,
      ".bundle/config": `BUNDLE_PATH: "${GEMS}"\n`,
    });
    execFileSync("bundle", ["install", "--quiet"], { cwd: root });
    const applications = SEEDS.map(applicationOf);
    const folders = applications.map(({ files, models }) =>
      folderWith({ ...SKELETON, ...files, "models.json": JSON.stringify(models) }),
    );
    execFileSync("ruby", ["-W0", resolve("test/rails/boot.rb"), ...folders], {
      cwd: root,
      env: { ...process.env, RAILS_ENV: "test" },
    });

    const project = new Project(root, configure(root, {}), { expectsEdits: false });
    await project.index(await project.read({ threads: 1 }));
    expect(project.configuration.bundle.gems.map(({ name }) => name)).toContain("activerecord");
    const found = applications.flatMap(({ seed, files }, at) => {
      const booted = JSON.parse(readFileSync(join(folders[at], "booted.json"), "utf8"));
      // A method that is derived from a column is defined once some code names it.
      const named = Object.values(booted.models).flatMap(({ instance }) => instance.filter((name) => /^\w+[?!]?$/.test(name)));
      const all = {
        ...files,
        "lib/calls.rb": `def calls(record)\n${[...new Set([...named, "rank_was", "terms_was"])].map((name) => `record.${name}\n`).join("")}end\n`,
      };
      for (const [path, text] of Object.entries(all))
        project.analysis.setFile(path, "project", extractFacts(parser, text, dialectOf(path)));
      const withGems = differences(project.analysis, booted);
      for (const path of Object.keys(all)) project.analysis.removeFile(path);
      const ruby = Object.fromEntries(Object.entries({ ...SKELETON, ...all }).filter(([path]) => !path.endsWith(".yml")));
      const without = differences(new Sandbox(ruby, { missingGems: [`activesupport ${version}.0`] }).analysis, booted);
      if (process.env.KEEP && withGems.length + without.length > 0) writeFiles(join(process.env.KEEP, String(seed)), all);
      return [
        ...withGems.map((each) => `seed ${seed}, with the gems: ${each}`),
        ...without.map((each) => `seed ${seed}, without: ${each}`),
      ];
    });
    expect(found).toEqual([]);
  },
);
