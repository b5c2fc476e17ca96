import { expectTypeOf } from "vitest";
import { connect } from "../../page-sdk/index.js";

const { tabs, storage, runtime, windows, alarms, webNavigation, i18n, contextMenus } = (await connect())
  .remote.chrome;

// Overloads and type parameters.
expectTypeOf(await tabs.query({ active: true })).toEqualTypeOf<chrome.tabs.Tab[]>();
expectTypeOf(await tabs.update(1, { pinned: true })).toEqualTypeOf<chrome.tabs.Tab | undefined>();
expectTypeOf(await tabs.update({ pinned: true })).toEqualTypeOf<chrome.tabs.Tab | undefined>();
expectTypeOf(await tabs.move([1, 2], { index: 0 })).toEqualTypeOf<chrome.tabs.Tab[]>();
expectTypeOf(await storage.local.get<{ n: number }>("n")).toEqualTypeOf<{ n: number }>();
await alarms.create("tea", { delayInMinutes: 3 });
tabs.get(1, (tab) => expectTypeOf(tab).toEqualTypeOf<chrome.tabs.Tab>());
// @ts-expect-error A URL is a string.
await tabs.create({ url: 1 });
// @ts-expect-error No such method.
await tabs.quarry({});

// What is synchronous in an extension gives a promise.
expectTypeOf(runtime.getURL("a")).toEqualTypeOf<Promise<string>>();
expectTypeOf(i18n.getMessage("a")).toEqualTypeOf<Promise<string>>();
expectTypeOf(contextMenus.create({ id: "a", title: "A" })).toEqualTypeOf<Promise<string | number>>();

// Constants.
expectTypeOf(runtime.id).toEqualTypeOf<Promise<string>>();
expectTypeOf(await windows.WINDOW_ID_NONE).toEqualTypeOf<-1>();
await tabs.query({ status: await tabs.TabStatus.COMPLETE });
expectTypeOf(await storage.sync.QUOTA_BYTES).toExtend<number>();
// @ts-expect-error A failure rejects the call's own promise.
void runtime.lastError;

// Events.
const added = tabs.onUpdated.addListener((id, change, tab) => {
  expectTypeOf(id).toEqualTypeOf<number>();
  expectTypeOf(change.title).toEqualTypeOf<string | undefined>();
  expectTypeOf(tab).toEqualTypeOf<chrome.tabs.Tab>();
});
expectTypeOf(added).toEqualTypeOf<Promise<void>>();
expectTypeOf(tabs.onCreated.hasListener(() => {})).toEqualTypeOf<Promise<boolean>>();
expectTypeOf(tabs.onCreated.removeListener(() => {})).toEqualTypeOf<Promise<void>>();
await storage.local.onChanged.addListener((changes) => changes.key?.newValue);
await windows.onCreated.addListener((window) => window.id, { windowTypes: ["normal"] });
await webNavigation.onCommitted.addListener(({ url }) => url.length, { url: [{ hostEquals: "a" }] });
// @ts-expect-error The payload is a tab.
await tabs.onCreated.addListener((tab: string) => tab);
// @ts-expect-error A page gets only the three listener methods.
void tabs.onCreated.addRules;
