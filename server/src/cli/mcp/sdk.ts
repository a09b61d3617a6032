// The protocol's SDK with the schemas that it takes. The build leaves it in a file of its own, which only `mcp` loads.
export { McpServer } from "@modelcontextprotocol/server";
export { serveStdio } from "@modelcontextprotocol/server/stdio";
export { array, boolean, enum as oneOf, strictObject, string } from "zod";
