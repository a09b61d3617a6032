import type { Graph } from "../../graph/graph";
import { inheritsFrom, someAncestor } from "../../graph/lookup/ancestry";
import { ConstantFinder } from "../../graph/lookup/constants";
import { append } from "../../graph/model/lists";
import { doubtOf } from "../../inference/doubts";
import type { Type } from "../../inference/types";
import { exactly, inPart, unknownFor } from "../../inference/types";
import { keywordArgument } from "../../syntax/reading";
import type { SourceFile } from "../../syntax/source-file";
import { words } from "../../syntax/vocabulary";
import type { Library } from "../library";

/** By an ancestor of the receiver and the name, the class of what a reader of Rails gives. Its source only shows a variable. */
const READERS: Record<string, Record<string, string>> = {
  "ActionController::Metal": {
    request: "ActionDispatch::Request",
    response: "ActionDispatch::Response",
    params: "ActionController::Parameters",
    flash: "ActionDispatch::Flash::FlashHash",
    session: "ActionDispatch::Request::Session",
    cookies: "ActionDispatch::Cookies::CookieJar",
  },
  "ActionView::Helpers::ControllerHelper": {
    request: "ActionDispatch::Request",
    params: "ActionController::Parameters",
    flash: "ActionDispatch::Flash::FlashHash",
  },
  "ActionDispatch::Request": { flash: "ActionDispatch::Flash::FlashHash", headers: "ActionDispatch::Http::Headers" },
  "ActionDispatch::Flash::FlashHash": { now: "ActionDispatch::Flash::FlashNow" },
  "ActiveModel::Validations": { errors: "ActiveModel::Errors" },
  "ActiveRecord::ConnectionHandling": { connection: "ActiveRecord::ConnectionAdapters::AbstractAdapter" },
  "ActionDispatch::Integration::Runner": { response: "ActionDispatch::TestResponse", request: "ActionDispatch::Request" },
  "ActionController::TestCase::Behavior": { response: "ActionDispatch::TestResponse", request: "ActionController::TestRequest" },
  "Capybara::DSL": { page: "Capybara::Session" },
  "#<Class:Rails>": {
    cache: "ActiveSupport::Cache::Store",
    env: "ActiveSupport::EnvironmentInquirer",
    logger: "ActiveSupport::Logger",
  },
  "#<Class:Time>": { zone: "ActiveSupport::TimeZone", current: "ActiveSupport::TimeWithZone" },
  "ActiveSupport::TimeZone": Object.fromEntries(
    ["now", "at", "local", "parse"].map((name) => [name, "ActiveSupport::TimeWithZone"]),
  ),
  "ActiveSupport::Duration": Object.fromEntries(
    ["ago", "from_now", "since"].map((name) => [name, "ActiveSupport::TimeWithZone"]),
  ),
};

const BY_NAME = new Map<string, [holder: string, result: string][]>();
for (const [holder, readers] of Object.entries(READERS))
  for (const [name, result] of Object.entries(readers)) append(BY_NAME, name, [holder, result]);

const FORMS = words("form_with form_for fields_for");

/** The objects that Rails hands an application, where its gems are installed. A test or a gem may put another in their place. */
export function frameworkObjects(graph: Graph): Library {
  const installed = (name: string): Type | undefined => {
    const module = new ConstantFinder(graph, undefined).path(graph.topLevel, name);
    return module?.origin === "source" ? inPart(exactly(module)) : undefined;
  };
  return {
    macros: {},
    resultOf({ name }, receiver) {
      const module = receiver?.module;
      if (name === "application" && module?.label === "#<Class:Rails>") {
        const own = new ConstantFinder(graph, undefined)
          .path(graph.topLevel, "Rails::Application")
          ?.subclasses.find(({ home }) => home?.path === "config/application.rb");
        return own && inPart(exactly(own));
      }
      const found = module && BY_NAME.get(name)?.find(([holder]) => someAncestor(module, ({ label }) => label === holder));
      return found && installed(found[1]);
    },
    localOf: (_, file, name) =>
      isJbuilders(file, name)
        ? (installed("JbuilderTemplate") ?? unknownFor(doubtOf("missing-gem", "`json` is Jbuilder's, which is not installed")))
        : isBuilders(file, name)
          ? unknownFor(doubtOf("method-missing", "`xml` is the template's builder, which takes any name"))
          : undefined,
    isLocalOf: (_, file, name) => isJbuilders(file, name) || isBuilders(file, name),
    // An integration test leaves `response` and `flash` to its session.
    handsOn: ({ module }) =>
      inheritsFrom(module, "ActionDispatch::Integration::Runner")
        ? installed("ActionDispatch::Integration::Session")?.alternatives
        : undefined,
    yieldsOf({ name, args }) {
      return FORMS.has(name) && !keywordArgument(args, "builder") ? installed("ActionView::Helpers::FormBuilder") : undefined;
    },
  };
}

function isJbuilders({ path }: SourceFile, name: string): boolean {
  return name === "json" && path.endsWith(".jbuilder");
}

function isBuilders({ path }: SourceFile, name: string): boolean {
  return name === "xml" && path.endsWith(".builder");
}
