import type { WrongName } from "../dispatch/names/wrong-name";
import type { Rule } from "./rule";
import { reportingNames, WHEN_NAMES_ARE_CHECKED } from "./wrong-names";

const VIEWS = { "app/views/stories/show.html.erb": "<h1>A story</h1>" };
const rendering = (name: string): string =>
  `class StoriesController < ActionController::Base\n  def index = render("stories/${name}")\nend`;
const examples = { before: "", bad: rendering("shwo"), good: rendering("show") };

export const missingTemplate: Rule = {
  name: "missing-template",
  severity: "error",
  summary: "A `render` names a template that is not there.",
  explanation: `${WHEN_NAMES_ARE_CHECKED} The templates of the project and of its gems count, in any format. A name with no folder is reported only
if no folder has it.`,
  examples: { ...examples, beside: VIEWS },
  ...reportingNames(["template"], "proven", describe),
};

export const likelyMissingTemplate: Rule = {
  name: "likely-missing-template",
  severity: "warning",
  summary: "A `render` names a template that is probably not there.",
  explanation:
    "As `missing-template`, where a gem of the lock file is not installed, or the project adds to the folders of views.",
  examples: {
    ...examples,
    beside: { ...VIEWS, "config/initializers/themes.rb": 'ActionController::Base.prepend_view_path("themes")' },
  },
  ...reportingNames(["template"], "likely", describe),
};

function describe({ template }: WrongName): { message: string; help: string } {
  return { message: `missing template \`${template}\``, help: "check the path, or add the template" };
}
