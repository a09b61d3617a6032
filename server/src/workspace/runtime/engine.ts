import { getHeapStatistics, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

/** One check runs much code a little, so that V8's optimizer, by its defaults, costs more than it saves. A server earns that back. */
const SPARING_OPTIMIZER = "--max-inlined-bytecode-size-cumulative=80";

/** Each change of mind about where to allocate throws compiled code away. */
const NO_PRETENURING = "--no-allocation-site-pretenuring";

/** V8 complains of a flag that it does not know, so other versions keep their defaults. That of Node 24 gains nothing by these. */
const FLAGS_BY_VERSION: Record<string, { always: string[]; forOneCheck: string[] } | undefined> = {
  // The nursery reaches its full size at once, since most of what a check makes survives.
  11: {
    always: [NO_PRETENURING, "--semi-space-growth-factor=16"],
    forOneCheck: [SPARING_OPTIMIZER, "--interrupt-budget=300000"],
  },
  12: { always: [NO_PRETENURING], forOneCheck: [SPARING_OPTIMIZER, "--invocation-count-for-turbofan=12000"] },
};

/** By how much the heap may grow before it is collected in full. */
const HEAP_GROWTH_PERCENT = {
  /** Nearly all that outlives the nursery lives to the end, and marking it again frees nothing. */
  command: 3000,
  /** The default is 300, and a server runs for days. With less than this, one replay brings several long pauses. */
  server: 60,
};

/** Call it before any work: V8 can abort the process if a flag changes while it compiles in the background. */
export function tuneEngine(role: keyof typeof HEAP_GROWTH_PERCENT): void {
  if (process.env.RUBY_VISIBILITY_NO_V8_FLAGS) return;
  const { always = [], forOneCheck = [] } = FLAGS_BY_VERSION[Number.parseInt(process.versions.v8, 10)] ?? {};
  for (const flag of role === "command" ? [...always, ...forOneCheck] : always) setFlagsFromString(flag);
  setFlagsFromString(`--heap-growing-percent=${HEAP_GROWTH_PERCENT[role]}`);
  setFlagsFromString("--expose-gc");
}

/** For the moments when most of the heap has just died. It costs by what lives, and does nothing in an engine that is not tuned. */
export function collectGarbage(): void {
  runInNewContext("globalThis.gc?.()");
}

const SWEEP_AFTER_BYTES = 100 * 2 ** 20;

/** For a long stretch of work. Call the result often: each time that the heap has grown, it calls `release` and collects. */
export function sweeper(release: () => void): () => void {
  const used = (): number => getHeapStatistics().used_heap_size;
  let last = used();
  return () => {
    if (used() - last < SWEEP_AFTER_BYTES) return;
    release();
    collectGarbage();
    last = used();
  };
}
