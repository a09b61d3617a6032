import { existsSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { readTextIfAny } from "../files/reading";
import type { Bundle } from "./bundle";

/** What the engines of a bundle have beside their Ruby. */
export interface EngineFiles {
  /** The files under each `app/views`. */
  templates: readonly string[];
  /** The text of each `config/routes.rb` that draws into the application's routes. */
  routes: readonly string[];
}

const KNOWN = new WeakMap<Bundle, EngineFiles>();

/** They are read on the first question, which only a name that is not found asks. */
export function engineFilesOf(bundle: Bundle): EngineFiles {
  let files = KNOWN.get(bundle);
  if (!files) {
    const tops = [...new Set(bundle.gems.flatMap(({ requirePaths }) => requirePaths.map((folder) => dirname(folder))))];
    const views = tops.map((top) => join(top, "app/views")).filter((folder) => existsSync(folder));
    files = {
      templates: views.flatMap((folder) =>
        readdirSync(folder, { recursive: true, encoding: "utf8" }).map((path) => join(folder, path)),
      ),
      routes: tops
        .flatMap((top) => readTextIfAny(join(top, "config/routes.rb")) ?? [])
        .filter((text) => text.includes("application.routes")),
    };
    KNOWN.set(bundle, files);
  }
  return files;
}
