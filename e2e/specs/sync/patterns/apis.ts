import { none, pattern as is } from "./pattern.js";

/** Scripts that give a page something. */
export const APIS = [
  is(
    "an object from the window's Object",
    none,
    (window) => {
      const made = new window.Object();
      made.foo = 1;
      made.list = new window.Array(1, 2);
      made.list.push(3);
      window.wrappedJSObject.made = made;
    },
    () => [made, made.list instanceof Array],
  ),
  is(
    "a TypeError for a bad argument",
    none,
    (window) => {
      exportFunction(
        () => {
          throw new window.TypeError("bad");
        },
        window,
        { defineAs: "check" },
      );
    },
    () => {
      try {
        check();
      } catch (error) {
        return [error instanceof TypeError, error.message];
      }
    },
  ),
  is(
    "a refusal as a DOMException",
    none,
    (window) => {
      const ask = () => window.Promise.reject(new window.DOMException("No", "NotAllowedError"));
      exportFunction(ask, window, { defineAs: "ask" });
      exportFunction(
        () => {
          throw new DOMException("Never", "SecurityError");
        },
        window,
        { defineAs: "insist" },
      );
    },
    async () => [await ask().catch(String), await (async () => insist())().catch(String)],
  ),
  is(
    "an error with a code, as wallets reject",
    none,
    (window) => {
      const request = () =>
        new window.Promise((_, reject) => {
          const error = new window.Error("User rejected");
          error.wrappedJSObject.code = 4001;
          reject(error);
        });
      exportFunction(request, window, { defineAs: "request" });
    },
    () => request().catch((error) => [error instanceof Error, error.code, error.message]),
  ),
  is(
    "a page's promise around the extension's",
    none,
    (window) => {
      const load = (key) =>
        new window.Promise((resolve, reject) => {
          chrome.storage.local.get({ [key]: [1] }).then((found) => resolve(cloneInto(found, window)), reject);
        });
      exportFunction(load, window, { defineAs: "load" });
    },
    () => load("unset"),
  ),
  is(
    "a promise from the waived class",
    none,
    (window) => {
      const { Promise: PagePromise } = window.wrappedJSObject;
      exportFunction(() => new PagePromise(exportFunction((resolve) => resolve(5), window)), window, {
        defineAs: "five",
      });
    },
    () => five(),
  ),
  is(
    "Promise.all of the page's promises",
    () => (window.jobs = [Promise.resolve(1), Promise.resolve(2)]),
    async (window) => [...(await window.Promise.all(window.wrappedJSObject.jobs))],
  ),
  is(
    "an API on navigator",
    none,
    (window) => {
      const api = { version: 2, ping: (text) => `${text}!` };
      window.navigator.wrappedJSObject.helper = cloneInto(api, window, { cloneFunctions: true });
    },
    () => [navigator.helper.version, navigator.helper.ping("a")],
  ),
  is(
    "a wallet announces itself",
    () => addEventListener("announce", (event) => (window.heard = event.detail)),
    (window) => {
      const detail = cloneInto(
        { info: { name: "w" }, provider: { request: ({ method }) => `did ${method}` } },
        window,
        { cloneFunctions: true },
      );
      window.dispatchEvent(new window.CustomEvent("announce", { detail }));
    },
    () => [heard.info, heard.provider.request({ method: "x" })],
  ),
  is(
    "an event whose whole init is cloned",
    () => document.addEventListener("told", (event) => (window.heard = event)),
    (window) => {
      const init = cloneInto({ bubbles: true, detail: { reply: () => 7 } }, window, { cloneFunctions: true });
      document.body.dispatchEvent(new CustomEvent("told", init));
    },
    () => [heard.detail.reply(), heard.target.tagName],
  ),
  is(
    "an event from createEvent",
    () => document.addEventListener("told", (event) => (window.heard = event.detail)),
    () => {
      const event = document.createEvent("CustomEvent");
      event.initCustomEvent("told", true, false, cloneInto({ list: [1] }, document.defaultView));
      document.documentElement.dispatchEvent(event);
    },
    () => heard,
  ),
  is(
    "the page fills in a detail",
    () => addEventListener("ask", ({ detail }) => (detail.answer = 42)),
    (window) => {
      const detail = cloneInto({}, window);
      window.dispatchEvent(new CustomEvent("ask", { detail }));
      return detail.answer;
    },
  ),
  is(
    "a request with a callback in its detail",
    none,
    () => {
      document.addEventListener("ask", (event) => event.detail.wrappedJSObject.reply(event.detail.n + 1));
    },
    () => new Promise((reply) => document.dispatchEvent(new CustomEvent("ask", { detail: { n: 1, reply } }))),
  ),
  is(
    "a message from this window",
    none,
    (window) => {
      window.addEventListener("message", (event) => {
        if (event.source === window)
          window.wrappedJSObject.done(event.data, event.origin === window.location.origin);
      });
    },
    () =>
      new Promise((resolve) => {
        window.done = (...args) => resolve(args);
        postMessage({ list: [1] });
      }),
  ),
  is("a listener on the window is taken off", none, (window) => {
    const seen = [];
    function listener(event) {
      seen.push(this === window, event.target === window);
    }
    window.addEventListener("tick", listener);
    window.dispatchEvent(new Event("tick"));
    window.removeEventListener("tick", listener);
    window.dispatchEvent(new Event("tick"));
    return seen;
  }),
  is(
    "a guard against running twice",
    none,
    (window) => {
      const before = window.hasRun;
      window.hasRun = true;
      return [before, window.hasRun, hasRun, window.top === window, window.self === window];
    },
    () => typeof hasRun,
  ),
  is(
    "a click with a view",
    () => addEventListener("click", (event) => (window.seen = event.view === window)),
    (window) => document.body.dispatchEvent(new MouseEvent("click", { view: window, bubbles: true })),
    () => seen,
  ),
  is(
    "unsafeWindow and a menu of functions",
    none,
    (window) => {
      const unsafeWindow = window.wrappedJSObject;
      const menu = createObjectIn(unsafeWindow, { defineAs: "GM" });
      for (const name of ["a", "b"]) exportFunction(() => name, menu, { defineAs: name });
    },
    () => [Object.keys(GM), GM.b()],
  ),
  is(
    "a getter on the window",
    none,
    (window) => {
      let value = 1;
      Object.defineProperty(window.wrappedJSObject, "setting", {
        get: exportFunction(() => value, window),
        set: exportFunction((next) => (value = next * 2), window),
      });
    },
    () => ((window.setting = 4), setting),
  ),
  is(
    "the window's Object defines and lists",
    none,
    (window) => {
      window.Object.defineProperty(window.wrappedJSObject, "fixed", { value: 3 });
      return [window.Object.keys({ a: 1 }).length, window.Array.isArray([])];
    },
    () => fixed,
  ),
  is(
    "a frozen configuration",
    none,
    (window) => {
      const page = window.wrappedJSObject;
      page.config = page.Object.freeze(cloneInto({ a: 1 }, window));
    },
    () => [config, Object.isFrozen(config)],
  ),
  is(
    "a constructor for the page",
    none,
    (window) => {
      exportFunction(
        function (name) {
          return cloneInto({ name, hello: () => `hi ${name}` }, window, { cloneFunctions: true });
        },
        window,
        { defineAs: "Greeter" },
      );
    },
    () => new Greeter("Ada").hello(),
  ),
  is(
    "a match is cloned",
    none,
    (window) => {
      window.wrappedJSObject.found = cloneInto({ match: /(?<digit>\d)/d.exec("a1") }, window);
    },
    () => [
      [...found.match],
      found.match.index,
      found.match.input,
      found.match.groups,
      found.match.indices.groups,
    ],
  ),
  is(
    "boxed values and a buffer are cloned",
    () => (window.bytes = Uint8Array.of(1, 2).buffer),
    (window) => {
      const page = window.wrappedJSObject;
      page.copy = cloneInto([Object(1), Object("a"), page.bytes], window);
    },
    () => [copy[0] instanceof Number, `${copy[1]}`, [...new Uint8Array(copy[2])], copy[2] === bytes],
  ),
  is(
    "a frame's window comes back",
    none,
    (window) => {
      exportFunction((frame) => frame, window, { defineAs: "same", allowCrossOriginArguments: true });
    },
    () => same(frames[0]) === frames[0],
  ),
  is(
    "bytes for the page",
    none,
    (window) => {
      const bytes = new window.Uint8Array(3);
      bytes[1] = 7;
      window.wrappedJSObject.bytes = bytes;
    },
    () => [bytes instanceof Uint8Array, [...bytes]],
  ),
  is(
    "a Map and a Date for the page",
    none,
    (window) => {
      const map = new window.Map();
      map.set("at", new window.Date(5));
      window.wrappedJSObject.map = map;
    },
    () => map.get("at").getTime(),
  ),
  is(
    "a blob and a URL for the page",
    none,
    (window) => {
      Object.assign(window.wrappedJSObject, {
        blob: new window.Blob(["ab"]),
        url: new window.URL("https://a.test/?q=1"),
      });
    },
    async () => [await blob.text(), url.searchParams.get("q")],
  ),
  is(
    "a form that is filled after it is given",
    none,
    (window) => {
      const form = new window.FormData();
      form.append("a", "1");
      window.wrappedJSObject.form = form;
      form.append("b", "2");
    },
    () => [...form],
  ),
  is(
    "a stream for the page",
    none,
    (window) => {
      const source = {
        start(controller) {
          controller.enqueue("a");
          controller.close();
        },
      };
      window.wrappedJSObject.stream = new window.wrappedJSObject.ReadableStream(
        cloneInto(source, window, { cloneFunctions: true }),
      );
    },
    () => stream.getReader().read(),
  ),
  is(
    "a node with wrapReflectors",
    none,
    (window) => {
      window.wrappedJSObject.given = cloneInto({ node: document.body, where: navigator }, window, {
        wrapReflectors: true,
      });
    },
    () => [given.node === document.body, given.where === navigator],
  ),
  is(
    "the window's eval runs in the page",
    none,
    (window) => window.eval("window.fromEval = { a: 1 }").a,
    () => fromEval,
  ),
  is(
    "the window's structuredClone",
    none,
    (window) => void (window.wrappedJSObject.copy = window.structuredClone({ a: [1] })),
    () => copy,
  ),
  is(
    "the page's JSON makes its objects",
    none,
    (window) => {
      const page = window.wrappedJSObject;
      page.parsed = page.JSON.parse('{"a":[1]}');
    },
    () => parsed,
  ),
];
