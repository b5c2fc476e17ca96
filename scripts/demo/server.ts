import { once } from "node:events";
import { readdir, readFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { extname, join } from "node:path";
import { SAMPLES, type Sample } from "./samples.js";

export interface DemoServer {
  /** The address of `<name>.localhost`. The manager is at "demo". */
  urlOf(name: string): string;
  close(): void;
}

const TYPES: Record<string, string> = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".css": "text/css",
  ".svg": "image/svg+xml",
  ".json": "application/json",
};

const samplePage = (title: string): string => `<!doctype html>
<html lang="en">
<title>${title}</title>
<body style="font: 16px/1.5 system-ui; max-width: 32rem; margin: 20vh auto">
<meta name="color-scheme" content="light dark">
<h1>${title}</h1>
<p>A sample page for the cowbridge demo. No rule names this site, so to it the extension looks absent.</p>`;

/** Serves the files of `folder` as the manager, and a page for each sample. */
export async function serveDemo(folder: string): Promise<DemoServer> {
  const files = new Map<string, Buffer>();
  for (const file of await readdir(folder, { recursive: true })) {
    if (TYPES[extname(file)]) files.set(`/${file.replaceAll("\\", "/")}`, await readFile(join(folder, file)));
  }
  const server = createServer((request, response) => {
    const name = request.headers.host?.split(".")[0] ?? "";
    const path = request.url!.split("?")[0]!.replace(/^\/$/, "/index.html");
    const isSample = path === "/index.html" && Object.hasOwn(SAMPLES, name);
    const body = isSample ? samplePage(SAMPLES[name as Sample]) : files.get(path);
    if (!body) response.writeHead(path === "/favicon.ico" ? 204 : 404).end();
    else response.writeHead(200, { "content-type": `${TYPES[extname(path)]}; charset=utf-8` }).end(body);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address() as AddressInfo;
  return {
    urlOf: (name) => `http://${name}.localhost:${port}/`,
    close: () => server.close().closeAllConnections(),
  };
}
