import { cow } from "cowbridge/background";
import { comlinkEndpoint } from "cowbridge/comlink";
import { connect } from "cowbridge/page";

export type * as agent from "cowbridge/agent";
export type * as content from "cowbridge/content";
export type * as policy from "cowbridge/policy";

export const notes = cow({ title: "Inbox", token: "s3cret" }, { title: "r" });
export const bridge = await connect<{ notes: typeof notes }>();
export const title: string = await (await bridge.remote.notes).title;
export const tabs: chrome.tabs.Tab[] = await bridge.remote.chrome.tabs.query({});
export const port: MessagePort = comlinkEndpoint(bridge);
// @ts-expect-error Not in the map.
void (await bridge.remote.notes).token;
