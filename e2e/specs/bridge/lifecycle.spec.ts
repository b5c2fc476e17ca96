import { expect, test } from "./support/index.js";

test.use({ isolateSites: true });

const eventsOf = (tab) => () => tab.evaluate(() => events);

test(
  "when the background stops, a call in flight is OUTCOME_UNKNOWN and never replayed",
  { tag: "@background" },
  async ({ visit, stopBackground }) => {
    const tab = await visit();
    const before = await tab.evaluate(async () => {
      globalThis.label = `${Math.random()}`;
      globalThis.inFlight = codeOf(remote.life.mark(label, true));
      while (!(await remote.life.marks(label)));
      return await remote.life.boot();
    });
    await stopBackground();
    const [code, marks, boot] = await tab.evaluate(async () => [
      await inFlight,
      await remote.life.marks(label),
      await remote.life.boot(),
    ]);
    expect([code, marks, boot === before]).toEqual(["OUTCOME_UNKNOWN", 1, false]);
    expect(await eventsOf(tab)()).toEqual(["disconnect OUTCOME_UNKNOWN", "reconnect"]);
  },
);

test(
  "calls that were never sent wait, and then run once, in order",
  { tag: "@background" },
  async ({ visit, stopBackground }) => {
    const tab = await visit();
    await tab.evaluate(() => {
      globalThis.label = `${Math.random()}`;
      globalThis.unsent = new Promise((resolve) =>
        bridge.on("disconnect", () =>
          resolve(
            Promise.all([
              remote.life.marks(remote.life.echo(label)),
              remote.life.mark(label),
              remote.life.make("x").label,
            ]),
          ),
        ),
      );
    });
    await stopBackground();
    const [first, , made] = await tab.evaluate(() => unsent);
    expect([first <= 1, made, await tab.evaluate(async () => await remote.life.marks(label))]).toEqual([
      true,
      "x",
      1,
    ]);
  },
);

test(
  "handles from a path keep working, and those from a call are dead",
  { tag: "@background" },
  async ({ visit, stopBackground }) => {
    const tab = await visit();
    await tab.evaluate(async () => {
      const life = await remote.life;
      globalThis.old = { made: await life.make("old"), settings: await life.settings, echo: await life.echo };
    });
    for (let stops = 1; stops <= 2; stops++) {
      await stopBackground();
      await expect.poll(eventsOf(tab)).toHaveLength(stops * 2 - 1);
      const seen = await tab.evaluate(async () => {
        const fresh = await Promise.all(Array.from({ length: 9 }, () => remote.life.make("new")));
        const same = [
          old.settings === (await remote.life.settings),
          old.settings === (await old.echo(old.settings)),
        ];
        return [
          await old.settings.theme,
          same,
          await codeOf(old.made.label),
          await codeOf(old.echo(old.made)),
          fresh.includes(old.made),
        ];
      });
      expect(seen).toEqual(["dark", [true, true], "DEAD_OBJECT", "DEAD_OBJECT", false]);
    }
  },
);

test(
  "a revoked handle stays dead after a restart",
  { tag: "@background" },
  async ({ bg, visit, stopBackground }) => {
    const tab = await visit();
    await tab.evaluate(async () => void (globalThis.settings = await remote.life.settings));
    await bg(() => host.revoke(life.settings));
    await tab.evaluate(async () => await remote.life.boot());
    await stopBackground();
    await expect.poll(eventsOf(tab)).toHaveLength(1);
    expect(await tab.evaluate(() => codeOf(settings.theme))).toBe("DEAD_OBJECT");
  },
);

