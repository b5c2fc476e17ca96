import { none, pattern as is } from "./pattern.js";

/** Scripts for the less common corners of the platform. */
export const RARER = [
  is(
    "the page's gradient is a fill",
    () => {
      window.canvas = document.createElement("canvas");
      window.gradient = canvas.getContext("2d").createLinearGradient(0, 0, 1, 1);
    },
    (window) => {
      const { canvas, gradient } = window.wrappedJSObject;
      XPCNativeWrapper(canvas).getContext("2d").fillStyle = gradient;
    },
    () => canvas.getContext("2d").fillStyle === gradient,
  ),
  is(
    "the page's stream plays in a video",
    () => (window.stream = new MediaStream()),
    (window) => {
      document.body.appendChild(document.createElement("video")).srcObject = window.wrappedJSObject.stream;
    },
    () => document.querySelector("video").srcObject === stream,
  ),
  is(
    "the page's file goes into an input",
    () => (window.file = new File(["a"], "a.txt")),
    (window) => {
      const transfer = new DataTransfer();
      transfer.items.add(window.wrappedJSObject.file);
      Object.assign(document.body.appendChild(document.createElement("input")), {
        type: "file",
        files: transfer.files,
      });
    },
    () => document.querySelector("input").files[0].name,
  ),
  is(
    "an audio buffer gets noise",
    none,
    (window) => {
      const real = AudioBuffer.prototype.getChannelData;
      exportFunction(
        function (channel) {
          const data = real.call(this, channel);
          data.wrappedJSObject[0] = 0.5;
          return data;
        },
        window.AudioBuffer.prototype,
        { defineAs: "getChannelData" },
      );
    },
    () => new AudioBuffer({ length: 1, sampleRate: 8000 }).getChannelData(0)[0],
  ),
  is(
    "a port's messages are watched",
    none,
    () => {
      const real = MessagePort.prototype.postMessage;
      exportFunction(
        function (data) {
          real.call(this, { wrapped: data });
        },
        MessagePort.prototype,
        { defineAs: "postMessage" },
      );
    },
    () =>
      new Promise((resolve) => {
        const { port1, port2 } = new MessageChannel();
        port2.onmessage = ({ data }) => resolve(data);
        port1.postMessage([1]);
      }),
  ),
  is(
    "a socket's listener gets a changed event",
    none,
    (window) => {
      exportFunction(
        (listener) => listener(new window.MessageEvent("message", { data: "changed" })),
        window,
        { defineAs: "feed" },
      );
    },
    () => new Promise((resolve) => feed((event) => resolve([event instanceof MessageEvent, event.data]))),
  ),
  is(
    "the cookie setter is guarded",
    none,
    (window) => {
      const { get, set } = Object.getOwnPropertyDescriptor(Document.prototype, "cookie");
      Object.defineProperty(document.wrappedJSObject, "cookie", {
        get: exportFunction(() => get.call(document), window),
        set: exportFunction(function (text) {
          if (!text.startsWith("ad")) set.call(this, text);
        }, window),
      });
    },
    () => ((document.cookie = "ad=1"), (document.cookie = "ok=1"), document.cookie),
  ),
  is(
    "a response's status by its saved getter",
    none,
    (window) => {
      const { get } = Object.getOwnPropertyDescriptor(window.Response.prototype, "status");
      exportFunction((response) => get.call(response), window, { defineAs: "statusOf" });
    },
    () => statusOf(new Response("", { status: 202 })),
  ),
  is(
    "then on the page's promise goes back to it",
    () => (window.load = async () => ({ n: 1 })),
    (window) => {
      const page = window.wrappedJSObject;
      const real = page.load;
      page.load = exportFunction(
        () => real().then(exportFunction((data) => ((data.wrappedJSObject.n = 2), data), window)),
        window,
      );
    },
    () => load(),
  ),
  is(
    "the window's promise is chained for the page",
    none,
    (window) => {
      exportFunction(
        () => window.fetch("data:,hi").then(exportFunction((response) => response.text(), window)),
        window,
        { defineAs: "load" },
      );
    },
    () => load(),
  ),
  is(
    "an observer of the page",
    none,
    (window) =>
      new Promise((resolve) => {
        const observer = new window.wrappedJSObject.MutationObserver(
          exportFunction((records) => resolve([records[0].type, records[0].addedNodes[0].nodeName]), window),
        );
        observer.observe(document.body, cloneInto({ childList: true }, window));
        document.body.append("a");
      }),
  ),
  is(
    "a custom element's method and data",
    () =>
      customElements.define(
        "x-list",
        class extends HTMLElement {
          data = { rows: [1] };
          count() {
            return this.data.rows.length;
          }
        },
      ),
    () => {
      const element = document.body.appendChild(document.createElement("x-list"));
      element.wrappedJSObject.data.rows.push(2);
      return [element.count, element.wrappedJSObject.count()];
    },
  ),
  is("the script's signal aborts the page's fetch", none, async (window) => {
    const controller = new AbortController();
    const init = cloneInto({ signal: controller.signal }, window, { wrapReflectors: true });
    const loading = window.wrappedJSObject.fetch("/echo", init);
    controller.abort();
    try {
      await loading;
    } catch (error) {
      return error.name;
    }
  }),
  is(
    "a request is made again with another header",
    none,
    (window) => {
      const real = window.wrappedJSObject.fetch;
      exportFunction(
        (input) => {
          const request = new window.Request(input, { method: "POST", body: "changed" });
          request.headers.set("a", "b");
          return real(request);
        },
        window,
        { defineAs: "fetch" },
      );
    },
    async () => (await fetch(new Request("/echo"))).text(),
  ),
  is(
    "a header is added to the page's options",
    none,
    (window) => {
      exportFunction(
        (init) => {
          init.headers = new window.Headers(init.headers);
          init.headers.set("b", "2");
        },
        window,
        { defineAs: "sign" },
      );
    },
    () => {
      const init = { headers: { a: "1" } };
      sign(init);
      return [...init.headers];
    },
  ),
  is(
    "a hook passes for native",
    none,
    (window) => {
      const page = window.wrappedJSObject;
      page.alert = exportFunction(function alert() {}, window);
    },
    () => [alert.name, `${alert}`.includes("[native code]")],
  ),
  is(
    "an inline handler is replaced",
    none,
    (window) => {
      document.body.wrappedJSObject.onclick = exportFunction(
        (event) =>
          void (window.wrappedJSObject.seen = [event.isTrusted, event.target === document.body].join()),
        window,
      );
      window.wrappedJSObject.onbeforeunload = null;
      document.body.click();
    },
    () => seen,
  ),
  is(
    "the window's Array and Uint8Array make the page's",
    none,
    (window) => {
      Object.assign(window.wrappedJSObject, {
        list: window.Array.from([1, 2]),
        more: window.Array.of(3),
        bytes: new window.Uint8Array(cloneInto([4], window)),
      });
    },
    () => [list, more, [...bytes], list instanceof Array],
  ),
  is(
    "the page's bytes are copied into the script's",
    () => (window.bytes = Uint8Array.of(1, 2)),
    (window) => {
      const { bytes } = window.wrappedJSObject;
      const own = new Uint8Array(3);
      own.set(bytes, 1);
      bytes.set(cloneInto(Uint8Array.of(7), window));
      return [[...own], [...new Uint8Array(bytes)]];
    },
  ),
  is(
    "the page's record goes to IndexedDB",
    () => (window.record = { list: [1], at: new Date(5) }),
    (window) =>
      new Promise((resolve) => {
        const opening = indexedDB.open(`${Math.random()}`);
        opening.onupgradeneeded = () => {
          const store = opening.result.createObjectStore("s");
          store.put(window.wrappedJSObject.record, 1);
          store.get(1).onsuccess = ({ target }) => resolve(target.result);
        };
      }),
  ),
  is(
    "the page's error is caught",
    () =>
      (window.fail = () => {
        throw Object.assign(new RangeError("no"), { code: 3 });
      }),
    (window) => {
      try {
        window.wrappedJSObject.fail();
      } catch (error) {
        return [error.name, error.message, error.wrappedJSObject.code];
      }
    },
  ),
  is(
    "Intl is told another zone",
    none,
    (window) => {
      const { prototype } = window.wrappedJSObject.Intl.DateTimeFormat;
      const real = prototype.resolvedOptions;
      prototype.resolvedOptions = exportFunction(function () {
        return Object.assign(real.call(this), { timeZone: "Mars" });
      }, window);
    },
    () => new Intl.DateTimeFormat().resolvedOptions().timeZone,
  ),
  is(
    "a range and a style for the page",
    none,
    (window) => {
      const range = document.createRange();
      range.selectNode(document.body);
      Object.assign(window.wrappedJSObject, {
        range,
        computed: window.getComputedStyle(document.body),
        nodes: document.querySelectorAll("body"),
      });
    },
    () => [range.startContainer.nodeName, computed.display, nodes[0].nodeName],
  ),
];
