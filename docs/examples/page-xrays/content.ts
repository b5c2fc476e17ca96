import { startContent } from "cowbridge/content";

const content = startContent({ name: "page-xrays" });
const panel = document.createElement("pre");
const requests: string[] = [];

/** The state of the component that rendered `node`. React keeps it where only the page can see it. */
function stateOf(node: Element): unknown {
  const waived = content.waive(node);
  const key = Object.keys(waived).find((name) => name.startsWith("__reactFiber$"));
  let fiber = key && waived[key];
  while (fiber && !fiber.memoizedState?.queue) fiber = fiber.return;
  // Back to an Xray, so that JSON.stringify runs no getter or toJSON of the page.
  return content.unwaive(fiber?.memoizedState.queue.lastRenderedState);
}

function show(): void {
  const list = document.querySelector("#todos");
  const text = `State: ${JSON.stringify(list && stateOf(list))}\nRequests: ${requests.join(", ")}`;
  if (panel.textContent !== text) panel.textContent = text;
}

void content.ready.then(() => {
  // No script of the page has run yet, so this is the browser's own fetch.
  const pageFetch = content.window.wrappedJSObject.fetch;
  content.exportFunction(
    (input: string | URL | Request, init?: RequestInit) => {
      requests.push(`${init?.method ?? "GET"} ${input instanceof Request ? input.url : input}`);
      // The arguments and the promise are the page's own, and go back to it as themselves.
      return pageFetch(input, init);
    },
    content.window,
    { defineAs: "fetch" },
  );
});

addEventListener("DOMContentLoaded", () => {
  panel.id = "xray-panel";
  panel.style.cssText = "padding: 1em; background: #eef; color: #000; white-space: pre-wrap";
  document.body.append(panel);
  new MutationObserver(show).observe(document.body, { childList: true, subtree: true, characterData: true });
});
