import type { Environment } from "../graph/build";
import type { Graph } from "../graph/graph";
import type { BundleFacts } from "./bundler";
import { bundler } from "./bundler";
import { concurrentRuby } from "./concurrent";
import { deprecators } from "./deprecators";
import { devise } from "./devise";
import type { Library } from "./library";
import { modelGems } from "./model-gems";
import { absentRails } from "./rails/absent-rails";
import { actionMailer } from "./rails/action-mailer";
import { activeJob } from "./rails/active-job";
import { activeRecord } from "./rails/active-record";
import { activeSupport } from "./rails/active-support";
import { autoloading } from "./rails/autoloading";
import { railsCallers } from "./rails/callers";
import { concerns } from "./rails/concern";
import { Controllers } from "./rails/controllers";
import { Engines } from "./rails/engines";
import { frameworkObjects } from "./rails/framework-objects";
import { Inflections } from "./rails/inflections";
import { routeHelpers } from "./rails/route-helpers";
import { sentSymbols } from "./rails/sent-symbols";
import { testData } from "./rails/test-data";
import { validations } from "./rails/validations";
import { actionView } from "./rails/views/action-view";
import { withOptions } from "./rails/with-options";
import { rake } from "./rake";
import { sorbetRuntime } from "./sorbet";
import { standardLibrary } from "./standard";
import { testingLibraries } from "./testing";
import { viewComponent } from "./view-component";

const NEWEST_RAILS = "8.1";

export function makeLibraries(bundle: BundleFacts & Pick<Environment, "gems" | "missingGems">, graph: Graph): Library[] {
  const inflections = new Inflections(graph);
  const engines = new Engines(graph, inflections);
  const railsVersion = lockedVersionOf(bundle, "activesupport");
  const controllers = new Controllers(graph, inflections);
  return [
    standardLibrary(),
    bundler(bundle),
    concurrentRuby(),
    deprecators(),
    concerns(graph),
    // Before the macros whose options it adds to.
    withOptions(),
    activeSupport(railsVersion ?? NEWEST_RAILS),
    { macros: inflections.macros },
    routeHelpers(graph, controllers, engines),
    frameworkObjects(graph),
    actionView(graph, controllers),
    devise(graph, inflections),
    railsCallers(controllers),
    validations(graph),
    activeRecord(graph, inflections, engines, railsVersion ?? NEWEST_RAILS),
    modelGems(graph),
    viewComponent(inflections),
    testData(graph, inflections),
    actionMailer(),
    activeJob(),
    absentRails(graph, railsVersion !== undefined),
    sentSymbols(),
    autoloading(railsVersion),
    testingLibraries(graph),
    rake(graph),
    sorbetRuntime(),
  ];
}

function lockedVersionOf({ gems, missingGems }: Pick<Environment, "gems" | "missingGems">, name: string): string | undefined {
  return (
    gems.find((gem) => gem.name === name)?.version ??
    missingGems.find((gem) => gem.startsWith(`${name} `))?.slice(name.length + 1)
  );
}
