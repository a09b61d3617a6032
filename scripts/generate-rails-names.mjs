// Rewrites libraries/rails/method-names.json: the names of the methods that Rails's base classes have.
// usage: node scripts/generate-rails-names.mjs APPLICATION...     (each with its bundle installed; several Rails versions add up)
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

const BASES = {
  ActiveRecord: ["ActiveRecord::Base", "ActiveRecord::Associations::CollectionProxy"],
  ActionController: ["ActionController::Base"],
  ActionView: ["ActionView::Base"],
  ActionMailer: ["ActionMailer::Base"],
  ActiveJob: ["ActiveJob::Base"],
};
const pathOf = (path) => fileURLToPath(new URL(path, import.meta.url));

function namesOf(base, cwd) {
  return [[], ["--singleton"]].flatMap((flags) => {
    const args = [pathOf("../dist/ruby-visibility.js"), "methods", base, "--inherited", "--format", "json", ...flags];
    const { methods } = JSON.parse(execFileSync(process.execPath, args, { cwd, maxBuffer: 2 ** 28 }));
    return methods.filter(({ path }) => /\/(?:act(?:ive|ion)\w+|railties)-\d/.test(path)).map(({ name }) => name);
  });
}

const table = Object.entries(BASES).map(([framework, bases]) => {
  const names = process.argv.slice(2).flatMap((application) => bases.flatMap((base) => namesOf(base, application)));
  return [framework, [...new Set(names)].sort().join(" ")];
});
writeFileSync(
  pathOf("../server/src/libraries/rails/method-names.json"),
  `${JSON.stringify(Object.fromEntries(table), null, 2)}\n`,
);
