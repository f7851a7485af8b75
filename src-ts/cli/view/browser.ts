import { spawn } from "node:child_process";
import { warn } from "../terminal.js";

const OPENERS: Partial<Record<NodeJS.Platform, [string, ...string[]]>> = {
  darwin: ["open"],
  win32: ["rundll32", "url.dll,FileProtocolHandler"],
};

/** Opens a URL with the program that `BROWSER` names, or else the system's. `none` opens nothing. */
export function openBrowser(url: string): void {
  const chosen = process.env.BROWSER;
  if (chosen?.toLowerCase() === "none") return;
  const [program, ...args] = chosen ? [chosen] : (OPENERS[process.platform] ?? ["xdg-open"]);
  const failed = (): void => warn(`${program} did not open a browser. Open the address yourself.`);
  // Detached, so that Ctrl-C here does not close the browser.
  spawn(program, [...args, url], { stdio: "ignore", detached: true })
    .on("error", failed)
    .on("exit", (status) => status && failed())
    .unref();
}
