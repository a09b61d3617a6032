import type { BundleFacts } from "./bundler";
import { bundler } from "./bundler";
import { concurrentRuby } from "./concurrent";
import type { Library } from "./library";
import { actionMailer } from "./rails/action-mailer";
import type { TableOfSchema } from "./rails/active-record";
import { activeRecord } from "./rails/active-record";
import { activeSupport } from "./rails/active-support";
import { concerns } from "./rails/concern";
import { testData } from "./rails/test-data";
import { actionView } from "./rails/views/action-view";
import { sorbetRuntime } from "./sorbet";
import { standardLibrary } from "./standard";
import { testingLibraries } from "./testing";

export function makeLibraries(bundle: BundleFacts & { tables: readonly TableOfSchema[] }): Library[] {
  return [
    standardLibrary(),
    bundler(bundle),
    concurrentRuby(),
    concerns(),
    activeSupport(),
    actionView(),
    activeRecord(bundle.tables),
    testData(),
    actionMailer(),
    testingLibraries(),
    sorbetRuntime(),
  ];
}
