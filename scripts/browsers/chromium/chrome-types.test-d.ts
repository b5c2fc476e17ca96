import { expectTypeOf } from "vitest";
import { test } from "../../../e2e/fixture/index.js";

test.use({ cowbridge: { extension: "dist" } });
// @ts-expect-error An unknown option.
test.use({ cowbridge: { extention: "dist" } });

test("types", async ({ chrome: remote }) => {
  expectTypeOf(await remote.tabs.query({ active: true })).toEqualTypeOf<chrome.tabs.Tab[]>();
  expectTypeOf(await remote.storage.local.get<{ n: number }>("n")).toEqualTypeOf<{ n: number }>();
  expectTypeOf(remote.runtime.getURL("a")).toEqualTypeOf<Promise<string>>();
  expectTypeOf(remote.runtime.id).toEqualTypeOf<PromiseLike<string>>();
  const added = remote.tabs.onCreated.addListener((tab) =>
    expectTypeOf(tab).toEqualTypeOf<chrome.tabs.Tab>(),
  );
  expectTypeOf(added).toEqualTypeOf<Promise<void>>();
  await remote.webNavigation.onCommitted.addListener(({ url }) => url.length, { url: [{ hostEquals: "a" }] });
  // @ts-expect-error A URL is a string.
  await remote.tabs.create({ url: 1 });
});
