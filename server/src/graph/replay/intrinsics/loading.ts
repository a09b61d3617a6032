import { posix } from "node:path";
import { nameOf, patternOf, string, UNKNOWN, type Value } from "../../model/values";
import type { Invocation } from "../frame";
import type { Intrinsic, Intrinsics } from "./intrinsic";

/** Paths that the replay computes start from this stand-in for the project's root. */
const ROOT = "/\0";

const onFile =
  (compute: (paths: string[]) => string | undefined): Intrinsic =>
  (_, { receiver, args }) => {
    const paths = args.map(nameOf);
    if (receiver.kind !== "module" || receiver.name !== "File" || paths.includes(undefined)) return undefined;
    const path = compute(paths as string[]);
    return path === undefined ? undefined : string(path);
  };

const require: Intrinsic = (replay, call) => {
  const feature = patternOf(call.args[0]);
  if (!isOnKernel(call)) return undefined;
  const file = feature.startsWith(`${ROOT}/`) ? replay.graph.loadPath.at(feature.slice(ROOT.length + 1)) : undefined;
  const isSure = !replay.clock.region;
  if (file) replay.loader.requireFile(file, isSure);
  else replay.loader.require(feature, isSure);
  return UNKNOWN;
};

export const loading: Intrinsics = {
  require,
  load: (replay, call) => (nameOf(call.args[0])?.endsWith(".rb") ? require(replay, call) : undefined),
  require_relative(replay, { args, frame }) {
    const path = nameOf(args[0]);
    const file = path === undefined ? undefined : replay.graph.loadPath.relative(frame.file, path);
    if (file) replay.loader.requireFile(file, !replay.clock.region);
    else if (frame.file.origin === "project") replay.graph.hasUnreadCode = true;
    return UNKNOWN;
  },
  __dir__: (_, call) => string(posix.dirname(fileOf(call))),
  __FILE__: (_, call) => string(fileOf(call)),
  dirname: onFile(([path]) => path && posix.dirname(path)),
  join: onFile((paths) => paths.join("/")),
  expand_path: onFile(([path = "", base]) => (path.startsWith("/") ? posix.normalize(path) : base && posix.join(base, path))),
};

function fileOf({ frame: { file } }: Invocation): string {
  return file.origin === "project" ? `${ROOT}/${file.path}` : file.path;
}

function isOnKernel({ receiver, frame }: Invocation): boolean {
  const isKernel = (value: Value): boolean => value.kind === "module" && value.name === "Kernel";
  return receiver === frame.self || isKernel(receiver);
}
