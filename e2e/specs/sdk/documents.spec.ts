import { expect, test } from "../bridge/support/index.js";

test.use({ isolateSites: true });

test("after document.open(), a page connects, and comes back from the cache", async ({
  visit,
  server,
  hostName,
}) => {
  const tab = await visit();
  const seen = await tab.evaluate(async (name) => {
    const during = connect({ name, timeout: 20_000 });
    document.open();
    const after = connect({ name, timeout: 20_000 });
    document.write("<p>Rewritten");
    document.close();
    globalThis.all = [bridge, await during, await after, createClient({ name })];
    return Promise.all(all.map(({ remote }, index) => remote.life.echo(index)));
  }, hostName);
  expect(seen).toEqual([0, 1, 2, 3]);
  await tab.goto(server.page({ host: "b.localhost" }));
  await tab.back();
  expect(
    await tab.evaluate(() => Promise.all(all.map(({ remote }, index) => remote.life.echo(index)))),
  ).toEqual(seen);
  expect(await tab.errors()).toEqual([]);
});

test("a blob: frame connects as its maker's origin", async ({ visit, server, hostName }) => {
  const tab = await visit({ html: "<body>" });
  const origin = await tab.evaluate((name) => {
    const html = `<script src="${document.querySelector("script").src}"></script><script>
      createClient({ name: "${name}", timeout: 10000 }).remote.life.who().origin
        .catch((error) => error.code).then((answer) => parent.postMessage({ answer }, "*"))</script>`;
    const src = URL.createObjectURL(new Blob([html], { type: "text/html" }));
    document.body.append(Object.assign(document.createElement("iframe"), { src }));
    return new Promise((resolve) =>
      addEventListener("message", ({ data }) => data.answer && resolve(data.answer)),
    );
  }, hostName);
  expect([origin, await tab.errors()]).toEqual([server.origin(), []]);
});
