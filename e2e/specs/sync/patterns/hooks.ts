import { none, pattern as is } from "./pattern.js";

/** Scripts that replace a function of the page. */
export const HOOKS = [
  is(
    "pushState, by the script's own native",
    none,
    (window) => {
      const real = history.pushState;
      exportFunction(
        function () {
          return real.apply(this, arguments);
        },
        window.history,
        { defineAs: "pushState" },
      );
    },
    () => (history.pushState({ list: [1] }, "", "#a"), [history.state, location.hash]),
  ),
  is(
    "pushState, with a changed address",
    none,
    () => {
      const real = History.prototype.pushState;
      exportFunction(
        function (state, title, url) {
          real.call(this, state, title, `${url}b`);
        },
        History.prototype,
        { defineAs: "pushState" },
      );
    },
    () => (history.pushState({ at: new Date(5) }, "", "#a"), [history.state.at.getTime(), location.hash]),
  ),
  is(
    "pushState, bound early",
    none,
    (window) => {
      const real = history.pushState.bind(history);
      window.wrappedJSObject.history.pushState = exportFunction((...args) => real(...args), window);
    },
    () => (history.pushState({ list: [1] }, "", "#a"), history.state),
  ),
  is(
    "the page's pushState on the script's history",
    none,
    (window) => window.wrappedJSObject.history.pushState.call(history, cloneInto({ a: 1 }, window), "", "#c"),
    () => [history.state, location.hash],
  ),
  is(
    "fetch answers with a made-up response",
    none,
    (window) => {
      const fake = () =>
        window.Promise.resolve(new window.Response('{"a":1}', { status: 201, headers: { "x-a": "b" } }));
      exportFunction(fake, window, { defineAs: "fetch" });
    },
    async () => {
      const response = await fetch("/x");
      return [
        response instanceof Response,
        response.status,
        response.headers.get("x-a"),
        await response.json(),
      ];
    },
  ),
  is(
    "fetch is watched",
    none,
    (window) => {
      const page = window.wrappedJSObject;
      const real = page.fetch;
      page.fetch = exportFunction((input, init) => {
        page.asked = `${input instanceof Request} ${input.method} ${input.headers.get("a")}`;
        return real(input, init);
      }, window);
    },
    async () => [await (await fetch(new Request("data:,hi", { headers: { a: "b" } }))).text(), asked],
  ),
  is(
    "fetch goes on by the window's own",
    none,
    (window) => {
      const real = window.fetch;
      exportFunction(
        function (...args) {
          return real.apply(this, args);
        },
        window,
        { defineAs: "fetch" },
      );
    },
    async () => (await fetch(new Request("data:,hi"))).text(),
  ),
  is(
    "a response is rewritten",
    none,
    (window) => {
      const real = window.wrappedJSObject.fetch;
      const hook = (url) =>
        new window.Promise(async (resolve) => {
          const response = await window.fetch(url);
          const data = await response.clone().json();
          resolve(
            new window.Response(JSON.stringify({ ...data, ads: [] }), {
              status: response.status,
              headers: response.headers,
            }),
          );
        });
      exportFunction(hook, window, { defineAs: "filtered" });
      return typeof real;
    },
    async () => {
      const response = await filtered('data:application/json,{"ads":[1],"n":2}');
      return [await response.json(), response.headers.get("content-type")];
    },
  ),
  is(
    "the data of the window's fetch goes to the page",
    none,
    async (window) => {
      window.wrappedJSObject.data = await (await window.fetch('data:,{"a":[1]}')).json();
    },
    () => data,
  ),
  is(
    "XMLHttpRequest's open notes the address",
    none,
    (window) => {
      const { open } = XMLHttpRequest.prototype;
      exportFunction(
        function (method, url) {
          this.addEventListener("load", () => (window.wrappedJSObject.noted = `${url} ${this.responseText}`));
          return open.apply(this, arguments);
        },
        XMLHttpRequest.prototype,
        { defineAs: "open" },
      );
    },
    () =>
      new Promise((resolve) => {
        const request = new XMLHttpRequest();
        request.open("GET", "data:,hi");
        request.onloadend = () => resolve(noted);
        request.send();
      }),
  ),
  is(
    "XMLHttpRequest's send passes a form on",
    none,
    () => {
      const { send } = XMLHttpRequest.prototype;
      exportFunction(
        function (body) {
          return send.call(this, body);
        },
        XMLHttpRequest.prototype,
        { defineAs: "send" },
      );
    },
    () => {
      const form = new FormData();
      form.append("a", "1");
      return post(form).then((text) => text.includes('name="a"'));
    },
  ),
  is(
    "XMLHttpRequest's send waits, then passes bytes on",
    none,
    () => {
      const { send } = XMLHttpRequest.prototype;
      exportFunction(
        function (body) {
          setTimeout(() => send.call(this, body));
        },
        XMLHttpRequest.prototype,
        { defineAs: "send" },
      );
    },
    () =>
      Promise.all(
        [Uint8Array.of(0, 104, 105).subarray(1), new Blob(["b"]), new URLSearchParams("c=1")].map(post),
      ),
  ),
  is(
    "a response's text is replaced by a getter",
    none,
    (window) => {
      const { prototype } = window.wrappedJSObject.XMLHttpRequest;
      const { get } = Object.getOwnPropertyDescriptor(prototype, "responseText");
      Object.defineProperty(prototype, "responseText", {
        get: exportFunction(function () {
          return get.call(this).toUpperCase();
        }, window),
      });
    },
    () => post("hi"),
  ),
  is(
    "noise on a canvas",
    none,
    () => {
      const real = CanvasRenderingContext2D.prototype.getImageData;
      exportFunction(
        function (...args) {
          const image = this.createImageData(1, 1);
          image.wrappedJSObject.data[0] = this.canvas.width + real.apply(this, args).width;
          return image;
        },
        CanvasRenderingContext2D.prototype,
        { defineAs: "getImageData" },
      );
    },
    () => {
      const image = Object.assign(document.createElement("canvas"), { width: 9 })
        .getContext("2d")
        .getImageData(0, 0, 1, 1);
      return [image instanceof ImageData, [...image.data]];
    },
  ),
  is(
    "a canvas is painted before it is read",
    none,
    () => {
      const real = HTMLCanvasElement.prototype.toDataURL;
      exportFunction(
        function () {
          const context = this.getContext("2d");
          context.fillStyle = "#f00";
          context.fillRect(0, 0, 1, 1);
          return real.apply(this, arguments);
        },
        HTMLCanvasElement.prototype,
        { defineAs: "toDataURL" },
      );
    },
    () => {
      const canvas = document.createElement("canvas");
      return [canvas.toDataURL().slice(0, 14), [...canvas.getContext("2d").getImageData(0, 0, 1, 1).data]];
    },
  ),
  is(
    "getContext gives the script's context",
    none,
    () => {
      const real = HTMLCanvasElement.prototype.getContext;
      exportFunction(
        function (type) {
          const context = real.call(this, type, { alpha: false });
          context.lineWidth = 3;
          return context;
        },
        HTMLCanvasElement.prototype,
        { defineAs: "getContext" },
      );
    },
    () => {
      const canvas = document.createElement("canvas");
      const context = canvas.getContext("2d");
      return [context.canvas === canvas, context.lineWidth];
    },
  ),
  is(
    "a context's state is set in a hook",
    none,
    (window) => {
      const { prototype } = window.wrappedJSObject.CanvasRenderingContext2D;
      const real = prototype.measureText;
      prototype.measureText = exportFunction(function (text) {
        this.font = "20px serif";
        this.setLineDash([1, 2]);
        return real.call(this, text);
      }, window);
    },
    () => {
      const context = document.createElement("canvas").getContext("2d");
      return [context.measureText("").width, context.font, context.getLineDash()];
    },
  ),
  is(
    "a permission is faked",
    none,
    (window) => {
      const query = ({ name }) => window.Promise.resolve(cloneInto({ name, state: "denied" }, window));
      navigator.permissions.wrappedJSObject.query = exportFunction(query, window);
    },
    () => navigator.permissions.query({ name: "camera" }),
  ),
  is(
    "a position is faked",
    none,
    (window) => {
      const locate = (done) => done(cloneInto({ coords: { latitude: 1 } }, window));
      exportFunction(locate, navigator.geolocation, { defineAs: "getCurrentPosition" });
    },
    () => new Promise((resolve) => navigator.geolocation.getCurrentPosition(resolve)),
  ),
  is(
    "navigator's getters are faked",
    none,
    (window) => {
      Object.defineProperty(Navigator.prototype.wrappedJSObject, "platform", {
        get: exportFunction(() => "Toaster", window),
      });
      Reflect.defineProperty(screen.wrappedJSObject, "width", { value: 1 });
      return navigator.platform === "Toaster";
    },
    () => [navigator.platform, screen.width],
  ),
  is(
    "setItem tells the two storages apart",
    none,
    () => {
      const real = Storage.prototype.setItem;
      exportFunction(
        function (key, value) {
          real.call(this, key, `${value} ${this === localStorage}`);
        },
        Storage.prototype,
        { defineAs: "setItem" },
      );
    },
    () => [localStorage, sessionStorage].map((storage) => (storage.setItem("k", "v"), storage.k)),
  ),
  is(
    "addEventListener drops one type",
    none,
    () => {
      const real = EventTarget.prototype.addEventListener;
      exportFunction(
        function (type, listener, options) {
          if (type !== "copy") real.call(this, type, listener, options);
        },
        EventTarget.prototype,
        { defineAs: "addEventListener" },
      );
    },
    () => {
      const seen = [];
      const listener = (event) => seen.push(event.mine);
      for (const type of ["copy", "a", "b"]) document.addEventListener(type, listener);
      document.removeEventListener("b", listener);
      for (const type of ["copy", "a", "b"])
        document.dispatchEvent(Object.assign(new Event(type), { mine: type }));
      return seen;
    },
  ),
  is(
    "addEventListener makes listeners passive",
    none,
    () => {
      const real = EventTarget.prototype.addEventListener;
      exportFunction(
        function (type, listener) {
          real.call(this, type, listener, { passive: true });
        },
        EventTarget.prototype,
        { defineAs: "addEventListener" },
      );
    },
    () => {
      let seen;
      document.addEventListener("a", (event) => (event.preventDefault(), (seen = event)));
      const event = new Event("a", { cancelable: true });
      return [document.dispatchEvent(event), seen === event];
    },
  ),
  is(
    "preventDefault is ignored for one type",
    none,
    () => {
      const real = Event.prototype.preventDefault;
      exportFunction(
        function () {
          if (this.type !== "contextmenu") real.call(this);
        },
        Event.prototype,
        { defineAs: "preventDefault" },
      );
    },
    () =>
      ["contextmenu", "wheel"].map((type) => {
        const event = new WheelEvent(type, { cancelable: true });
        event.preventDefault();
        return event.defaultPrevented;
      }),
  ),
  is(
    "dispatchEvent nests, by the script's own native",
    none,
    () => {
      const real = EventTarget.prototype.dispatchEvent;
      exportFunction(
        function (event) {
          return real.call(this, event);
        },
        EventTarget.prototype,
        { defineAs: "dispatchEvent" },
      );
    },
    () => nest(20),
  ),
  is(
    "dispatchEvent nests, by the page's",
    none,
    (window) => {
      const { prototype } = window.wrappedJSObject.EventTarget;
      const real = prototype.dispatchEvent;
      prototype.dispatchEvent = exportFunction(function (event) {
        return event.type && real.call(this, event);
      }, window);
    },
    () => nest(20),
  ),
  is(
    "attachShadow is kept open",
    none,
    () => {
      const real = Element.prototype.attachShadow;
      exportFunction(
        function (init) {
          return real.call(this, { ...init, mode: "open" });
        },
        Element.prototype,
        { defineAs: "attachShadow" },
      );
    },
    () => {
      const host = document.createElement("div");
      return host.attachShadow({ mode: "closed" }) === host.shadowRoot;
    },
  ),
  is(
    "a pop-up is blocked",
    none,
    (window) => {
      exportFunction(
        () => cloneInto({ closed: false, focus() {} }, window, { cloneFunctions: true }),
        window,
        { defineAs: "open" },
      );
    },
    () => {
      const popup = open("/ad");
      return [popup.closed, popup.focus()];
    },
  ),
  is(
    "a timer is hurried",
    none,
    (window) => {
      const real = window.setTimeout;
      exportFunction((callback, _, ...args) => real.call(window, callback, 0, ...args), window, {
        defineAs: "setTimeout",
      });
    },
    () => new Promise((resolve) => setTimeout(resolve, 1e6, { a: 1 })),
  ),
  is(
    "JSON.parse prunes",
    none,
    (window) => {
      const { JSON: json } = window.wrappedJSObject;
      const real = json.parse;
      json.parse = exportFunction((...args) => {
        const data = real(...args);
        delete data.ads;
        return data;
      }, window);
    },
    () => JSON.parse('{"ads":1,"n":[2]}'),
  ),
  is(
    "a Proxy with an exported trap",
    () => (window.add = (a, b) => a + b),
    (window) => {
      const page = window.wrappedJSObject;
      const handler = cloneInto(
        { apply: (target, self, args) => Reflect.apply(target, self, args) * 10 },
        window,
        { cloneFunctions: true },
      );
      page.add = new window.Proxy(page.add, handler);
    },
    () => add(1, 2),
  ),
  is(
    "a constructor is wrapped",
    none,
    (window) => {
      const page = window.wrappedJSObject;
      const Real = page.BroadcastChannel;
      const Wrapped = exportFunction(function (name) {
        return new Real(`x-${name}`);
      }, window);
      Wrapped.wrappedJSObject.prototype = Real.prototype;
      page.BroadcastChannel = Wrapped;
    },
    () => {
      const channel = new BroadcastChannel("a");
      return [channel.name, channel instanceof BroadcastChannel];
    },
  ),
  is(
    "the time zone is faked",
    none,
    (window) => {
      const real = Date.prototype.getTime;
      exportFunction(
        function () {
          return real.call(this) + this.getUTCFullYear();
        },
        window.Date.prototype,
        { defineAs: "getTimezoneOffset" },
      );
    },
    () => new Date(5).getTimezoneOffset(),
  ),
  is(
    "random bytes are filled in place",
    none,
    (window) => {
      exportFunction((bytes) => crypto.getRandomValues(bytes), window, { defineAs: "fill" });
    },
    () => {
      const bytes = new Uint8Array(32);
      return [fill(bytes) === bytes, bytes.some(Boolean)];
    },
  ),
  is(
    "a rectangle is rounded",
    none,
    (window) => {
      const real = Element.prototype.getBoundingClientRect;
      exportFunction(
        function () {
          return new window.DOMRect(1, 2, Math.sign(real.call(this).width), 4);
        },
        Element.prototype,
        { defineAs: "getBoundingClientRect" },
      );
    },
    () => {
      const box = document.body.getBoundingClientRect();
      return [box instanceof DOMRect, box.right];
    },
  ),
  is(
    "the console is copied",
    none,
    (window) => {
      exportFunction((...args) => void (window.wrappedJSObject.logged = JSON.stringify(args)), console, {
        defineAs: "debug",
      });
    },
    () => (console.debug("a", { b: [1] }), window.logged),
  ),
  is(
    "createObjectURL sees the blob",
    none,
    (window) => {
      const real = URL.createObjectURL;
      exportFunction((blob) => `${blob.size} ${real(blob).slice(0, 5)}`, window.URL, {
        defineAs: "createObjectURL",
      });
    },
    () => URL.createObjectURL(new Blob(["ab"])),
  ),
  is(
    "a header is hidden",
    none,
    (window) => {
      const real = Headers.prototype.get;
      exportFunction(
        function (name) {
          return name === "a" ? null : real.call(this, name);
        },
        window.Headers.prototype,
        { defineAs: "get" },
      );
    },
    () => ["a", "b"].map((name) => new Headers({ a: "1", b: "2" }).get(name)),
  ),
];
