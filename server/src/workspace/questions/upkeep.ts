import { clearNamesIfGrown } from "../../analysis/incremental/name-table";
import type { Project } from "../project/project";

/** For a replay that takes longer, nobody is made to wait: the last good graph answers. */
const QUICK_REPLAY_MS = 60;

/** `projects` must be all that the thread has, and idle. Returns whether they have started afresh. */
export function dropOldNames(projects: readonly Project[]): boolean {
  return clearNamesIfGrown(projects.map(({ analysis }) => analysis));
}

/** Whether a question may be answered in the middle of a replay or a check, and should be. */
export function answersMeanwhile({ analysis }: Project): boolean {
  return analysis.canAnswerAtOnce && analysis.replayCost > QUICK_REPLAY_MS;
}

/** `isMeanwhile` says that other work is under way. */
export function withoutLongWait<Answer>(
  { analysis }: Project,
  question: () => Answer,
  { isMeanwhile }: { isMeanwhile: boolean },
): Answer {
  return isMeanwhile || (analysis.isLagging && analysis.replayCost > QUICK_REPLAY_MS) ? analysis.aside(question) : question();
}
