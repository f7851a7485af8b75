// The page's files, which the build puts in `dist/viewer`.

import { readFile } from "node:fs/promises";
import { LociError } from "../index.js";

/** A file, ready to send. */
export interface Asset {
  type: string;
  body: string | Buffer;
}

const TYPES = {
  "index.html": "text/html; charset=utf-8",
  "page.css": "text/css; charset=utf-8",
  "page.js": "text/javascript; charset=utf-8",
  "icon.svg": "image/svg+xml",
  "inter-latin.woff2": "font/woff2",
  "inter-latin-ext.woff2": "font/woff2",
};

/** Every file by the path of its URL. The files that name others get the token put in. */
export async function loadAssets(token: string): Promise<Map<string, Asset>> {
  const assets = new Map<string, Asset>();
  for (const [name, type] of Object.entries(TYPES)) {
    const bytes = await readFile(new URL(`./viewer/${name}`, import.meta.url)).catch((cause) => {
      const advice = 'Install locidb again, or in a checkout run "npm run build".';
      throw new LociError("IO", `The viewer's ${name} is missing. ${advice}`, { cause });
    });
    const body = /\.(html|css)$/.test(name) ? String(bytes).replaceAll("{{token}}", token) : bytes;
    assets.set(name === "index.html" ? "/" : `/${name}`, { type, body });
  }
  return assets;
}
