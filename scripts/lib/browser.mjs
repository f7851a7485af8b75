// The browser that the viewer's tests drive.

import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { run } from "./run.mjs";

const NAMES = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable"];

/** @param {string} name */
function onPath(name) {
  const folders = (process.env.PATH ?? "").split(delimiter);
  return folders.map((folder) => join(folder, name)).find((path) => existsSync(path));
}

/** The program that `LOCI_TEST_BROWSER` names, or else the Chromium or Chrome on PATH. */
export function findBrowser() {
  return process.env.LOCI_TEST_BROWSER || NAMES.map(onPath).find(Boolean);
}

/** Installs Debian's Chromium if there is no browser, as root or in CI. Otherwise it does nothing. */
export function installBrowser() {
  const isRoot = process.getuid?.() === 0;
  if (findBrowser() || !onPath("apt-get") || !(isRoot || process.env.CI)) return;
  /** @param {string[]} args */
  const apt = (...args) => {
    const command = ["DEBIAN_FRONTEND=noninteractive", "apt-get", "--quiet=2", ...args];
    return isRoot ? run("env", command) : run("sudo", ["--non-interactive", "env", ...command]);
  };
  apt("update");
  apt("install", "--yes", "--no-install-recommends", "chromium");
}
