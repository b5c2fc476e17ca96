import { createClient } from "cowbridge/client";
import { cow, startContent } from "cowbridge/content";
import browser from "webextension-polyfill";
import { makeEvent, open } from "./objects.js";

Object.assign(globalThis, { startContent, cow, makeEvent, opened: open, api: browser });
for (const name of ["relay", "lane"]) startContent({ name });

// No test can evaluate in a prerendered page, so this tells the page how its own call went.
if (document.prerendering) {
  const client = createClient({ name: "relay", timeout: 2500 });
  const tell = (text) => (client.close(), (document.documentElement.dataset.client = text));
  client.remote.life.who().then(
    ({ frameId }) => tell(frameId),
    ({ code }) => tell(code),
  );
}
