import { NIL } from "../graph/model/values";
import type { Library } from "./library";

/** `Bundler.require` loads the gems of the Gemfile, and with them their patches to other classes. */
export function bundler(features: readonly string[]): Library {
  return {
    macros: {
      require(host, { receiver }) {
        if (receiver.kind !== "module" || receiver.name !== "Bundler") return undefined;
        for (const feature of features) host.require(feature);
        return NIL;
      },
    },
  };
}