test(
  "listeners come back exactly once, without a call from the page",
  { tag: "@background" },
  async ({ bg, visit, stopBackground }) => {
    const tab = await visit();
    await tab.evaluate(async () => {
      globalThis.heard = [];
      const removed = () => void heard.push("removed");
      globalThis.listener = (value) => void heard.push(value);
      await (await remote.life.onTick).addListener(listener);
      await remote.life.onTick.addListener(removed);
      await remote.life.onTick.removeListener(removed);
      await remote.chrome.storage.onChanged.addListener(
        (changes) => void heard.push(Object.keys(changes)[0]),
      );
      await remote.life.make().onChange.addListener(() => {});
    });
    for (let stops = 1; stops <= 2; stops++) {
      await stopBackground();
      await expect
        .poll(async () => (await eventsOf(tab)()).filter((event) => event === "reconnect"))
        .toHaveLength(stops);
      await bg((value) => life.tick(value), stops);
      await tab.evaluate(async () => await remote.life.boot());
    }
    await tab.evaluate(async () => {
      await remote.life.onTick.removeListener(listener);
      await remote.life.tick("after removal");
      await remote.chrome.storage.session.set({ stored: Math.random() });
      await remote.chrome.storage.session.clear();
    });
    await expect.poll(() => tab.evaluate(() => heard)).toEqual([1, 2, "stored", "stored"]);
    // The listener on an object that a call returned cannot come back, and the page is told.
    expect((await eventsOf(tab)()).filter((event) => event.startsWith("error"))).toEqual([
      "error DEAD_OBJECT",
    ]);
  },
);

test(
  "a connected page is cached, and reconnects when it is restored",
  { tag: "@site" },
  async ({ bg, visit, pageUrl }) => {
    const tab = await visit();
    await tab.evaluate(async () => {
      globalThis.heard = [];
      await remote.life.onTick.addListener((value) => void heard.push(value));
      globalThis.inFlight = codeOf(remote.life.hang());
      await remote.life.boot();
      addEventListener(
        "pageshow",
        ({ persisted }) => (globalThis.restored = Promise.all([persisted, remote.life.echo("at once")])),
      );
    });
    await tab.evaluate(
      (url) => void setTimeout(() => (location.href = url)),
      pageUrl({ host: "b.localhost" }),
    );
    await expect
      .poll(() => bg(() => [host.stats().connections, life.onTick.listeners.length]))
      .toEqual([0, 0]);
    await expect
      .poll(() => tab.evaluate(() => `${location.hostname} ${document.readyState}`).catch(String))
      .toBe("b.localhost complete");
    await tab.back();
    const seen = await tab.evaluate(async () => [
      await restored,
      await inFlight,
      await remote.life.tick(1),
      heard,
      events,
    ]);
    expect(seen).toEqual([
      [true, "at once"],
      "OUTCOME_UNKNOWN",
      undefined,
      [1],
      ["disconnect OUTCOME_UNKNOWN", "reconnect"],
    ]);
    expect(await tab.errors()).toEqual([]);
  },
);

test(
  "a late reply never reaches the frame's next document",
  { tag: "@relay" },
  async ({ bg, visit, pageUrl, attach }) => {
    await bg(() => {
      globalThis.replies = [];
      host.expose("o", opened({ wait: () => new Promise((resolve) => replies.push(resolve)) }));
    });
    const [first, second] = [pageUrl(), pageUrl()];
    const tab = await visit({ html: `<iframe src="${first}"></iframe>` });
    // Both documents number their calls alike.
    const call = async () => {
      globalThis.reply = remote.o.wait().catch(() => {});
      await remote.life.boot();
    };
    await (await attach(await tab.frame(first))).evaluate(call);
    await tab.evaluate((url) => void (document.querySelector("iframe").src = url), second);
    const frame = await attach(await tab.frame(second));
    await frame.evaluate(call);
    await bg(() => replies.forEach((reply, index) => reply(`for document ${index + 1}`)));
    expect(await frame.evaluate(() => reply)).toBe("for document 2");
  },
);

