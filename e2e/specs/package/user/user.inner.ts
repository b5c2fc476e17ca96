import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { createRequire } from "node:module";
import { expect, test } from "cowbridge/playwright";

const sdk = readFileSync(createRequire(import.meta.url).resolve("cowbridge/cowbridge.js"), "utf8");
const policy = JSON.parse(readFileSync("policy.json", "utf8"));

for (const [name, cowbridge] of Object.entries({
  built: { extension: "built/chromium" },
  policy: { policy },
})) {
  test.describe(name, () => {
    test.use({ cowbridge });

    test("a page gets what the policy allows, and no more", async ({ page, chrome }) => {
      const server = createServer((_, response) => response.end(`<!doctype html><script>${sdk}</script>`));
      await once(server.listen(0, "127.0.0.1"), "listening");
      await page.goto(`http://localhost:${server.address().port}/`);
      const refusal = await page.evaluate(async () => {
        const { bookmarks } = (await window.cowbridge.connect({ timeout: 30_000 })).remote.chrome;
        await bookmarks.create({ title: "Inbox" });
        return bookmarks.getTree().catch((error) => error.code);
      });
      server.close().closeAllConnections();
      expect(refusal).toBe("DENIED");
      expect(await chrome.bookmarks.search({ title: "Inbox" })).toHaveLength(1);
    });
  });
}
