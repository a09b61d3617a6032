import type { WrongName } from "../dispatch/names/wrong-name";
import type { Rule } from "./rule";
import { reportingNames, STORIES, WHEN_NAMES_ARE_CHECKED } from "./wrong-names";

export const unknownColumn: Rule = {
  name: "unknown-column",
  severity: "error",
  summary: "A query names a column that the model's table does not have.",
  explanation: `${WHEN_NAMES_ARE_CHECKED} It reads the keys and symbols of \`where\`, \`find_by\`, \`order\`, \`pluck\`, \`select\`, \`update_all\`,
\`update_column\` and their like against \`db/schema.rb\` or \`structure.sql\`. The query fails when it runs. Strings of SQL are left alone, and so
is a name that a pending migration, an \`alias_attribute\` or an \`AS\` gives.`,
  examples: { beside: STORIES, before: "", bad: 'Story.where(titel: "a")', good: 'Story.where(title: "a")' },
  ...reportingNames(["column"], "proven", describe),
};

export const likelyUnknownColumn: Rule = {
  name: "likely-unknown-column",
  severity: "warning",
  summary: "A query probably names a column that the model's table does not have.",
  explanation:
    "As `unknown-column`, where the model is not proven, or where the query may join other tables and no table has the column.",
  examples: { beside: STORIES, before: "", bad: "Story.joins(:tags).order(:titel)", good: "Story.joins(:tags).order(:title)" },
  ...reportingNames(["column"], "likely", describe),
};

function describe({ name, holder }: WrongName): { message: string; help: string } {
  return {
    message: `${holder ? `the table of ${holder.label} has no` : "no table has a"} column \`${name}\``,
    help: "check the spelling, or add the column",
  };
}
