// A throwaway PostgreSQL server on loopback, with its data in a temporary folder.

import { execFile, execFileSync, spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import * as fs from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { IS_ROOT, postgresBinaries } from "./binaries.mjs";

/**
 * @typedef {object} PostgresServer
 * @property {string} url For its superuser, with a random password.
 * @property {() => Promise<void>} kill Sends SIGKILL to each of its processes.
 * @property {() => Promise<void>} restart Starts it again after `kill`, on the same port.
 * @property {() => Promise<void>} stop Ends it and removes its data.
 */

/**
 * Starts a server, and resolves once it takes connections.
 * @param {Record<string, string>} [settings] Those of `postgresql.conf`.
 * @returns {Promise<PostgresServer>}
 */
export async function startPostgres(settings = {}) {
  const binaries = postgresBinaries();
  const folder = fs.mkdtempSync(join(tmpdir(), "loci-postgres-"));
  const [data, log] = [join(folder, "data"), join(folder, "log")];
  const user = IS_ROOT ? { uid: idOfNobody("-u"), gid: idOfNobody("-g") } : null;
  const options = { ...user, cwd: folder, env: { LC_ALL: "C" } };
  const password = randomBytes(12).toString("hex");
  const port = await freePort();
  const flags = Object.entries({
    listen_addresses: "127.0.0.1",
    port,
    unix_socket_directories: "",
    // POSIX shared memory would outlive a killed server, and is small in a container.
    dynamic_shared_memory_type: "mmap",
    ...settings,
  }).map(([name, value]) => `--${name}=${value}`);

  /** @type {import("node:child_process").ChildProcess | undefined} */
  let server;
  const isRunning = () => server?.exitCode === null && server.signalCode === null;

  async function restart() {
    const output = fs.openSync(log, "w");
    const program = join(binaries, "postgres");
    server = spawn(program, ["-D", data, ...flags], {
      ...options,
      stdio: ["ignore", output, output],
    });
    fs.closeSync(output);
    await once(server, "spawn");
    for (;;) {
      const said = fs.readFileSync(log, "utf8");
      if (said.includes("ready to accept connections")) return;
      if (!isRunning()) throw new Error(`PostgreSQL did not start:\n${said}`);
      await sleep(20);
    }
  }

  async function kill() {
    if (!server?.pid || !isRunning()) return;
    // Frozen first, so that it starts no process that the list would miss.
    server.kill("SIGSTOP");
    const children = childrenOf(server.pid);
    for (const child of children) process.kill(child, "SIGKILL");
    server.kill("SIGKILL");
    await once(server, "exit");
    // A new server refuses to start while any of them holds the old shared memory.
    while (processes().some(({ pid, ended }) => children.includes(pid) && !ended)) await sleep(20);
  }

  async function stop() {
    if (server && isRunning()) {
      server.kill("SIGQUIT");
      await once(server, "exit");
    }
    fs.rmSync(folder, { recursive: true, force: true });
  }

  try {
    if (user) fs.chownSync(folder, user.uid, user.gid);
    fs.writeFileSync(join(folder, "password"), password, { mode: 0o644 });
    const login = ["--username=postgres", "--pwfile=password", "--auth=scram-sha-256"];
    const layout = ["--pgdata", data, "--encoding=UTF8", "--locale=C", "--no-sync"];
    await promisify(execFile)(join(binaries, "initdb"), [...login, ...layout], options);
    await restart();
  } catch (error) {
    await stop();
    throw error;
  }
  const url = `postgres://postgres:${password}@127.0.0.1:${port}/postgres`;
  return { url, kill, restart, stop };
}

/** @param {"-u" | "-g"} flag */
function idOfNobody(flag) {
  return Number(execFileSync("id", [flag, "nobody"], { encoding: "utf8" }));
}

/** @param {number} parent */
function childrenOf(parent) {
  return processes()
    .filter((each) => each.parent === parent)
    .map(({ pid }) => pid);
}

function processes() {
  return execFileSync("ps", ["-A", "-o", "pid=,ppid=,stat="], { encoding: "utf8" })
    .trim()
    .split("\n")
    .map((line) => line.trim().split(/\s+/))
    .map(([pid, parent, state]) => ({
      pid: Number(pid),
      parent: Number(parent),
      ended: state?.startsWith("Z"),
    }));
}

/** A port of loopback that nothing listens on. */
export async function freePort() {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = /** @type {import("node:net").AddressInfo} */ (probe.address());
  await once(probe.close(), "close");
  return port;
}
