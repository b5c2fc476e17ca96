import { none, pattern as is } from "./pattern.js";

/** Scripts that read an event where `window.event` is unset: after an `await`, or in a shadow tree. */
export const LATE = [
  is(
    "a detail is edited and called after an await",
    none,
    () =>
      document.addEventListener("ask", async (event) => {
        await null;
        event.detail.answer = event.wrappedJSObject.detail.twice(2);
      }),
    async () => {
      const details = [1, 2].map((by) => ({ twice: (number) => number * 2 * by }));
      for (const detail of details) document.dispatchEvent(new CustomEvent("ask", { detail }));
      await null;
      return details;
    },
  ),
  is(
    "a message's data and a state are edited in a later task",
    none,
    (window) => {
      const edit = (key) => (event) =>
        setTimeout(() => {
          event[key].seen = true;
          document.dispatchEvent(new Event("edited"));
        });
      window.addEventListener("message", edit("data"));
      window.onpopstate = edit("state");
    },
    async () => {
      const edited = (type, key, cause) =>
        new Promise((resolve) => {
          addEventListener(type, ({ [key]: value }) =>
            document.addEventListener("edited", () => resolve(value)),
          );
          cause();
        });
      history.replaceState({ page: 1 }, "");
      history.pushState({ page: 2 }, "");
      return [
        await edited("message", "data", () => postMessage({ a: 1 })),
        await edited("popstate", "state", () => history.back()),
      ];
    },
  ),
  is(
    "details are edited in a shadow tree, one event within another",
    () => document.body.attachShadow({ mode: "open" }).append(document.createElement("p")),
    () => {
      const node = document.body.shadowRoot.firstChild;
      node.addEventListener("a", (event) => (event.detail.seen = event.detail.depth));
      node.onchange = (event) => void (event.detail.handled = true);
    },
    () => {
      const node = document.body.shadowRoot.firstChild;
      const details = [1, 2, 3].map((depth) => ({ depth, run() {} }));
      const send = (type, index) => node.dispatchEvent(new CustomEvent(type, { detail: details[index] }));
      node.addEventListener("a", () => send("a", 1), { capture: true, once: true });
      send("a", 0);
      send("change", 2);
      return details;
    },
  ),
  is(
    "a detail is edited in a closed tree that the page has shown",
    () => {
      window.root = document.body.attachShadow({ mode: "closed" });
      root.append(document.createElement("p"));
    },
    (window) => {
      const root = XPCNativeWrapper(window.wrappedJSObject.root);
      root.firstChild.addEventListener("a", ({ detail }) => (detail.seen = true), true);
    },
    () => {
      const detail = {};
      root.firstChild.dispatchEvent(new CustomEvent("a", { detail }));
      return detail;
    },
  ),
  is(
    "a click's own property is read after an await",
    none,
    () => {
      const node = document.createElement("b");
      node.addEventListener("click", async (event) => {
        await null;
        document.title = event.wrappedJSObject.mine;
      });
      document.body.append(node);
    },
    async () => {
      document.querySelector("b").dispatchEvent(Object.assign(new MouseEvent("click"), { mine: "yes" }));
      await null;
      return document.title;
    },
  ),
];
