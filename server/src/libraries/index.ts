import type { BundleFacts } from "./bundler";
import { bundler } from "./bundler";
import { concurrentRuby } from "./concurrent";
import type { Library } from "./library";
import { actionMailer } from "./rails/action-mailer";
import type { TableOfSchema } from "./rails/active-record";
import { activeRecord } from "./rails/active-record";
import { activeSupport } from "./rails/active-support";
import { railsCallers } from "./rails/callers";
import { concerns } from "./rails/concern";
import { Controllers } from "./rails/controllers";
import { Inflections } from "./rails/inflections";
import { testData } from "./rails/test-data";
import { actionView } from "./rails/views/action-view";
import { sorbetRuntime } from "./sorbet";
import { standardLibrary } from "./standard";
import { testingLibraries } from "./testing";

export function makeLibraries(bundle: BundleFacts & { tables: readonly TableOfSchema[] }): Library[] {
  const inflections = new Inflections();
  const controllers = new Controllers(inflections);
  return [
    standardLibrary(),
    bundler(bundle),
    concurrentRuby(),
    concerns(),
    activeSupport(),
    { macros: inflections.macros },
    actionView(controllers),
    railsCallers(controllers),
    activeRecord(bundle.tables, inflections),
    testData(inflections),
    actionMailer(),
    testingLibraries(),
    sorbetRuntime(),
  ];
}
