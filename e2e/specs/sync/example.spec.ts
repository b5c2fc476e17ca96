import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { builtScript } from "../../harness/builds.js";
import { test as base, expect } from "../../harness/index.js";

const EXAMPLE = "docs/examples/page-xrays";

const test = base.extend({
  /** The example's own page, on an origin of its own. */
  // oxlint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern.
  site: async ({}, use) => {
    const files = {
      "/": ["text/html", await readFile(`${EXAMPLE}/index.html`)],
      "/app.js": ["text/javascript", await builtScript(`${EXAMPLE}/app.js`)],
      "/todos.json": ["application/json", await readFile(`${EXAMPLE}/todos.json`)],
    };
    const server = createServer(({ url }, response) => {
      const [type, body] = files[url] ?? ["text/plain", ""];
      response.writeHead(200, { "content-type": type }).end(body);
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    await use(`http://a.localhost:${server.address().port}/`);
    server.close().closeAllConnections();
  },
});

test.use({ extensionName: `../../${EXAMPLE}` });

test("the example reads a React app's state and sees its requests", async ({ open, site }, testInfo) => {
  const tab = await open(site);
  const panel = () => tab.evaluate(() => document.querySelector("#xray-panel").textContent);
  await expect.poll(panel).toBe('State: [{"title":"Milk","done":true}]\nRequests: GET todos.json');

  expect(
    await tab.evaluate(async () => (await fetch(new Request("todos.json"), { method: "POST" })).status),
  ).toBe(200);
  await tab.click("button");
  await expect
    .poll(panel)
    .toBe(
      `State: [{"title":"Milk","done":true},{"title":"Bread","done":false}]\nRequests: GET todos.json, POST ${site}todos.json`,
    );
  await tab.screenshot(testInfo.outputPath("example.png"));
  expect(await tab.errors()).toEqual([]);
});
