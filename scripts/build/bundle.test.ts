import { fileURLToPath } from "node:url";
import { runInNewContext } from "node:vm";
import { expect, test } from "vitest";
import { bundleScript } from "./bundle.js";

// A browser sets up each API when it, or its descriptor, is first read.
test.each(["background/index.ts", "app/background/tabs.ts"])(
  "loading %s reads no API but runtime",
  async (file) => {
    const read = new Set();
    const noting = (trap) => (target, key) => (read.add(key), Reflect[trap](target, key));
    const browser = new Proxy(
      { runtime: { id: "id" }, bookmarks: {} },
      { get: noting("get"), getOwnPropertyDescriptor: noting("getOwnPropertyDescriptor") },
    );
    const entry = fileURLToPath(new URL(`../../extension/${file}`, import.meta.url));
    const code = await bundleScript(entry, { global: "loaded" });
    runInNewContext(code, { browser, chrome: browser, URL, TextEncoder });
    expect([...read]).toEqual(["runtime"]);
  },
  60_000,
);
