import type { CallToolResult, McpServer, ServerContext } from "@modelcontextprotocol/server";
import { RULES } from "../../workspace/questions";
import { VERSION } from "../../workspace/runtime/assets";
import { causeOf, InputError } from "../../workspace/runtime/errors";
import type { ProjectFlags } from "../projects";
import { inert } from "../terminal";
import { INPUTS, INSTRUCTIONS, TOOLS } from "./descriptions";
import type { ToolAnswer } from "./tools";
import { Tools } from "./tools";

type Sdk = typeof import("./sdk");

const PROGRESS_INTERVAL_MS = 250;
const READ_ONLY = { readOnlyHint: true, openWorldHint: false };

/** Serves on standard input and output, until the input ends. */
export async function serveMcp(folder: string | undefined, flags: ProjectFlags): Promise<void> {
  try {
    process.chdir(folder ?? ".");
  } catch (error) {
    throw new InputError(`${folder}: ${causeOf(error)}`);
  }
  const sdk = await import("./sdk");
  const calls = new Calls(new Tools(flags));
  sdk.serveStdio(() => serverOf(sdk, calls));
}

function serverOf({ McpServer, strictObject, string, array, boolean, oneOf }: Sdk, calls: Calls): McpServer {
  const server = new McpServer({ name: "ruby-visibility", version: VERSION }, { instructions: INSTRUCTIONS });
  const about = (name: keyof typeof TOOLS): { description: string; annotations: typeof READ_ONLY } => ({
    description: TOOLS[name],
    annotations: READ_ONLY,
  });
  const inputs = {
    check: strictObject({
      since: string().describe(INPUTS.since).optional(),
      paths: array(string()).describe(INPUTS.paths).optional(),
      only: array(oneOf(RULES.map(({ name }) => name)))
        .describe(INPUTS.only)
        .optional(),
    }),
    callers: strictObject({
      method: string().describe(INPUTS.target),
      since: string().describe(INPUTS.formerRevision).optional(),
    }),
    explain: strictObject({ target: string().describe(INPUTS.target) }),
    methods: strictObject({
      class: string().describe(INPUTS.class),
      singleton: boolean().describe(INPUTS.singleton).optional(),
      inherited: boolean().describe(INPUTS.inherited).optional(),
    }),
  };
  server.registerTool("check", { ...about("check"), inputSchema: inputs.check }, (input, context) =>
    calls.answer(context, (tools) => tools.check(input)),
  );
  server.registerTool("callers", { ...about("callers"), inputSchema: inputs.callers }, ({ method, since }, context) =>
    calls.answer(context, (tools) => tools.callers(method, since)),
  );
  server.registerTool("explain", { ...about("explain"), inputSchema: inputs.explain }, ({ target }, context) =>
    calls.answer(context, (tools) => tools.explain(target)),
  );
  server.registerTool("methods", { ...about("methods"), inputSchema: inputs.methods }, (input, context) =>
    calls.answer(context, (tools) => tools.methods(input.class, input)),
  );
  return server;
}

/** Answers one call at a time, since each may compare the project with another base. */
class Calls {
  private last: Promise<unknown> = Promise.resolve();

  constructor(private readonly tools: Tools) {}

  answer(context: ServerContext, ask: (tools: Tools) => Promise<ToolAnswer>): Promise<CallToolResult> {
    const result = this.last.then(() => this.resultOf(context, ask));
    this.last = result;
    return result;
  }

  private async resultOf(context: ServerContext, ask: (tools: Tools) => Promise<ToolAnswer>): Promise<CallToolResult> {
    const { tools } = this;
    const textOf = (lines: readonly string[]): CallToolResult["content"] => [{ type: "text", text: lines.map(inert).join("\n") }];
    if (context.mcpReq.signal.aborted) return { content: textOf(["The call was cancelled."]), isError: true };
    try {
      tools.tidy();
      tools.onProgress = progressOf(context);
      const { json, lines, isIncomplete } = await ask(tools);
      return { content: textOf(lines), structuredContent: { ...json }, ...(isIncomplete && { isError: true }) };
    } catch (error) {
      return {
        content: textOf([error instanceof InputError ? error.message : `internal error: ${causeOf(error)}`]),
        isError: true,
      };
    } finally {
      tools.onProgress = undefined;
    }
  }
}

/** The protocol wants a number that only grows, and the work has stages of its own lengths. So the reports are counted. */
function progressOf({ mcpReq }: ServerContext): Tools["onProgress"] {
  const progressToken = mcpReq._meta?.progressToken;
  let [progress, toldAt] = [0, -Infinity];
  if (progressToken === undefined) return undefined;
  return (activity, done, total) => {
    if (performance.now() - toldAt < PROGRESS_INTERVAL_MS) return;
    toldAt = performance.now();
    const params = { progressToken, progress: ++progress, message: `${activity} ${done} of ${total} files` };
    // A client that has gone needs no report.
    mcpReq.notify({ method: "notifications/progress", params }).catch(() => undefined);
  };
}
