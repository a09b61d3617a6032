import { bundler } from "./bundler";
import type { Library } from "./library";
import { actionMailer } from "./rails/action-mailer";
import { activeRecord } from "./rails/active-record";
import { activeSupport } from "./rails/active-support";
import { concerns } from "./rails/concern";
import { sorbetRuntime } from "./sorbet";
import { standardLibrary } from "./standard";
import { testingLibraries } from "./testing";

/** `bundledFeatures` are what `Bundler.require` loads. */
export function makeLibraries(bundledFeatures: readonly string[]): Library[] {
  return [
    standardLibrary(),
    bundler(bundledFeatures),
    concerns(),
    activeSupport(),
    activeRecord(),
    actionMailer(),
    testingLibraries(),
    sorbetRuntime(),
  ];
}
