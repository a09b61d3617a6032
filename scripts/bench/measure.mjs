import { spawnSync } from "node:child_process";

export function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** Wall time in seconds, and the peak resident memory of all threads in MB, by GNU time. */
export function timed(command, cwd, env = {}) {
  const { stdout, stderr, status } = spawnSync("/usr/bin/time", ["-f", "%e %M", ...command], {
    cwd,
    env: { ...process.env, ...env },
    encoding: "utf8",
    maxBuffer: 2 ** 30,
  });
  const [seconds, kilobytes] = stderr.trimEnd().split("\n").at(-1).split(" ").map(Number);
  return { seconds, megabytes: Math.round(kilobytes / 1024), stdout, stderr, status };
}
