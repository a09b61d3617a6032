// The processes that stay, `mcp` and `--watch`, after the edits that a person or an agent makes.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Client } from "@modelcontextprotocol/client";
import { StdioClientTransport } from "@modelcontextprotocol/client/stdio";

const TURNS = 5;
const TIMEOUT = { timeout: 600_000 };

const megabytesOf = (pid) => Math.round(Number(/VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))[1]) / 1024);

/** Each kind of edit, as a file and its text at a turn. Every one brings a finding or takes one away. */
function editsIn(folder, model) {
  const [text, routes] = [model, "config/routes.rb"].map((path) => readFileSync(join(folder, path), "utf8"));
  const def = /^ *def \w+_\w+.*$/m;
  return {
    "an edit in a method": [model, (turn) => text.replace(def, `$&\n    no_such_method_${turn}`)],
    "a renamed `def`": [
      model,
      (turn) => text.replace(def, (line) => `${line.replace(/def \w+/, `$&_${turn}`)}\n    no_such_method`),
    ],
    "a new file": [(turn) => `app/models/bench_${turn}.rb`, (turn) => `class Bench${turn}\n  def run = no_such_method\nend\n`],
    "a macro": [model, (turn) => text.replace(def, `  before_save :no_such_method_${turn}\n$&`)],
    "a route": [
      "config/routes.rb",
      (turn) => routes.replace(/routes\.draw do$/m, `$&\n  get "bench", to: "application#no_such_${turn}"`),
    ],
  };
}

/** The seconds from each write to the answer, by the kind of edit. The files are put back afterwards. */
async function timeEdits(folder, model, answerTo) {
  const times = {};
  for (const [kind, [where, textAt]] of Object.entries(editsIn(folder, model))) {
    const pathAt = (turn) => join(folder, typeof where === "string" ? where : where(turn));
    const before = typeof where === "string" ? readFileSync(pathAt(0)) : undefined;
    times[kind] = [];
    for (let turn = 0; turn < TURNS; turn++) {
      const started = performance.now();
      await answerTo(() => writeFileSync(pathAt(turn), textAt(turn)));
      times[kind].push((performance.now() - started) / 1000);
    }
    await answerTo(() => {
      if (before) writeFileSync(pathAt(0), before);
      else for (let turn = 0; turn < TURNS; turn++) rmSync(pathAt(turn));
    });
  }
  return times;
}

/** Runs by name, each with its seconds and MB. */
export async function measureMcp(command, folder, model, env, calls) {
  const transport = new StdioClientTransport({
    command: process.execPath,
    args: [command, "mcp"],
    cwd: folder,
    env: { ...process.env, ...env },
  });
  const client = new Client({ name: "bench", version: "1" });
  await client.connect(transport);
  const answerTo = async (edit) => {
    edit();
    const { isError, content, structuredContent } = await client.callTool(
      { name: "check", arguments: { since: "HEAD" } },
      TIMEOUT,
    );
    if (isError) throw new Error(`mcp's check failed: ${content[0].text}`);
    return structuredContent;
  };
  await answerTo(() => undefined);
  const times = await timeEdits(folder, model, answerTo);
  const runs = Object.entries(times).map(([kind, all]) => [
    `\`mcp\` after ${kind}`,
    all.map((seconds) => ({ seconds, megabytes: megabytesOf(transport.pid) })),
  ]);
  const edits = Object.values(editsIn(folder, model)).filter(([where]) => where === model);
  const before = readFileSync(join(folder, model));
  const long = [];
  for (let turn = 0; turn < calls; turn++) {
    const started = performance.now();
    // One edit in twenty changes the class, and the others a method's body.
    const [, textAt] = edits[turn % 20 === 19 ? 1 + (turn % 40 > 20 ? 1 : 0) : 0];
    const { diagnostics } = await answerTo(() => writeFileSync(join(folder, model), textAt(turn)));
    if (diagnostics.length === 0) throw new Error("mcp's check missed an edit");
    long.push({ seconds: (performance.now() - started) / 1000, megabytes: megabytesOf(transport.pid) });
  }
  writeFileSync(join(folder, model), before);
  await client.close();
  const fifth = Math.ceil(calls / 5);
  return calls === 0
    ? runs
    : [
        ...runs,
        [`\`mcp\`, the first ${fifth} of ${calls} calls`, long.slice(0, fifth)],
        [`\`mcp\`, the last ${fifth}`, long.slice(-fifth)],
      ];
}

/** The time includes the wait for its next look at the disk. */
export async function measureWatch(command, folder, model, env) {
  const child = spawn(process.execPath, [command, "check", "--watch", "--since", "HEAD"], {
    cwd: folder,
    env: { ...process.env, ...env },
    stdio: ["ignore", "pipe", "ignore"],
  });
  const answerTo = (edit) => {
    const printed = once(child.stdout, "data");
    edit();
    return printed;
  };
  await answerTo(() => undefined);
  const times = await timeEdits(folder, model, answerTo);
  const megabytes = megabytesOf(child.pid);
  child.kill();
  return Object.entries(times)
    .slice(0, 2)
    .map(([kind, all]) => [`\`--watch --since\` after ${kind}`, all.map((seconds) => ({ seconds, megabytes }))]);
}
