// Where Chromium can neither give Firefox's value nor throw, the script is warned. Correct code never is.
import { expect, test } from "./support/index.js";

test.beforeEach(({ browserName }) => test.skip(browserName === "firefox", "There nothing differs"));

const warningsOf = async (tab) => (await tab.console()).map(({ text }) => text);

/** Resolves after the listeners that are there now have had two messages. */
const postTwice = (tab) =>
  tab.content.evaluate(
    () =>
      new Promise((resolve) => {
        addEventListener("message", ({ data }) => data === 2 && resolve());
        for (const data of [1, 2]) postMessage(data);
      }),
  );

const DROPPERS = {
  "a bare listener": () => {
    const { window } = content.installGlobals();
    addEventListener("message", (event) => {
      if (event.source !== window) return;
      document.title += event.data;
    });
  },
  "a bare handler": () => {
    const { window } = content.installGlobals();
    self.onmessage = (event) => {
      if (event.source === window && event.data) document.title += event.data;
    };
  },
};

for (const [name, script] of Object.entries(DROPPERS)) {
  test(`${name} that compares the source with the replaced window is warned once`, async ({
    open,
    pageUrl,
  }) => {
    const tab = await open(pageUrl());
    await tab.content.evaluate(script);
    await postTwice(tab);
    expect(await warningsOf(tab)).toEqual([expect.stringContaining('window.addEventListener("message"')]);
  });
}

test("other code still compares the source with the real window, and is not warned", async ({
  open,
  pageUrl,
}) => {
  const tab = await open(pageUrl());
  await tab.content.evaluate(() => {
    void content.installGlobals().window;
    globalThis.heard = [];
    const own = (event) => {
      if (event.source !== window) return;
      heard.push(event.data);
    };
    const removed = (event) => event.source === window && heard.push(event.data);
    const foreign = (event) => {
      if (event.source === window) return;
      heard.push("foreign");
    };
    const framed = (event) => {
      if (event.source !== window.frames[0]) return;
      heard.push("framed");
    };
    const later = async (event) => {
      if (event.source !== window) return;
      await null;
      void event.data;
    };
    for (const listener of [own, own, later, removed, foreign, framed]) addEventListener("message", listener);
    removeEventListener("message", removed);
  });
  await postTwice(tab);
  expect(await tab.content.evaluate(() => heard)).toEqual([1, 2]);
  expect(await warningsOf(tab)).toEqual([]);
});

test("a listener that was added before its node joined a shadow tree is told that its detail is a clone", async ({
  open,
  pageUrl,
}) => {
  const tab = await open(pageUrl({ html: "<p></p>" }));
  await tab.content.evaluate(() => {
    void content.installGlobals().window;
    const node = document.createElement("b");
    node.addEventListener("a", ({ detail }) => detail);
    document.querySelector("p").attachShadow({ mode: "open" }).append(node);
    node.dispatchEvent(new CustomEvent("a", { detail: {} }));
  });
  const send = (detail) =>
    tab.evaluate(
      (detail) =>
        document.querySelector("p").shadowRoot.firstChild.dispatchEvent(new CustomEvent("a", { detail })),
      detail,
    );
  await send("text");
  expect(await warningsOf(tab)).toEqual([]);
  await send({});
  expect(await warningsOf(tab)).toEqual([expect.stringContaining("node.wrappedJSObject.addEventListener")]);
});

test("the script is warned that the page does not hear its error event", async ({ open, pageUrl }) => {
  const tab = await open(pageUrl());
  const dispatchAt = (isShared) =>
    tab.content.evaluate((isShared) => {
      const { window } = content.installGlobals();
      const event = new ErrorEvent("error", { error: new Error("private") });
      (isShared ? window.document.body : new EventTarget()).dispatchEvent(event);
      console.warn("dispatched");
    }, isShared);
  await dispatchAt(false);
  await dispatchAt(true);
  await expect
    .poll(() => warningsOf(tab))
    .toEqual(["dispatched", expect.stringContaining("new window.wrappedJSObject.ErrorEvent"), "dispatched"]);
});
