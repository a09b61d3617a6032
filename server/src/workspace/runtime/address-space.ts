import { readFileSync } from "node:fs";
import { InputError } from "./errors";

const GB = 2 ** 30;
/** What V8 reserves, and never touches, around each wasm memory. Without the trap handler it takes what is there. */
const RESERVED_PER_MEMORY = 10 * GB;
const NEEDED_BY_NODE = 2 * GB;
const NO_RESERVATION = "--disable-wasm-trap-handler";

/** The limit of `ulimit -v`, in bytes. Only Linux enforces one. */
export function addressLimit(): number {
  return Number(/^Max address space\s+(\d+)/m.exec(readLimits())?.[1] ?? Infinity);
}

function readLimits(): string {
  try {
    return process.platform === "linux" ? readFileSync("/proc/self/limits", "latin1") : "";
  } catch {
    return "";
  }
}

/** For the two parsers. Where there is no room, V8 collects garbage again and again before it gives up. */
export function requireAddressSpace(): void {
  const limit = addressLimit();
  const reserves = ![...process.execArgv, process.env.NODE_OPTIONS ?? ""].some((each) => each.includes(NO_RESERVATION));
  if (reserves && limit < 2 * RESERVED_PER_MEMORY + NEEDED_BY_NODE)
    throw new InputError(
      `the address space is limited to ${(limit / GB).toFixed(1)} GB (ulimit -v), and Node reserves 10 GB for each parser. Lift the limit, or set NODE_OPTIONS=${NO_RESERVATION}.`,
    );
}