for (const change of ["reload", "update", "disable"]) {
  test(
    `after an extension ${change}, calls are CONTEXT_INVALIDATED, and a new content script serves`,
    { tag: "@relay" },
    async ({ visit, extension, background, browserName, hostName }) => {
      const tab = await visit();
      await tab.evaluate(async () => {
        await remote.life.onTick.addListener(() => {});
        globalThis.inFlight = codeOf(remote.life.hang());
        await remote.life.boot();
      });
      await extension[change]();
      const seen = await tab.evaluate(async () => [await inFlight, await codeOf(remote.life.boot()), events]);
      expect(seen).toEqual([
        "CONTEXT_INVALIDATED",
        "CONTEXT_INVALIDATED",
        ["disconnect CONTEXT_INVALIDATED"],
      ]);
      if (change === "disable") await extension.enable();

      await tab.evaluate((name) => void (globalThis.again = connect({ name, timeout: 20_000 })), hostName);
      // Firefox injects declared content scripts into open tabs by itself.
      if (browserName === "chromium") {
        await background.evaluate(async () => {
          const [{ id: tabId }] = await api.tabs.query({ url: "http://a.localhost/*" });
          await api.scripting.executeScript({
            target: { tabId },
            files: api.runtime.getManifest().content_scripts[0].js,
          });
        });
      }
      expect(
        await tab.evaluate(async () => [
          await (await again).remote.life.echo(1),
          await codeOf(remote.life.boot()),
        ]),
      ).toEqual([1, "CONTEXT_INVALIDATED"]);
      expect(await tab.errors()).toEqual([]);
    },
  );
}

test("a listener that was removed with a copy of its filter stays removed", async ({ bg, visit }) => {
  await bg(() =>
    host.expose("o", opened({ addListener() {}, removeListener: () => void globalThis.removals++ })),
  );
  await bg(() => void (globalThis.removals = 0));
  const tab = await visit();
  await tab.evaluate(async () => {
    const listener = () => {};
    await remote.o.addListener({ topic: 1 }, listener);
    await remote.o.removeListener({ topic: 1 }, listener);
    bridge.close();
  });
  await expect.poll(() => bg(() => host.stats().connections)).toBe(0);
  expect(await bg(() => removals)).toBe(1);
});

test(
  "a call that waits for a Blob while the background stops runs once",
  { tag: "@relay" },
  async ({ open, pageUrl, attach, stopBackground }) => {
    const tab = await attach(await open(pageUrl()), { onLane: false });
    await tab.content.evaluate(() => {
      const { arrayBuffer } = Blob.prototype;
      const reading = new Promise((resolve) => (globalThis.finishReading = resolve));
      Blob.prototype.arrayBuffer = function () {
        return reading.then(() => arrayBuffer.call(this));
      };
    });
    await tab.evaluate(
      () =>
        void (globalThis.call = remote.life.mark(
          (globalThis.label = `${Math.random()}`),
          false,
          new Blob(["x"]),
        )),
    );
    await stopBackground();
    await expect.poll(eventsOf(tab)).toContain("reconnect");
    await tab.content.evaluate(() => finishReading());
    expect(await tab.evaluate(async () => (await call, await remote.life.marks(label)))).toBe(1);
  },
);

test(
  "a stream that a callback returns as the background stops is cancelled",
  { tag: "@relay" },
  async ({ bg, rules, visit, stopBackground }) => {
    await bg(() => host.expose("o", opened({ run: (callback) => callback() })));
    await rules([{ path: "o.run", allow: ["call"] }]);
    const tab = await visit();
    await tab.evaluate(
      () =>
        new Promise((called) => {
          const stream = new ReadableStream({ cancel: () => void events.push("cancelled") });
          // The SDK hears of the loss, and then waits a moment before it acts on it.
          remote.o.run(() => (called(), traffic.down.then(() => stream))).catch(() => {});
        }),
    );
    await stopBackground();
    await expect.poll(eventsOf(tab)).toContain("cancelled");
  },
);

test(
  "calls settle when the next background has no such host",
  { tag: "@background" },
  async ({ visitNewHost, stopBackground }) => {
    const tab = await visitNewHost({});
    await stopBackground();
    await expect.poll(eventsOf(tab)).toHaveLength(1);
    expect(await tab.evaluate(() => codeOf(remote.life.boot()))).toBe("NOT_INSTALLED");
  },
);
