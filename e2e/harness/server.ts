import { once } from "node:events";
import { createServer, type RequestListener } from "node:http";
import type { AddressInfo } from "node:net";
import { builtScript } from "./builds.js";

export interface PageOptions {
  /** "a.localhost" unless given. Any `*.localhost`, `localhost` and `127.0.0.1` reach the server. */
  host?: string;
  /** Serves from a second port: the same host, and another origin. */
  otherPort?: boolean;
  /** A path of its own unless given. */
  path?: string;
  /** What follows the doctype. By default, a script tag that loads /sdk.js. */
  html?: string;
  headers?: Record<string, string>;
}

export interface TestServer {
  origin(host?: string, otherPort?: boolean): string;
  /** Registers a page and gives its URL. */
  page(options?: PageOptions): string;
  /** Registers a source file's bundle and gives its path, which works on every host. */
  script(source: string, options?: { global?: string }): string;
  /** Like `script`, for code that is bundled already. */
  code(text: string): string;
  close(): Promise<void>;
}

interface Resource {
  headers: Record<string, string>;
  body(): string | Promise<string>;
}

const SCRIPT_HEADERS = { "content-type": "text/javascript; charset=utf-8" };

const scriptResource = (source: string, global?: string): Resource => ({
  headers: SCRIPT_HEADERS,
  body: () => builtScript(source, global),
});

export async function startServer(): Promise<TestServer> {
  const resources = new Map([["/sdk.js", scriptResource("page-sdk/index.ts", "cowbridge")]]);
  let count = 0;

  const respond: RequestListener = async (request, response) => {
    const path = request.url!.split("?")[0]!;
    if (path === "/echo") return void request.pipe(response);
    const resource = resources.get(`http://${request.headers.host}${path}`) ?? resources.get(path);
    if (!resource) return void response.writeHead(path === "/favicon.ico" ? 204 : 404).end();
    try {
      const body = await resource.body();
      response.writeHead(200, resource.headers).end(body);
    } catch (error) {
      // The page would show only that a script is missing.
      console.error(`Cannot serve ${path}:`, error);
      response.writeHead(500).end();
    }
  };
  const servers = [createServer(respond), createServer(respond)];
  await Promise.all(servers.map((server) => once(server.listen(0, "127.0.0.1"), "listening")));
  const ports = servers.map((server) => (server.address() as AddressInfo).port);
  const origin: TestServer["origin"] = (host = "a.localhost", otherPort = false) =>
    `http://${host}:${ports[otherPort ? 1 : 0]}`;

  return {
    origin,
    page({
      host,
      otherPort,
      path = `/page-${++count}.html`,
      html = '<script src="/sdk.js"></script>',
      headers,
    } = {}) {
      const url = origin(host, otherPort) + path;
      resources.set(url, {
        headers: { "content-type": "text/html; charset=utf-8", ...headers },
        body: () => `<!doctype html>${html}`,
      });
      return url;
    },
    script(source, options) {
      const path = `/script-${++count}.js`;
      resources.set(path, scriptResource(source, options?.global));
      return path;
    },
    code(text) {
      const path = `/script-${++count}.js`;
      resources.set(path, { headers: SCRIPT_HEADERS, body: () => text });
      return path;
    },
    async close() {
      for (const server of servers) server.close().closeAllConnections();
    },
  };
}
