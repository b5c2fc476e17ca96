import { none, pattern as is } from "./pattern.js";

/** Scripts that defuse a page's ads, trackers and popups. */
export const BLOCKERS = [
  is(
    "a scriptlet aborts on a read, and silences the error",
    () => {
      window.errors = [];
      window.onerror = (message) => errors.push(message) > 0;
    },
    (window) => {
      const page = window.wrappedJSObject;
      const abort = () => {
        throw new page.ReferenceError("magic");
      };
      Object.defineProperty(page, "ads", { get: exportFunction(abort, window) });
      const previous = page.onerror;
      page.onerror = exportFunction(function (message) {
        if (message.includes("magic")) return (page.silenced = true);
        return previous.call(this, ...arguments);
      }, window);
    },
    () => {
      for (const text of ["ads.show()", "throw Error('other')"])
        document.body.append(Object.assign(document.createElement("script"), { text }));
      return [window.silenced, errors.length];
    },
  ),
  is(
    "a scriptlet pins a constant at the end of a chain",
    none,
    (window) => {
      const trap = (owner, [key, ...rest]) => {
        let value = owner[key];
        Object.defineProperty(owner, key, {
          configurable: true,
          get: exportFunction(() => (rest.length ? value : false), window),
          set: exportFunction((next) => {
            value = next;
            if (rest.length && next instanceof window.Object) trap(next.wrappedJSObject, rest);
          }, window),
        });
      };
      trap(window.wrappedJSObject, ["site", "ads", "on"]);
    },
    () => {
      window.site = {};
      site.ads = { on: true, slots: 2 };
      return [site.ads.on, site.ads.slots];
    },
  ),
  is(
    "a scriptlet prunes JSON through a Proxy of the page",
    none,
    (window) => {
      const page = window.wrappedJSObject;
      const handler = new window.Object();
      handler.wrappedJSObject.apply = exportFunction((target, self, args) => {
        const data = Reflect.apply(target.wrappedJSObject, self, args.wrappedJSObject);
        delete data.ads;
        if (Array.isArray(data.items))
          data.items = data.items.filter(exportFunction((item) => !item.ad, window));
        return data;
      }, window);
      page.JSON.parse = new page.Proxy(page.JSON.parse, handler);
    },
    () => JSON.parse('{"ads":1,"items":[{"ad":true},{"n":1}]}', (key, value) => (key === "n" ? 2 : value)),
  ),
  is(
    "a scriptlet defuses timers by their source",
    none,
    (window) => {
      const page = window.wrappedJSObject;
      const original = page.setTimeout;
      page.setTimeout = exportFunction((callback, ...rest) => {
        const sources = [String(callback), callback.toString(), Function.prototype.toString.call(callback)];
        page.matched = cloneInto(
          sources.map((source) => source.includes("adblock")),
          window,
        );
        return original(callback, ...rest);
      }, window);
    },
    () => new Promise((resolve) => setTimeout((value) => resolve([matched, value, "adblock"]), 0, { a: 1 })),
  ),
  is(
    "a scriptlet drops listeners by type",
    none,
    (window) => {
      const original = window.EventTarget.prototype.addEventListener;
      exportFunction(
        function (type, listener, options) {
          if (type !== "copy") original.call(this, type, listener.wrappedJSObject, options);
        },
        window.EventTarget.prototype,
        { defineAs: "addEventListener" },
      );
    },
    () => {
      const seen = [];
      const removed = () => seen.push("removed");
      document.addEventListener("copy", () => seen.push("copy"));
      document.addEventListener("a", (event) => seen.push(event instanceof Event, event.own), { once: true });
      document.addEventListener("a", { handleEvent: () => seen.push("object") });
      document.addEventListener("a", removed);
      document.removeEventListener("a", removed);
      for (const type of ["copy", "a", "a"])
        document.dispatchEvent(Object.assign(new Event(type), { own: 1 }));
      return seen;
    },
  ),
  is(
    "a scriptlet makes listeners passive, and the page removes one",
    none,
    () => {
      const { addEventListener } = EventTarget.prototype;
      exportFunction(
        function (type, listener, options) {
          addEventListener.call(this, type, listener, { ...options, passive: true });
        },
        EventTarget.prototype,
        { defineAs: "addEventListener" },
      );
    },
    () => {
      const seen = [];
      const removed = () => seen.push("removed");
      const stop = new AbortController();
      document.addEventListener("a", (event) => seen.push(event.preventDefault()), { signal: stop.signal });
      document.addEventListener("a", removed);
      document.removeEventListener("a", removed);
      seen.push(document.dispatchEvent(new Event("a", { cancelable: true })));
      stop.abort();
      document.dispatchEvent(new Event("a"));
      return seen;
    },
  ),
  is(
    "a surrogate drains an analytics queue",
    () => {
      window.hits = [];
      window.dataLayer = [{ eventCallback: () => hits.push("early") }];
      (function () {
        dataLayer.push(arguments);
      })("config", { eventCallback: () => hits.push("arguments") });
    },
    (window) => {
      const { dataLayer } = window.wrappedJSObject;
      const run = (item) => [item, ...Array.from(item)].forEach((part) => part.eventCallback?.());
      for (const item of dataLayer.splice(0)) run(item);
      dataLayer.push = exportFunction((item) => run(item.wrappedJSObject), window);
    },
    () => [dataLayer.push({ eventCallback: () => hits.push("late") }), hits, dataLayer.length],
  ),
  is(
    "a popup blocker returns a decoy window",
    none,
    (window) => {
      const opened = [];
      const decoy = {
        closed: false,
        document: { write() {} },
        focus() {},
        opener: window,
        list: () => opened.join(),
      };
      window.wrappedJSObject.open = exportFunction((url) => {
        opened.push(new URL(url, "https://a.example/").href, `${url}`, typeof url);
        return cloneInto(decoy, window, { cloneFunctions: true, wrapReflectors: true });
      }, window);
    },
    () => {
      const popup = open(new URL("https://b.example/ad"));
      return [popup.closed, popup.opener === window, popup.list()];
    },
  ),
  is(
    "a cookie guard wraps the accessor",
    none,
    (window) => {
      const { get, set } = Object.getOwnPropertyDescriptor(Document.prototype, "cookie");
      Object.defineProperty(document.wrappedJSObject, "cookie", {
        get: exportFunction(get, window),
        set: exportFunction(function (value) {
          if (!value.startsWith("track")) set.call(this, value);
        }, window),
      });
    },
    () => {
      document.cookie = "track=1";
      document.cookie = "keep=1";
      return [document.cookie.includes("track"), document.cookie.includes("keep")];
    },
  ),
];
