import { isAtLeast } from "../../graph/built-ins/built-ins";
import { PROJECT_ROOT } from "../../graph/loading/load-path";
import { patternOf, string } from "../../graph/model/values";
import type { Macro } from "../../graph/replay/host";
import { answering, doubtOf } from "../../inference/doubts";
import type { Node } from "../../syntax/nodes";
import { constantPath, literalName } from "../../syntax/reading";
import type { SourceFile } from "../../syntax/source-file";
import { hasHole } from "../../syntax/vocabulary";
import type { Library } from "../library";

/** The constants that an autoloader gives without a file that declares them where Ruby looks. */
export function autoloading(railsVersion: string | undefined): Library {
  return {
    macros: { require: requireUnderRoot, load: requireUnderRoot },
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

/** `require Rails.root.join("lib/money")` loads a file that we have, and no unknown library. */
const requireUnderRoot: Macro = (host, call) => {
  const { loadPath } = host.graph;
  const isComputed =
    call.frame.file.origin === "project" &&
    call.node.kind === "call" &&
    call.node.name === call.name &&
    hasHole(patternOf(call.args[0]));
  const path = isComputed ? pathUnderRoot(call.node.args?.[0])?.replace(/^\/+/, "") : undefined;
  // In an engine's repository, the root is that of the application in its tests.
  if (!path || !loadPath.exactly("config/application.rb") || !loadPath.at(path)) return undefined;
  return host.send(call, call.receiver, call.name, [string(`${PROJECT_ROOT}/${path}`)]);
};

/** Of `Rails.root.join("a", "b")`, `Rails.root / "a"`, `File.join(Rails.root, "a")` or `"#{Rails.root}/a"`. */
function pathUnderRoot(node: Node | null | undefined): string | undefined {
  const joined = ([start, ...rest]: readonly Node[], separator: string): string | undefined => {
    const parts = [pathUnderRoot(start), ...rest.map((each) => literalName(each))];
    return parts.includes(undefined) ? undefined : parts.join(separator);
  };
  if (node?.kind === "interpolation") return joined(node.parts, "");
  if (node?.kind !== "call" || !node.receiver) return undefined;
  const { name, receiver, args } = node;
  const constant = receiver.kind === "constant" ? constantPath(receiver)?.replace(/^::/, "") : undefined;
  if (constant === "Rails" && name === "root") return "";
  if (constant === "File" && name === "join") return joined(args, "/");
  return ["join", "/", "to_s"].includes(name) ? joined([receiver, ...args], "/") : undefined;
}
