import type { BundleFacts } from "./bundler";
import { bundler } from "./bundler";
import { concurrentRuby } from "./concurrent";
import type { Library } from "./library";
import { actionMailer } from "./rails/action-mailer";
import { activeRecord } from "./rails/active-record";
import { activeSupport } from "./rails/active-support";
import { concerns } from "./rails/concern";
import { sorbetRuntime } from "./sorbet";
import { standardLibrary } from "./standard";
import { testingLibraries } from "./testing";

export function makeLibraries(bundle: BundleFacts): Library[] {
  return [
    standardLibrary(),
    bundler(bundle),
    concurrentRuby(),
    concerns(),
    activeSupport(),
    activeRecord(),
    actionMailer(),
    testingLibraries(),
    sorbetRuntime(),
  ];
}
