import { posix } from "node:path";
import { hasHole } from "../../../syntax/vocabulary";
import { gapOf, showPattern } from "../../gaps/gap";
import { PROJECT_ROOT } from "../../loading/load-path";
import { list, NIL, nameOf, patternOf, string, UNKNOWN, type Value } from "../../model/values";
import type { Invocation } from "../frame";
import { placeOf } from "../frame";
import type { Replay } from "../replay";
import type { Intrinsic, Intrinsics } from "./intrinsic";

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
  const isOwnPath = feature.startsWith(`${PROJECT_ROOT}/`);
  const path = isOwnPath ? feature.slice(PROJECT_ROOT.length + 1) : feature;
  const file =
    isOwnPath || (call.frame.file.origin === "gem" && path.includes("/lib/")) ? replay.graph.loadPath.at(path) : undefined;
  const isSure = !replay.clock.region;
  // `load` takes Ruby under any name, and we read only the usual ones.
  const isOtherKind = call.name === "load" && /\.(?!rb$|rake$|jar$)\w+$/.test(path);
  if (file) replay.loader.requireFile(file, isSure);
  else if (isOtherKind || (isOwnPath && !hasHole(path) && !/\.(?:so|bundle|dll|jar)$/.test(path)))
    noteUnreadFile(replay, call, path);
  else if (call.name !== "load" || hasHole(path) || /\.(?:rb|jar)$/.test(path))
    replay.loader.require(feature, isSure, placeOf(call));
  return UNKNOWN;
};

function noteUnreadFile({ graph, tables, clock }: Replay, call: Invocation, path: string): void {
  if (call.frame.file.origin !== "project") return;
  const message = `${showPattern(path)} is loaded, and was not read`;
  graph.gaps.addAbsentCode(gapOf("unread-file", message, placeOf(call), clock.stampOfNow()));
  tables.addGap({ kind: "unnamed" }, "unread-file", message, placeOf(call), "publishes");
}

/** `Dir["#{__dir__}/checks/*.rb"].each { |path| require path }` in a gem. The project's own files are all loaded anyway. */
const listFiles: Intrinsic = ({ graph, clock }, { receiver, args, frame, block }) => {
  const isOfGem = receiver.kind === "module" && receiver.name === "Dir" && frame.file.origin === "gem" && !clock.runsAtAnyTime;
  const [, folder, isDeep] = /^([^*{}]+\/lib\/[^*{}]*?)(\*\*\/)?\*\.rb$/.exec(posix.normalize(nameOf(args[0]) ?? "")) ?? [];
  if (!isOfGem || !folder || block || args.length > 1) return undefined;
  const found = graph.loadPath.allFiles.filter(
    ({ path }) => path.startsWith(folder) && (isDeep || !path.includes("/", folder.length)),
  );
  return list(
    found.map(({ path }) => string(path)),
    clock.region,
  );
};

export const loading: Intrinsics = {
  "[]": listFiles,
  glob: listFiles,
  require,
  load: require,
  autoload(replay, { args, frame }) {
    const path = nameOf(args[1]);
    const file = path === undefined ? undefined : replay.graph.loadPath.feature(frame.file, path);
    if (file) replay.graph.order.addRequire(frame.file, file, false);
    return NIL;
  },
  require_relative(replay, call) {
    const { args, frame } = call;
    const path = nameOf(args[0]);
    const file = path === undefined ? undefined : replay.graph.loadPath.relative(frame.file, path);
    if (file) replay.loader.requireFile(file, !replay.clock.region);
    else if (path === undefined) replay.graph.order.addComputedRequire(frame.file);
    else noteUnreadFile(replay, call, path);
    return UNKNOWN;
  },
  __dir__: (_, call) => string(posix.dirname(fileOf(call))),
  __FILE__: (_, call) => string(fileOf(call)),
  __LINE__: () => UNKNOWN,
  dirname: onFile(([path]) => path && posix.dirname(path)),
  join: onFile((paths) => paths.join("/")),
  expand_path: onFile(([path = "", base]) => (path.startsWith("/") ? posix.normalize(path) : base && posix.join(base, path))),
};

function fileOf({ frame: { file } }: Invocation): string {
  return file.origin === "project" ? `${PROJECT_ROOT}/${file.path}` : file.path;
}

function isOnKernel({ receiver, frame }: Invocation): boolean {
  const isKernel = (value: Value): boolean => value.kind === "module" && value.name === "Kernel";
  return receiver === frame.self || isKernel(receiver);
}
