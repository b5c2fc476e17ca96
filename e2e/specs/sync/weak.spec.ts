// What a script holds weakly lasts as long as the page's object, in Chromium as in Firefox, and no longer.
import { expect, expectHeld, test } from "./support/index.js";

/** The page has `kept` and `dropped`, and the script has noted both in each weak holder. */
async function start(open, pageUrl) {
  const tab = await open(pageUrl());
  await tab.evaluate(() => {
    globalThis.kept = new Request("/kept");
    globalThis.dropped = { name: "dropped" };
  });
  await tab.content.evaluate(() => {
    const { window } = content.installGlobals();
    class Notes extends WeakMap {}
    const [notes, seen, refs, ended] = [new Notes(), new WeakSet(), [], []];
    const registry = new FinalizationRegistry((name) => ended.push(name));
    for (const name of ["kept", "dropped"]) {
      const waiver = window.wrappedJSObject[name];
      const xray = XPCNativeWrapper(waiver);
      notes.set(xray, name);
      seen.add(waiver);
      refs.push(new WeakRef(xray));
      registry.register(xray, name);
    }
    globalThis.look = () => {
      const waiver = window.wrappedJSObject.kept;
      const xray = XPCNativeWrapper(waiver);
      return {
        note: notes.get(xray),
        seen: [seen.has(waiver), seen.has(xray)],
        isSame: refs[0].deref() === xray,
      };
    };
    Object.assign(globalThis, { refs, ended, registry });
  });
  return tab;
}

test("a weak key outlives its wrapper, and goes with the page's object", async ({
  open,
  pageUrl,
  browserName,
}) => {
  test.skip(browserName === "firefox", "There the holders and the wrappers are the browser's own");
  const tab = await start(open, pageUrl);
  await tab.evaluate(() => void delete globalThis.dropped);
  await expect
    .poll(async () => (await tab.collectGarbage(), tab.content.evaluate(() => ended)))
    .toEqual(["dropped"]);
  expect(await tab.content.evaluate(() => refs[1].deref() === undefined)).toBe(true);
  await expectHeld(tab, { handles: 1 });
  expect(await tab.content.evaluate(() => look())).toEqual({
    note: "kept",
    seen: [true, false],
    isSame: true,
  });
});

test("the weak classes still pass for the browser's own", async ({ open, pageUrl }) => {
  const tab = await open(pageUrl());
  const seen = await tab.content.evaluate(() => {
    const earlier = new WeakMap();
    void content.installGlobals().window;
    class Notes extends WeakMap {}
    const key = {};
    const map = new WeakMap([[key, 1]]);
    return [
      [earlier, map, new Notes(), new WeakSet()].map((one) => one instanceof WeakMap),
      [
        map instanceof Notes,
        map.constructor === WeakMap,
        WeakMap.name,
        `${map}`,
        /native code/.test(WeakMap),
      ],
      [
        map.get(key),
        WeakMap.prototype.has.call(earlier, key),
        map.delete(key),
        new WeakRef(key).deref() === key,
      ],
    ];
  });
  expect(seen).toEqual([
    [true, true, true, false],
    [false, true, "WeakMap", "[object WeakMap]", true],
    [1, false, true, true],
  ]);
});

test("a host that starts after the window was taken has working Xrays", async ({ open, pageUrl }) => {
  const tab = await open(pageUrl());
  await tab.content.evaluate(() => {
    void content.installGlobals().window;
    startContent({ name: "late", policy }).expose("read", (given) => given.list[0]);
  });
  const read = await tab.evaluate(async () =>
    (await cowbridge.connect({ name: "late" })).local.read({ list: [1] }),
  );
  expect(read).toBe(1);
});
