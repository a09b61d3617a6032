import { isAtLeast } from "../../graph/built-ins/built-ins";
import { answering, doubtOf } from "../../inference/doubts";
import type { SourceFile } from "../../syntax/source-file";
import type { Library } from "../library";

/** The constants that an autoloader gives without a file that declares them where Ruby looks. */
export function autoloading(railsVersion: string | undefined): Library {
  return {
    macros: {},
    unseenConstantOf({ graph: { loadPath } }, searched, name) {
      const folder = new RegExp(`(?:^|/)${[...name.replace(/[^\p{L}\p{N}]/gu, "")].join("_?")}/`, "iu");
      const mayBeAutoloaded = ({ origin, path }: SourceFile): boolean =>
        folder.test(origin === "project" ? path : (/\/(?:app|lib)\/(?!.*\/(?:app|lib)\/)(.*)/.exec(path)?.[1] ?? ""));
      if (loadPath.allFiles.some((file) => file.path.endsWith(".rb") && mayBeAutoloaded(file)))
        return answering(doubtOf("computed-constant", `an autoloader may make ${name} of a folder`));
      // Before Zeitwerk, `class Admin::Report` also found the constants of Admin.
      const isClassic =
        railsVersion === undefined
          ? !loadPath.homeOf("Zeitwerk") && loadPath.exactly("config/application.rb")
          : !isAtLeast(railsVersion, "7.0");
      const isInNamespace = (scope: string): boolean => searched.some(({ label }) => label.startsWith(`${scope}::`));
      return isClassic && [...loadPath.scopesDeclaring(name)].some(isInNamespace)
        ? answering(doubtOf("computed-constant", `the classic autoloader may find ${name} in an outer namespace`))
        : undefined;
    },
  };
}
