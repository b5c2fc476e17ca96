import { none, pattern as is } from "./pattern.js";

/** Scripts that lean on what a proxy, or a world's own DOM wrapper, could get wrong with no error. */
export const EDGES = [
  is(
    "a node's waiver is compared with the node and its Xray",
    () => {
      window.app = { root: document.body, nodes: [document.head, document.body] };
    },
    (window) => {
      const { root, nodes } = window.wrappedJSObject.app;
      return [
        root === document.body,
        XPCNativeWrapper(root) === document.body,
        nodes.indexOf(document.body),
        Array.prototype.indexOf.call(nodes, document.body),
        new Set(nodes).has(document.body.wrappedJSObject),
      ];
    },
  ),
  is(
    "a hook knows the text track and the cue that the script added",
    () => {
      document.body.append(document.createElement("video"));
    },
    (window) => {
      const track = document.querySelector("video").addTextTrack("subtitles");
      const cue = new VTTCue(0, 1, "mine");
      track.addCue(cue);
      exportFunction(
        function (given) {
          return `${this === track} ${given === cue}`;
        },
        window.TextTrack.prototype,
        { defineAs: "removeCue" },
      );
    },
    () => {
      const [track] = document.querySelector("video").textTracks;
      return track.removeCue(track.cues[0]);
    },
  ),
  is(
    "a mark on the script's event is read by the page's listener",
    () => {
      document.addEventListener("ping", (event) => {
        window.mark = event.mark;
        event.answer = 2;
      });
    },
    () => {
      const event = new Event("ping");
      event.wrappedJSObject.mark = 1;
      document.dispatchEvent(event);
      return [event.answer, event.wrappedJSObject.answer];
    },
    () => window.mark,
  ),
  is(
    "the page's marks on a file are read from an input",
    () => {
      document.body.innerHTML = '<input type="file">';
      const transfer = new DataTransfer();
      window.file = Object.assign(new File(["a"], "a.txt"), { uploadId: 7 });
      transfer.items.add(file);
      document.querySelector("input").files = transfer.files;
    },
    () => document.querySelector("input").files[0].wrappedJSObject?.uploadId,
  ),
  is(
    "a blob that is given twice is one object",
    none,
    (window) => {
      const blob = new Blob(["a"]);
      const page = window.wrappedJSObject;
      page.first = blob;
      page.second = blob;
      return XPCNativeWrapper(page.first) === blob;
    },
    () => first === second,
  ),
  is(
    "a URL's parameters are edited after the page has the URL",
    none,
    (window) => {
      const url = new URL("https://a.test/?a=1");
      const { searchParams } = url;
      window.wrappedJSObject.address = url;
      searchParams.set("a", "2");
      return url.href;
    },
    () => address.href,
  ),
  is(
    "a response's headers are edited after the page has it",
    none,
    (window) => {
      const response = new Response("a");
      const { headers } = response;
      window.wrappedJSObject.answer = response;
      headers.set("x-late", "1");
    },
    () => answer.headers.get("x-late"),
  ),
  is(
    "a response's clone keeps its address and type",
    none,
    async (window) => {
      const response = await window.fetch("/echo", { method: "POST", body: "a" });
      window.wrappedJSObject.answer = response.clone();
    },
    async () => [answer.url.endsWith("/echo"), answer.type, await answer.text()],
  ),
  is(
    "a named element and a page's global share a name",
    () => {
      document.body.innerHTML = '<p id="config"></p><p id="other"></p>';
      window.config = { debug: true };
    },
    (window) => [window.config?.localName, window.other?.localName, window.wrappedJSObject.config.debug],
  ),
  is(
    "a form's and a document's named elements meet their properties",
    () => {
      document.body.innerHTML = '<form action="/go"><input name="action"></form><img name="title">';
    },
    () => {
      const form = document.querySelector("form");
      return [
        typeof form.action,
        typeof form.wrappedJSObject.action,
        typeof document.title,
        typeof document.wrappedJSObject.title,
      ];
    },
  ),
  is("expandos are read through each name of the window", none, (window) => {
    window.onWindow = 1;
    globalThis.onGlobal = 2;
    return [
      globalThis.onWindow,
      window.onGlobal,
      self.onWindow,
      self.onGlobal,
      document.defaultView.onWindow,
    ];
  }),
  is(
    "a replaced method of the window is the script's bare one",
    none,
    (window) => {
      window.btoa = () => "replaced";
      return [btoa("a"), window.btoa("a")];
    },
    () => btoa("a"),
  ),
  is("the window's timer and listener get that window as this", none, async (window) => {
    let heard;
    window.addEventListener("ping", function (event) {
      heard = [this === window, event.target === window, event.composedPath()[0] === window];
    });
    window.dispatchEvent(new Event("ping"));
    return [
      heard,
      await new Promise((resolve) =>
        window.setTimeout(function () {
          resolve(this === window);
        }),
      ),
    ];
  }),
  is(
    "the current event is read in a hook",
    () => {
      document.body.addEventListener("pick", () => (window.seen = window.report()));
    },
    (window) => {
      exportFunction(
        () =>
          `${window.event?.type} ${window.event?.detail?.id} ${typeof window.event?.detail?.wrappedJSObject}`,
        window,
        { defineAs: "report" },
      );
    },
    () => (document.body.dispatchEvent(new CustomEvent("pick", { detail: { id: 4, done() {} } })), seen),
  ),
  is(
    "the current script is read in a hook",
    none,
    (window) => {
      exportFunction(() => document.currentScript?.id, window, { defineAs: "caller" });
    },
    () => {
      document.head.append(
        Object.assign(document.createElement("script"), { id: "ad", text: "window.seen = caller()" }),
      );
      return window.seen;
    },
  ),
  is(
    "the page's class of event keeps its fields in a listener",
    () => {
      window.fire = () =>
        document.dispatchEvent(
          new (class Pick extends Event {
            id = 3;
            get twice() {
              return this.id * 2;
            }
          })("pick"),
        );
    },
    (window) => {
      let seen;
      document.addEventListener(
        "pick",
        (event) =>
          (seen = [
            event.id,
            event.wrappedJSObject.twice,
            event.wrappedJSObject.constructor.name,
            event.constructor.name,
          ]),
      );
      window.wrappedJSObject.fire();
      return seen;
    },
  ),
  is("an observer's record and its removed node are waived", none, async (window) => {
    const [record] = await new Promise((resolve) => {
      new MutationObserver(resolve).observe(document.body, { childList: true });
      window.eval("Object.assign(document.querySelector('iframe'), { state: 5 }).remove()");
    });
    return [record.removedNodes[0].wrappedJSObject?.state, record.wrappedJSObject?.removedNodes[0].state];
  }),
  is(
    "a template's and a parsed document's nodes are waived",
    () => {
      window.parsed = new DOMParser().parseFromString("<p>", "text/html");
      parsed.querySelector("p").mark = 1;
      document.body.innerHTML = "<template><b></b></template>";
      document.querySelector("template").content.firstChild.mark = 2;
    },
    (window) => [
      XPCNativeWrapper(window.wrappedJSObject.parsed).querySelector("p").wrappedJSObject?.mark,
      document.querySelector("template").content.firstChild.wrappedJSObject?.mark,
    ],
  ),
  is(
    "a blank frame's globals and nodes are waived",
    () => {
      const frame = document.body.appendChild(document.createElement("iframe"));
      frame.id = "editor";
      frame.contentWindow.version = 4;
      frame.contentDocument.body.model = 5;
    },
    () => {
      const frame = document.querySelector("#editor");
      return [
        frame.contentWindow.wrappedJSObject?.version,
        frame.contentDocument.body.wrappedJSObject?.model,
      ];
    },
  ),
  is(
    "a frame's node is tested against the script's classes",
    () => {
      const frame = document.body.appendChild(document.createElement("iframe"));
      window.inner = frame.contentDocument.body;
    },
    (window) => {
      const node = XPCNativeWrapper(window.wrappedJSObject.inner);
      return [node instanceof HTMLElement, node instanceof window.HTMLElement, node.localName];
    },
  ),
  is(
    "a hook tells bytes, lists and promises by the bare classes",
    none,
    (window) => {
      const classes = [Uint8Array, ArrayBuffer, Array, Promise, Error, Object, Blob];
      exportFunction((value) => classes.map((each) => +(value instanceof each)).join(""), window, {
        defineAs: "kind",
      });
    },
    () =>
      [new Uint8Array(1), new ArrayBuffer(1), [], Promise.resolve(), new Error("a"), {}, new Blob()].map(
        (value) => kind(value),
      ),
  ),
  is("a DOM object's constructor is the window's class", none, (window) => [
    document.body.constructor === window.HTMLBodyElement,
    Object.getPrototypeOf(document.body) === window.HTMLBodyElement.prototype,
    window.Node.prototype.isPrototypeOf(document.body),
    window.Event === Event,
  ]),
  is(
    "a method that is added to the window's prototype is seen on the script's nodes",
    none,
    (window) => {
      window.Element.prototype.shout = function () {
        return this.tagName;
      };
      return document.body.shout?.();
    },
    () => typeof document.body.shout,
  ),
  is(
    "a sparse list keeps its holes through concat and flat",
    () => {
      window.list = Object.assign([1], { 2: [3], 4: -0, note: "n" });
    },
    (window) => {
      const list = XPCNativeWrapper(window.wrappedJSObject.list);
      return [
        Object.keys(list),
        Object.keys([0].concat(list)),
        [list].flat(2),
        Object.is(list[4], -0),
        Object.keys(structuredClone(list)),
      ];
    },
  ),
  is(
    "the page's date is compared, subtracted and printed as JSON",
    () => {
      window.when = Object.assign(new Date(5000), { toJSON: () => "own", valueOf: () => 1 });
    },
    (window) =>
      [window.wrappedJSObject.when, XPCNativeWrapper(window.wrappedJSObject.when)].map((when) => [
        when - 0,
        when > new Date(10),
        JSON.stringify(when),
        new Date(when).getTime(),
      ]),
  ),
  is(
    "a clone of the page's state reads its getters",
    () => {
      window.state = {
        plain: 1,
        get derived() {
          return 2;
        },
        inner: new (class {
          field = 3;
        })(),
      };
    },
    (window) => {
      const { state } = window.wrappedJSObject;
      return [structuredClone(state), structuredClone(XPCNativeWrapper(state)), cloneInto(state, window)];
    },
  ),
  is(
    "a clone keeps two views on one buffer",
    none,
    (window) => {
      const buffer = new ArrayBuffer(8);
      window.wrappedJSObject.views = cloneInto(
        { bytes: new Uint8Array(buffer, 2, 4), view: new DataView(buffer), buffer },
        window,
      );
    },
    () => {
      views.bytes[0] = 9;
      return [views.view.getUint8(2), views.bytes.buffer === views.buffer, views.bytes.byteOffset];
    },
  ),
  is(
    "the page's symbols are keys and values on both sides",
    () => {
      window.key = Symbol("state");
      document.body[key] = { count: 1 };
      window.same = (symbol) => [symbol === key, symbol === Symbol.for("shared")].join();
    },
    (window) => {
      const page = window.wrappedJSObject;
      const [found] = Object.getOwnPropertySymbols(document.body.wrappedJSObject);
      const mine = Symbol("mine");
      page.kept = mine;
      return [
        found === page.key,
        found.description,
        document.body.wrappedJSObject[found].count,
        page.same(found),
        page.same(Symbol.for("shared")),
        page.kept === mine,
      ];
    },
  ),
  is(
    "an object of the script inherits from the page's settings",
    () => {
      window.defaults = {
        size: 1,
        set colour(value) {
          window.painted = value;
        },
      };
    },
    (window) => {
      const mine = Object.create(window.wrappedJSObject.defaults);
      Object.defineProperty(mine, "size", { value: 2, enumerable: true });
      const keys = [];
      for (const key in mine) keys.push(key);
      return [mine.size, Object.keys(mine), keys];
    },
    () => defaults.size,
  ),
  is("an error of the page's native is told by its class in the script", none, (window) => {
    const page = window.wrappedJSObject;
    return [
      () => page.JSON.parse("{"),
      () => window.JSON.parse("{"),
      () => page.document.querySelector("["),
      () => window.atob("*"),
    ].map((task) => {
      try {
        return task();
      } catch (error) {
        return [
          error.name,
          error instanceof Error,
          error instanceof window.Error,
          error instanceof DOMException,
        ];
      }
    });
  }),
  is(
    "the page catches what a DOM call in a hook raised",
    none,
    (window) => {
      const original = window.Document.prototype.querySelector;
      exportFunction(
        function (selector) {
          return original.call(this, selector);
        },
        window.Document.prototype,
        { defineAs: "querySelector" },
      );
    },
    () => {
      try {
        return document.querySelector("[");
      } catch (error) {
        return [error.name, error.code, error instanceof DOMException];
      }
    },
  ),
  is(
    "a custom element that the script creates is upgraded at once",
    () => {
      customElements.define(
        "x-card",
        class extends HTMLElement {
          static observedAttributes = ["size"];
          ready = true;
          attributeChangedCallback(_, __, value) {
            this.size = Number(value);
          }
        },
      );
    },
    () => {
      const card = document.createElement("x-card");
      card.setAttribute("size", "3");
      return [
        card.ready,
        card.wrappedJSObject.ready,
        card.wrappedJSObject.size,
        card.cloneNode().wrappedJSObject.size,
      ];
    },
  ),
  is(
    "a mark's detail is edited from the timeline",
    () => {
      window.mark = performance.mark("load", { detail: { step: 1 } });
    },
    () => {
      const [mark] = performance.getEntriesByName("load");
      mark.detail.step = 2;
      return mark.detail.step;
    },
    () => mark.detail.step,
  ),
  is(
    "a wrapped inline handler still cancels a click by returning false",
    () => {
      document.body.innerHTML = '<input type="checkbox" onclick="return window.allowed">';
      window.allowed = false;
    },
    (window) => {
      const box = document.querySelector("input");
      const saved = box.onclick;
      box.onclick = function (event) {
        return saved.call(this, event);
      };
      box.click();
      const first = box.checked;
      window.wrappedJSObject.allowed = true;
      box.click();
      return [first, box.checked];
    },
  ),
  is(
    "a timer that is given as text runs in the page",
    none,
    async (window) => {
      window.setTimeout("window.ran = typeof post");
      await new Promise((resolve) => setTimeout(resolve, 50));
      return window.ran;
    },
    () => window.ran,
  ),
  is(
    "the page's headers and parameters are given as records and pairs",
    () => {
      window.given = {
        headers: new Headers({ a: "1" }),
        pairs: new Map([["b", "2"]]),
        record: {
          c: [3, 4],
          get d() {
            return 5;
          },
        },
      };
    },
    (window) => {
      const { headers, pairs, record } = window.wrappedJSObject.given;
      return [
        [...new Headers(headers)],
        `${new URLSearchParams(pairs)}`,
        `${new URLSearchParams(record)}`,
        `${new URLSearchParams(XPCNativeWrapper(record))}`,
      ];
    },
  ),
];
