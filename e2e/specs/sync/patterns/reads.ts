import { none, pattern as is } from "./pattern.js";

/** Scripts that take a page's values. */
export const READS = [
  is(
    "the page's state is stored",
    () => (window.state = { list: [1, { deep: [2] }], none: null }),
    async (window) => {
      const { state } = window.wrappedJSObject;
      await chrome.storage.local.set({ waived: state, xray: XPCNativeWrapper(state) });
      const { waived, xray } = await chrome.storage.local.get(["waived", "xray"]);
      return [waived.list, xray.list, xray.none];
    },
  ),
  is(
    "an argument is stored",
    none,
    (window) => {
      const save = (data) =>
        new window.Promise(async (resolve) => {
          await chrome.storage.local.set(data);
          resolve(JSON.stringify(await chrome.storage.local.get("saved")));
        });
      exportFunction(save, window, { defineAs: "save" });
    },
    () => save({ saved: [[1], []] }),
  ),
  is(
    "the page's state is cloned",
    () => {
      window.state = { at: new Date(5), tags: new Set([1]) };
      state.self = state;
    },
    (window) => {
      const copy = structuredClone(window.wrappedJSObject.state);
      return [copy.at.getTime(), copy.tags.has(1), copy.self === copy];
    },
  ),
  is(
    "the page's state is posted",
    () => (window.state = { list: [1] }),
    (window) =>
      new Promise((resolve) => {
        const { port1, port2 } = new MessageChannel();
        port2.onmessage = ({ data }) => resolve(data);
        port1.postMessage({ state: window.wrappedJSObject.state }, []);
      }),
  ),
  is(
    "a view of the page's buffer",
    () => (window.buffer = Uint8Array.of(1, 2, 3, 4).buffer),
    (window) => {
      const bytes = new Uint8Array(window.wrappedJSObject.buffer, 1);
      bytes[0] = 9;
      return [bytes.length, Array.from(bytes), new DataView(window.wrappedJSObject.buffer).getUint16(2)];
    },
    () => [...new Uint8Array(buffer)],
  ),
  is(
    "a blob of the page's bytes",
    () => (window.parts = [Uint8Array.of(104, 105), new Blob(["!"])]),
    async (window) => {
      const { parts } = window.wrappedJSObject;
      return [new Blob([parts[0]]).size, await new Blob(parts).text(), new File([parts[0].buffer], "a").size];
    },
  ),
  is(
    "the page's bytes are decoded and hashed",
    () => (window.bytes = Uint8Array.of(104, 105)),
    async (window) => {
      const { bytes } = window.wrappedJSObject;
      const hash = await crypto.subtle.digest("SHA-1", bytes);
      return [
        new TextDecoder().decode(bytes),
        hash.byteLength,
        ArrayBuffer.isView(bytes),
        btoa(String.fromCharCode(...bytes)),
      ];
    },
  ),
  is(
    "the page's blob is read",
    () => (window.blob = new File(["hi"], "a.txt")),
    (window) =>
      new Promise((resolve) => {
        const reader = new FileReader();
        reader.onload = () => resolve(reader.result);
        reader.readAsText(window.wrappedJSObject.blob);
      }),
  ),
  is(
    "the page's options go to the window's fetch",
    () => (window.init = { method: "POST", headers: new Headers({ a: "b" }), body: Uint8Array.of(104) }),
    async (window) => (await window.fetch("/echo", window.wrappedJSObject.init)).text(),
  ),
  is(
    "the page's form becomes a query",
    () => {
      window.form = new FormData();
      form.append("a", "1");
    },
    (window) => `${new URLSearchParams(XPCNativeWrapper(window.wrappedJSObject.form))}`,
  ),
  is(
    "the page's Date is copied",
    () => (window.at = new Date(1234)),
    (window) => new Date(window.wrappedJSObject.at).getTime(),
  ),
  is(
    "a waived node goes to the DOM",
    () => (window.node = document.createElement("b")),
    (window) => {
      const { node } = window.wrappedJSObject;
      document.body.append(node);
      new MutationObserver(() => {}).observe(node, { childList: true });
      return [
        document.body.lastChild.nodeName,
        document.body.contains(node),
        getComputedStyle(node).fontWeight,
      ];
    },
  ),
  is(
    "a framework's props on a node",
    () => (document.body.__props$x = { onClick: (event) => (window.clicked = event.type) }),
    () => {
      const node = document.body.wrappedJSObject;
      node[Object.keys(node).find((key) => key.startsWith("__props"))].onClick(new MouseEvent("click"));
    },
    () => clicked,
  ),
  is(
    "a player's methods",
    () =>
      (document.body.player = {
        seek(to) {
          this.at = to.seconds;
        },
        list: () => [{ id: 1 }],
      }),
    (window) => {
      const { player } = document.body.wrappedJSObject;
      player.seek(cloneInto({ seconds: 5 }, window));
      return [
        player.at,
        Array.from(player.list(), ({ id }) => id),
        player.list().map(exportFunction(({ id }) => id + 1, window)),
      ];
    },
  ),
  is(
    "a store is watched",
    () => (window.store = { subscribe: (listener) => (window.tell = listener) }),
    (window) => {
      window.wrappedJSObject.store.subscribe(exportFunction((state) => JSON.stringify(state), window));
    },
    () => tell({ a: [1] }),
  ),
  is(
    "an event's own property",
    none,
    (window) => {
      document.addEventListener(
        "a",
        (event) => (window.wrappedJSObject.seen = `${event.mine} ${event.wrappedJSObject.mine}`),
      );
    },
    () => (document.dispatchEvent(Object.assign(new Event("a"), { mine: 1 })), seen),
  ),
  is(
    "an event's own property, inside a shadow tree",
    () => document.body.attachShadow({ mode: "open" }).append(document.createElement("p")),
    (window) => {
      document.body.shadowRoot.firstChild.addEventListener("a", (event) => {
        try {
          window.wrappedJSObject.seen = event.wrappedJSObject.mine;
        } catch (error) {
          window.wrappedJSObject.seen = error.message;
        }
      });
    },
    () => (
      document.body.shadowRoot.firstChild.dispatchEvent(Object.assign(new Event("a"), { mine: 1 })),
      window.seen
    ),
  ),
  is(
    "a listener that is added through a waiver",
    () => document.body.attachShadow({ mode: "open" }),
    (window) => {
      const listener = exportFunction(
        (event) => (window.wrappedJSObject.seen = event.wrappedJSObject.mine),
        window,
      );
      document.body.shadowRoot.wrappedJSObject.addEventListener("a", listener);
    },
    () => (document.body.shadowRoot.dispatchEvent(Object.assign(new Event("a"), { mine: 1 })), window.seen),
  ),
  is(
    "an event is marked for the page",
    () =>
      addEventListener(
        "keydown",
        (event) => (window.seen = [event.key, event.keyCode, event.target.nodeName]),
      ),
    () => {
      const event = new KeyboardEvent("keydown", { key: "Enter", bubbles: true });
      Object.defineProperty(event.wrappedJSObject, "keyCode", { value: 13 });
      document.body.dispatchEvent(event);
    },
    () => seen,
  ),
  is(
    "parts of a node are waived",
    () => (document.body.style.mine = document.body.classList.mine = getSelection().mine = 1),
    () => [
      document.body.style.wrappedJSObject.mine,
      document.body.classList.wrappedJSObject.mine,
      getSelection().wrappedJSObject.mine,
      {}.wrappedJSObject,
      "wrappedJSObject" in {},
    ],
  ),
  is(
    "a class is waived",
    () => (URL.mine = Element.mine = 1),
    (window) => [window.URL.wrappedJSObject.mine, Element.wrappedJSObject.mine],
  ),
  is(
    "lists of the DOM as arguments",
    () => {
      document.body.className = "a b";
      document.body.dataset.k = "v";
    },
    (window) => {
      const read = (nodes, classes, data, where) =>
        JSON.stringify([
          nodes.length,
          nodes[0].nodeName,
          [...nodes].length,
          [...classes],
          data.k,
          where.protocol,
        ]);
      exportFunction(read, window, { defineAs: "read" });
    },
    () => read(document.querySelectorAll("body"), document.body.classList, document.body.dataset, location),
  ),
  is(
    "a range that the page has patched",
    () => {
      (window.range = new Range()).selectNode(document.body);
      Range.prototype.collapse = () => {};
    },
    (window) => {
      const range = XPCNativeWrapper(window.wrappedJSObject.range);
      range.collapse();
      return [range.collapsed, range instanceof Range, range.startContainer.nodeName];
    },
  ),
  is(
    "the page's range is selected",
    () => (window.range = new Range()).selectNode(document.body),
    (window) => {
      getSelection().addRange(window.wrappedJSObject.range);
      return getSelection().rangeCount;
    },
  ),
  is(
    "the page's stream is read",
    () => (window.response = new Response("hi")),
    async (window) => {
      const { value } = await XPCNativeWrapper(window.wrappedJSObject.response).body.getReader().read();
      return new TextDecoder().decode(value);
    },
  ),
  is(
    "the page's pixels are drawn",
    () => (window.image = new ImageData(Uint8ClampedArray.of(1, 2, 3, 255), 1)),
    (window) => {
      const context = document.createElement("canvas").getContext("2d");
      context.putImageData(window.wrappedJSObject.image, 0, 0);
      return context.getImageData(0, 0, 1, 1).data[3];
    },
  ),
  is(
    "which class a value has",
    () => (window.values = { list: [], error: new TypeError(), url: new URL("a:b") }),
    (window) => {
      const { list, error, url } = XPCNativeWrapper(window.wrappedJSObject.values);
      return [
        list instanceof window.Array,
        Array.isArray(list),
        error instanceof window.Error,
        url instanceof window.URL,
        document.body instanceof window.Element,
      ];
    },
  ),
  is("a waiver of a waiver, and of the window", none, (window) => {
    const page = window.wrappedJSObject;
    return [
      page.wrappedJSObject,
      XPCNativeWrapper(page) === window,
      XPCNativeWrapper.unwrap(window) === page,
      XPCNativeWrapper(page.navigator) === navigator,
    ];
  }),
  is(
    "a frame of the same origin",
    () => (document.body.appendChild(document.createElement("iframe")).contentWindow.mine = 1),
    () => {
      const { contentWindow } = document.body.lastChild;
      exportFunction(() => 2, contentWindow, { defineAs: "two" });
      return contentWindow.wrappedJSObject.mine;
    },
    () => frames[1].two(),
  ),
];
