// How each MCP client is told of a server.

/** A server that the client starts, or one that it connects to. */
export type Launch =
  { command: string; args: string[] } | { url: string; headers?: Record<string, string> };

/** One client's configuration file. */
export interface Client {
  file: string;
  /** The file's text, or null if the client cannot be given such a server there. */
  format(launch: Launch): string | null;
}

const NAME = "loci";

function json(section: string, server: object): string {
  return JSON.stringify({ [section]: { [NAME]: server } }, null, 2);
}

const typed = (launch: Launch): object => ({ type: "url" in launch ? "http" : "stdio", ...launch });

/** For a client that has its own name for `url`. */
function withUrlAs(field: string): Client["format"] {
  return (launch) =>
    json("mcpServers", "url" in launch ? { [field]: launch.url, headers: launch.headers } : launch);
}

/** JSON's strings and arrays are TOML's too. */
function toml(launch: Launch): string {
  const quote = JSON.stringify;
  const table = `[mcp_servers.${NAME}]`;
  if ("command" in launch) {
    return [table, `command = ${quote(launch.command)}`, `args = ${quote(launch.args)}`].join("\n");
  }
  const headers = Object.entries(launch.headers ?? {}).map(
    ([name, value]) => `http_headers.${name} = ${quote(value)}`,
  );
  return [table, `url = ${quote(launch.url)}`, ...headers].join("\n");
}

/** The clients that `--print-config` knows. */
export const CLIENTS = {
  "claude-code": { file: ".mcp.json", format: (launch) => json("mcpServers", typed(launch)) },
  "claude-desktop": {
    file: "claude_desktop_config.json",
    format: (launch) => ("url" in launch ? null : json("mcpServers", launch)),
  },
  cursor: { file: ".cursor/mcp.json", format: withUrlAs("url") },
  vscode: { file: ".vscode/mcp.json", format: (launch) => json("servers", typed(launch)) },
  windsurf: { file: "~/.codeium/windsurf/mcp_config.json", format: withUrlAs("serverUrl") },
  gemini: { file: "~/.gemini/settings.json", format: withUrlAs("httpUrl") },
  codex: { file: "~/.codex/config.toml", format: toml },
} satisfies Record<string, Client>;
