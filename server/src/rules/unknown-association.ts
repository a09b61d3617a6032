import type { WrongName } from "../dispatch/names/wrong-name";
import type { Rule } from "./rule";
import { reportingNames, STORIES, WHEN_NAMES_ARE_CHECKED } from "./wrong-names";

export const unknownAssociation: Rule = {
  name: "unknown-association",
  severity: "error",
  summary: "A query names an association that the model does not have.",
  explanation: `${WHEN_NAMES_ARE_CHECKED} It reads the names in \`includes\`, \`preload\`, \`eager_load\`, \`joins\` and their like, nested ones too. The
query fails when it loads records. An association of any subclass counts.`,
  examples: { beside: STORIES, before: "", bad: "Story.includes(:tag)", good: "Story.includes(:tags)" },
  ...reportingNames(["association"], "proven", describe),
};

const passing = (name: string): string => `def list(stories = Story.all) = stories.includes(:${name})`;

export const likelyUnknownAssociation: Rule = {
  name: "likely-unknown-association",
  severity: "warning",
  summary: "A query probably names an association that the model does not have.",
  explanation: "As `unknown-association`, where the model is not proven, or has a macro that was not followed.",
  examples: { beside: STORIES, before: "", bad: passing("tag"), good: passing("tags") },
  ...reportingNames(["association"], "likely", describe),
};

function describe({ name, holder }: WrongName): { message: string; help: string } {
  return {
    message: `${holder ? `${holder.label} has no` : "no model has an"} association \`${name}\``,
    help: "check the spelling, or declare the association",
  };
}
