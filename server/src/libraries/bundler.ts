import { isStandardGem } from "../graph/built-ins/built-ins";
import { gapOf } from "../graph/gaps/gap";
import { NIL, nameOf, UNKNOWN } from "../graph/model/values";
import { placeOf } from "../graph/replay/frame";
import type { Macro } from "../graph/replay/host";
import type { Library } from "./library";

export interface BundleFacts {
  /** What `Bundler.require` loads. */
  bundledFeatures: readonly string[];
  /** There is a lock file. Without one, no gem is looked for. */
  isLocked: boolean;
}

/** `Bundler.require` loads the gems of the Gemfile, and with them their patches to other classes. */
export function bundler({ bundledFeatures, isLocked }: BundleFacts): Library {
  const dependency: Macro = ({ graph, clock }, call) => {
    const name = nameOf(call.args[0]);
    if (isLocked || name === undefined || !/(?:^|\/)(?:Gemfile|gems\.rb)$|\.gemspec$/.test(call.frame.file.path))
      return undefined;
    const message = `the gem ${name} was not looked for, since there is no lock file`;
    if (!isStandardGem(name)) graph.gaps.addAbsentCode(gapOf("missing-gem", message, placeOf(call), clock.stampOfNow()));
    return NIL;
  };
  const runBlock: Macro = (host, { frame, block, receiver }) => {
    const isManifest = /(?:^|\/)(?:Gemfile|gems\.rb)$|\.gemspec$/.test(frame.file.path);
    const isOfBundler = receiver === frame.self || (receiver.kind === "module" && receiver.name === "Gem::Specification");
    return isManifest && isOfBundler && block?.kind === "proc" ? host.evaluateIn(UNKNOWN, block) : undefined;
  };
  return {
    macros: {
      require(host, { receiver }) {
        if (receiver.kind !== "module" || receiver.name !== "Bundler") return undefined;
        for (const feature of bundledFeatures) host.require(feature);
        return NIL;
      },
      gem: dependency,
      add_dependency: dependency,
      add_runtime_dependency: dependency,
      group: runBlock,
      new: runBlock,
    },
  };
}
