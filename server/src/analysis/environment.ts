import type { Environment as GraphEnvironment } from "../graph/build";
import { NEWEST_RUBY } from "../graph/built-ins/built-ins";

export interface Environment extends GraphEnvironment {
  /** There is a lock file. Without one, no gem is looked for. */
  isLocked: boolean;
  /** Of the rules that are off by default. The others always run, and the settings filter their findings. */
  rulesSwitchedOn: readonly string[];
}

export const BARE_ENVIRONMENT: Environment = {
  rubyVersion: NEWEST_RUBY,
  isRubyAssumed: false,
  gems: [],
  bundledFeatures: [],
  missingGems: [],
  isLocked: false,
  hasNativeCode: false,
  isFragment: false,
  checksGems: false,
  rulesSwitchedOn: [],
};

/** Equal for two environments that give the same class graph. */
export function keyOfGraph(environment: Environment): string {
  return JSON.stringify({ ...environment, rulesSwitchedOn: [] });
}
