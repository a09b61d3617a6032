import type { WrongName } from "../dispatch/names/wrong-name";
import type { Rule } from "./rule";

export const WHEN_NAMES_ARE_CHECKED = `It runs with \`--since\` and in the editor, on what the change wrote or broke. \`check --only\` gives it for all the code.`;

/** The part of a rule that reports these kinds of name, at one certainty. `describe` gives the start of the message. */
export function reportingNames(
  nameKinds: readonly WrongName["kind"][],
  certainty: WrongName["certainty"],
  describe: (wrong: WrongName) => { message: string; help: string },
): Pick<Rule, "nameKinds" | "checkName"> {
  const checkName: Rule["checkName"] = (wrong) => {
    if (!nameKinds.includes(wrong.kind) || wrong.certainty !== certainty) return undefined;
    const { node, name, holder, handling, doubts } = wrong;
    const { message, help } = describe(wrong);
    const near = wrong.nearName();
    const [doubt] = doubts;
    return {
      node,
      message: message + (doubt ? ` (not proven: ${doubt.message})` : ""),
      method: name,
      owner: holder?.label ?? "",
      notes: [],
      help: near === undefined ? help : `did you mean \`${near}\`?`,
      handling,
    };
  };
  return { nameKinds, checkName };
}

/** The other files of the examples about queries. */
export const STORIES = {
  "db/schema.rb": 'ActiveRecord::Schema[8.1].define do\n  create_table("stories") { |t| t.string "title" }\nend',
  "app/models/story.rb": "class Story < ActiveRecord::Base\n  has_many :tags\nend",
};
