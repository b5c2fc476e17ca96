// What a newcomer meets: the welcome page, and the badge of a site that waits.
import { appears, control, expect, QUERY, shows, test } from "./app.js";

const PRACTICE = "https://practice.invalid";
const UNMARKED = ["", "cowbridge"];

test("the practice site is refused, switched on, allowed and revoked, as a real one is", async ({ app }) => {
  const other = await app.site();
  await other.tab.evaluate(() => void (document.title = "<b>Another tab</b>"));
  const welcome = await app.welcome();
  await welcome.click("#try");
  await shows(welcome, "got no answer", "#result");

  await welcome.click(".switch");
  await appears(welcome, ".switch[aria-checked=true]");
  await welcome.click("#try");
  await shows(await app.prompt(), PRACTICE);
  await app.answer("always");
  await shows(welcome, "<b>Another tab</b>", "#result");
  expect(await control(welcome, "decisions")).toMatchObject([
    { origin: PRACTICE, path: QUERY.path, allowed: true },
  ]);
  expect(await other.connect(300)).toBe("NOT_INSTALLED");

  await welcome.click(".revoke");
  await appears(welcome, ".grant", 0);
  await welcome.click("#try");
  await app.answer("not-now");
  await shows(welcome, "was told no", "#result");
  await welcome.click(".forget");
  await appears(welcome, ".switch[aria-checked=false]");
  expect(await welcome.errors()).toEqual([]);
});

test("the practice site's visit outlives the background, and ends with the page", async ({
  app,
  stopBackground,
}) => {
  const welcome = await app.welcome();
  await welcome.click(".switch");
  await appears(welcome, ".switch[aria-checked=true]");
  await welcome.click("#try");
  await app.answer("visit");
  await shows(welcome, "It worked", "#result");
  await stopBackground();
  // It passes through the restarted background's gate, with no prompt.
  await welcome.click("#try");
  await appears(welcome, "#try[aria-disabled=false]");
  await shows(welcome, "It worked", "#result");
  await welcome.close();
  await expect.poll(async () => (await app.stored()).grants).toEqual([]);
});

test("no other page of the extension, and no real site, passes for the practice site", async ({
  app,
  open,
  extension,
  driver,
  browserName,
}) => {
  const options = await app.options();
  await control(options, "setSwitch", PRACTICE, true);
  const greet = () =>
    new Promise((resolve) =>
      chrome.runtime
        .connect({ name: "cowbridge/1/cowbridge" })
        .onMessage.addListener(({ type }) => resolve(type)),
    );
  expect(await (await app.welcome()).evaluate(greet)).toBe("welcome");
  for (const page of [options, await open(extension.url("lane.html"))])
    expect(await page.evaluate(greet)).toBe("refused");
  // Only Chromium's driver can answer for an https address.
  if (browserName !== "chromium") return;
  await driver.context.route(
    `${PRACTICE}/`,
    (route) => route.fulfill({ contentType: "text/html", body: "" }),
    { times: 1 },
  );
  expect(await (await open(`${PRACTICE}/`)).content.evaluate(greet)).toBe("refused");
});

test("a site that waits shows on the badge and in the popup, until it is switched on", async ({
  app,
  stopBackground,
}) => {
  const site = await app.site();
  const marked = ["?", `${new URL(site.origin).host} wants to connect to cowbridge`];
  await site.tab.evaluate(() => void (globalThis.waiting = cowbridge.connect({ timeout: 25_000 })));
  await expect.poll(() => app.badge(site)).toEqual(marked);
  await stopBackground();
  const popup = await app.popup();
  await shows(popup, "wants to connect", "#state");
  await popup.click(".switch");
  await site.tab.evaluate(() => waiting.then(() => {}));
  await expect.poll(() => app.badge(site)).toEqual(UNMARKED);
});

test("no mark is for a site that is off, a frame, another bridge, or a page that has gone", async ({
  app,
  open,
  server,
}) => {
  const off = await app.site("off.localhost");
  await control(await app.options(), "setSwitch", off.origin, false);
  await off.connect(1);
  const html = `<iframe src="${server.page({ host: "top.localhost" })}"></iframe>`;
  const top = await open(server.page({ host: "top.localhost", html }));
  const [frame] = (await top.frames()).slice(-1);
  expect(await frame.evaluate(() => (cowbridge.connect().catch(() => {}), window === parent))).toBe(false);
  const stranger = await app.site("b.localhost");
  await stranger.tab.evaluate(
    () => void [cowbridge.connect({ name: "another" }).catch(() => {}), cowbridge.discover()],
  );

  // It greets last, so its mark comes after any of theirs.
  const site = await app.site();
  await site.connect(1);
  await expect.poll(() => app.badge(site)).toContain("?");
  for (const other of [off, stranger, { origin: app.origin("top.localhost") }])
    expect(await app.badge(other), other.origin).toEqual(UNMARKED);
  await site.tab.goto(server.page());
  await expect.poll(() => app.badge(site)).toEqual(UNMARKED);
});
