// Senders that a test cannot make a browser produce, since they have no chrome.runtime of this extension.
import { expect, test, vi } from "vitest";
import { externalPeerOf, peerOf } from "./sender.js";

vi.stubGlobal("chrome", { runtime: { id: "own", getURL: () => "chrome-extension://own/" } });

const page = { id: "own", origin: "chrome-extension://own", url: "chrome-extension://own/a.html" };
const onSite = { origin: "https://a.test", frameId: 0, tab: { id: 1 } };

test(`a sandboxed page, a local file and another extension are never "self"`, () => {
  expect(peerOf(page, "own")).toMatchObject({ origin: "self", framed: false });
  for (const other of [
    { origin: "null" },
    { origin: "file://", url: "file:///a.html" },
    { id: "other" },
    { origin: "chrome-extension://other" },
  ])
    expect(peerOf({ ...page, ...other }, "own")).toBeUndefined();
});

test("another extension is refused on an external port, from its page or its content script", () => {
  expect(externalPeerOf(onSite, "page")).toMatchObject({ origin: "https://a.test" });
  expect(externalPeerOf({ ...onSite, id: "other" }, "page")).toBeUndefined();
  expect(externalPeerOf({ id: "other", origin: "chrome-extension://other" }, "page")).toBeUndefined();
});
