import type { Graph } from "../graph/graph";
import type { BundleFacts } from "./bundler";
import { bundler } from "./bundler";
import { concurrentRuby } from "./concurrent";
import { devise } from "./devise";
import type { Library } from "./library";
import { absentRails } from "./rails/absent-rails";
import { actionMailer } from "./rails/action-mailer";
import { activeJob } from "./rails/active-job";
import { activeRecord } from "./rails/active-record";
import { activeSupport } from "./rails/active-support";
import { railsCallers } from "./rails/callers";
import { concerns } from "./rails/concern";
import { Controllers } from "./rails/controllers";
import { frameworkObjects } from "./rails/framework-objects";
import { Inflections } from "./rails/inflections";
import { routeHelpers } from "./rails/route-helpers";
import { sentSymbols } from "./rails/sent-symbols";
import { testData } from "./rails/test-data";
import { actionView } from "./rails/views/action-view";
import { withOptions } from "./rails/with-options";
import { sorbetRuntime } from "./sorbet";
import { standardLibrary } from "./standard";
import { testingLibraries } from "./testing";

export function makeLibraries(bundle: BundleFacts, graph: Graph): Library[] {
  const inflections = new Inflections(graph);
  const controllers = new Controllers(graph, inflections);
  return [
    standardLibrary(),
    bundler(bundle),
    concurrentRuby(),
    concerns(graph),
    // Before the macros whose options it adds to.
    withOptions(),
    activeSupport(),
    { macros: inflections.macros },
    routeHelpers(graph, inflections),
    actionView(graph, controllers),
    frameworkObjects(graph),
    devise(graph, inflections),
    railsCallers(controllers),
    activeRecord(graph, inflections),
    testData(graph, inflections),
    actionMailer(),
    activeJob(),
    absentRails(),
    sentSymbols(),
    testingLibraries(graph),
    sorbetRuntime(),
  ];
}
