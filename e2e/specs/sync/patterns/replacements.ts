import { none, pattern as is } from "./pattern.js";

/** Scripts that replace what the browser gives a page. */
export const REPLACEMENTS = [
  is(
    "a request's token header is noted",
    none,
    (window) => {
      const { prototype } = window.wrappedJSObject.XMLHttpRequest;
      const original = prototype.setRequestHeader;
      const noted = {};
      prototype.setRequestHeader = exportFunction(function (name, value) {
        noted[name] = value;
        original.call(this, name, value);
      }, window);
      exportFunction(() => JSON.stringify(noted), window, { defineAs: "noted" });
    },
    () => {
      const request = new XMLHttpRequest();
      request.open("GET", "/echo");
      request.setRequestHeader("X-Token", "t1");
      return noted();
    },
  ),
  is(
    "a response's text is replaced by a cloned descriptor",
    none,
    (window) => {
      const page = window.wrappedJSObject;
      const { send } = page.XMLHttpRequest.prototype;
      page.XMLHttpRequest.prototype.send = exportFunction(function (body) {
        this.addEventListener("readystatechange", () => {
          if (this.readyState !== 4) return;
          const value = JSON.stringify({ ...JSON.parse(this.responseText), locked: false });
          page.Object.defineProperty(this, "responseText", cloneInto({ value }, page));
        });
        return send.call(this, body);
      }, page);
    },
    () => post('{"id":1,"locked":true}'),
  ),
  is(
    "a fetch is dropped by the name in its headers",
    none,
    (window) => {
      const page = window.wrappedJSObject;
      const original = page.fetch;
      page.fetch = exportFunction(function (input, init) {
        const { headers } = init;
        const name = typeof headers.get === "function" ? headers.get("X-Name") : headers["X-Name"];
        if (name !== "seen") return original.call(this, input, init);
        return page.Promise.resolve(new page.Response("dropped", cloneInto({ status: 202 }, page)));
      }, page);
    },
    () =>
      Promise.all(
        [{ "X-Name": "seen" }, new Headers({ "X-Name": "seen" }), { "X-Name": "send" }].map(
          async (headers) => {
            const response = await fetch("/echo", { method: "POST", body: "sent", headers });
            return [response.status, await response.text()];
          },
        ),
      ),
  ),
  is(
    "a manifest request gains a profile as it is stringified",
    none,
    (window) => {
      const json = window.wrappedJSObject.JSON;
      const { stringify } = json;
      json.stringify = exportFunction(function (value) {
        if (value?.url === "/manifest") value.params.profiles.unshift("plain-text");
        return stringify.call(json, ...arguments);
      }, window);
    },
    () => [
      JSON.stringify({ url: "/manifest", params: { profiles: ["image"] } }),
      JSON.stringify({ a: 1, b: 2 }, ["b"], 1),
    ],
  ),
  is(
    "a browser check's pattern fails once, then the hook leaves",
    () => void (nativeTest = RegExp.prototype.test),
    (window) => {
      const { prototype } = window.wrappedJSObject.RegExp;
      const descriptor = Object.getOwnPropertyDescriptor(prototype, "test");
      const original = descriptor.value;
      descriptor.value = exportFunction(function (text) {
        if (this.source !== "Unsupported") return original.call(this, text);
        Object.defineProperty(prototype, "test", { ...descriptor, value: original });
        return false;
      }, window);
      Object.defineProperty(prototype, "test", descriptor);
    },
    () => [
      ...[/Un/, /Unsupported/, /Unsupported/].map((check) => check.test("Unsupported")),
      RegExp.prototype.test === nativeTest,
    ],
  ),
  is(
    "a script element's address is redirected",
    none,
    (window) => {
      const prototype = HTMLScriptElement.prototype.wrappedJSObject;
      const { get, set } = Reflect.getOwnPropertyDescriptor(prototype, "src");
      const redirect = function (address) {
        set.call(this, address.replace("/sender.js", "/stand-in.js"));
      };
      return Reflect.defineProperty(prototype, "src", { get, set: exportFunction(redirect, window) });
    },
    () =>
      ["/sender.js", "/app.js"].map((src) =>
        Object.assign(document.createElement("script"), { src }).getAttribute("src"),
      ),
  ),
  is(
    "a dark scheme is forced on media queries",
    none,
    (window) => {
      const prototype = MediaQueryList.prototype.wrappedJSObject;
      const original = Reflect.getOwnPropertyDescriptor(prototype, "matches").get;
      const listeners = new Map();
      const get = function () {
        return this.media.includes("color-scheme") ? this.media.includes("dark") : original.call(this);
      };
      Reflect.defineProperty(prototype, "matches", { get: exportFunction(get, window) });
      const addListener = function (listener) {
        listeners.set(this, listener);
      };
      exportFunction(addListener, prototype, { defineAs: "addListener" });
      const announce = () => {
        for (const [list, listener] of listeners)
          listener.call(list, new MediaQueryListEvent("change", { media: list.media, matches: true }));
      };
      exportFunction(announce, window, { defineAs: "announce" });
    },
    () => {
      const list = matchMedia("(prefers-color-scheme: dark)");
      let heard;
      list.addListener(function (event) {
        heard = [this === list, event.matches, event.media];
      });
      announce();
      return [list.matches, matchMedia("(max-width: 1px)").matches, heard];
    },
  ),
  is(
    "languages are replaced on the navigator's prototype",
    none,
    (window) => {
      const prototype = Object.getPrototypeOf(navigator).wrappedJSObject;
      const languages = window.wrappedJSObject.Object.freeze(cloneInto(["eo", "la"], window));
      delete prototype.languages;
      const get = exportFunction(() => languages, window);
      Reflect.defineProperty(prototype, "languages", { get, enumerable: true, configurable: true });
      return navigator.languages.includes("eo");
    },
    () => [navigator.languages, Object.isFrozen(navigator.languages), Object.keys(navigator)],
  ),
  is(
    "an opt-out that the page cannot overwrite",
    none,
    (window) => {
      const page = XPCNativeWrapper.unwrap(window);
      const preferences = new page.Object();
      preferences.optedOut = exportFunction(() => true, window);
      return Reflect.defineProperty(page, "_preferences", {
        get: exportFunction(() => preferences, window),
        set: exportFunction(() => {}, window),
      });
    },
    () => {
      window._preferences = null;
      return [_preferences.optedOut(), Reflect.deleteProperty(window, "_preferences")];
    },
  ),
  is(
    "a page's Proxy with exported traps counts a method's calls",
    none,
    (window) => {
      const page = window.wrappedJSObject;
      const handler = new page.Object();
      handler.apply = exportFunction((target, self, args) => {
        document.title += `${args[0]};`;
        return page.Reflect.apply(target, self, args);
      }, window);
      const { prototype } = page.Document;
      prototype.createElement = new page.Proxy(prototype.createElement, handler);
    },
    () => [document.createElement("canvas").width, document.createElement.name, document.title],
  ),
  is(
    "pixels are read into the page's ImageData with a bit flipped",
    none,
    (window) => {
      const page = window.wrappedJSObject;
      const read = window.CanvasRenderingContext2D.prototype.getImageData;
      const noisy = function (x, y, width, height) {
        const real = read.call(this, x, y, width, height).data;
        const image = new page.ImageData(width, height);
        for (let index = 0; index < real.length; index++) image.data[index] = real[index] ^ 1;
        return image;
      };
      exportFunction(noisy, page.CanvasRenderingContext2D.prototype, { defineAs: "getImageData" });
    },
    () => {
      const context = document.createElement("canvas").getContext("2d");
      context.fillStyle = "#102030";
      context.fillRect(0, 0, 1, 1);
      const image = context.getImageData(0, 0, 1, 1);
      return [[...image.data], image instanceof ImageData];
    },
  ),
  is(
    "a missing segmenter is supplied, with an iterator",
    () => void delete Intl.Segmenter,
    (window) => {
      const page = window.wrappedJSObject;
      const segment = (text) => {
        const parts = cloneInto(
          text.split(" ").map((segment) => ({ segment })),
          page,
        );
        const segments = new page.Object();
        segments[Symbol.iterator] = exportFunction(() => parts.wrappedJSObject.values(), page);
        return segments;
      };
      page.Intl.Segmenter = exportFunction(function () {
        return cloneInto({ segment }, page, { cloneFunctions: true });
      }, page);
    },
    () => [...new Intl.Segmenter("en").segment("to be")],
  ),
  is(
    "routes are followed through a generic method wrapper",
    none,
    (window) => {
      const page = window.wrappedJSObject;
      const wrap = (type, method, before) => {
        const original = page[type].prototype[method];
        page[type].prototype[method] = exportFunction(function (...args) {
          return original.call(this, ...(before(...args) ?? args));
        }, page);
      };
      wrap("History", "pushState", (state, title, address) => [state, title, address.split("&from")[0]]);
      wrap("History", "pushState", (state) => void (document.title = state.view));
    },
    () => {
      history.pushState({ view: "inbox" }, "", "?box=1&from=mail");
      return [history.state, location.search, document.title];
    },
  ),
  is(
    "a countdown's clock runs fast",
    none,
    (window) => {
      const page = window.wrappedJSObject;
      const { setInterval } = page;
      let now = 0;
      page.Date.now = exportFunction(() => (now += 1000), page);
      page.setInterval = exportFunction((task, _, ...rest) => setInterval(task, 0, ...rest), page);
      return Date.now() > 1e12;
    },
    () =>
      new Promise((resolve) => {
        const start = Date.now();
        const tick = (label) => (
          clearInterval(timer),
          resolve([label.text, Date.now() > start, start < 1e6])
        );
        const timer = setInterval(tick, 60_000, { text: "go" });
      }),
  ),
  is(
    "a denied permission rejects with the page's Error",
    none,
    (window) => {
      const page = window.wrappedJSObject;
      const refuse = exportFunction(() => page.Promise.reject(new page.Error("Blocked")), window);
      Object.defineProperty(page.navigator.permissions, "query", {
        get: exportFunction(() => refuse, window),
      });
    },
    () => navigator.permissions.query({ name: "geolocation" }).catch((error) => [`${error}`, error.name]),
  ),
  is(
    "a credential container is replaced, and reads a challenge",
    none,
    (window) => {
      const get = (options) => {
        const challenge = Array.from(new Uint8Array(options.publicKey.challenge));
        const rawId = new Uint8Array(challenge.reverse()).buffer;
        return window.Promise.resolve(cloneInto({ type: "public-key", rawId }, window));
      };
      const value = cloneInto({ get }, window, { cloneFunctions: true, wrapReflectors: true });
      Object.defineProperty(navigator.wrappedJSObject, "credentials", { value });
    },
    async () => {
      const challenge = new Uint8Array([1, 2, 3]).buffer;
      const { type, rawId } = await navigator.credentials.get({ publicKey: { challenge } });
      return [type, rawId instanceof ArrayBuffer, [...new Uint8Array(rawId)]];
    },
  ),
  is(
    "a page's global is caught and patched as it is assigned",
    none,
    (window) => {
      let held;
      Object.defineProperty(window.wrappedJSObject, "playerSetup", {
        configurable: true,
        get: exportFunction(() => held, window),
        set: exportFunction((value) => {
          held = value;
          delete value.wrappedJSObject.breaks;
          value.wrappedJSObject.video.autoplay = false;
        }, window),
      });
    },
    () => {
      const setup = { breaks: [5], video: { autoplay: true } };
      window.playerSetup = setup;
      return [playerSetup, playerSetup === setup];
    },
  ),
  is(
    "listeners that stop copying are never added",
    none,
    (window) => {
      const { prototype } = window.wrappedJSObject.EventTarget;
      const add = prototype.addEventListener;
      prototype.addEventListener = exportFunction(function (type, listener, options) {
        if (type !== "copy") add.call(this, type, listener, options);
      }, window);
    },
    () => {
      const heard = [];
      const listener = { handleEvent: (event) => heard.push(event.type) };
      for (const type of ["copy", "ping"]) document.addEventListener(type, listener, { once: true });
      addEventListener("pong", listener);
      for (const type of ["copy", "ping", "ping", "pong"])
        document.dispatchEvent(new Event(type, { bubbles: true }));
      return heard;
    },
  ),
  is(
    "closed shadow roots are opened and styled",
    none,
    (window) => {
      const { prototype } = window.wrappedJSObject.Element;
      const attach = prototype.attachShadow;
      prototype.attachShadow = exportFunction(function (init) {
        const root = attach.call(this, cloneInto({ ...init, mode: "open" }, window));
        const sheet = new window.CSSStyleSheet();
        sheet.replaceSync(":host { color: rgb(1, 2, 3) }");
        root.adoptedStyleSheets.push(sheet);
        return root;
      }, window);
    },
    () => {
      const host = document.body.appendChild(document.createElement("div"));
      const root = host.attachShadow({ mode: "closed", delegatesFocus: true });
      return [host.shadowRoot === root, root.delegatesFocus, getComputedStyle(host).color];
    },
  ),
  is(
    "blobs are kept as their addresses are made",
    none,
    (window) => {
      const page = window.wrappedJSObject;
      const create = page.URL.createObjectURL;
      const blobs = new Map();
      page.URL.createObjectURL = exportFunction((source) => {
        const address = create(source);
        if (source instanceof Blob) blobs.set(address, source);
        return address;
      }, window);
      exportFunction((address) => blobs.get(address).text(), window, { defineAs: "saved" });
    },
    () => saved(URL.createObjectURL(new Blob(["WEBVTT"]))),
  ),
  is(
    "a pop-up gets a harmless stand-in for its window",
    none,
    (window) => {
      const open = (address) => {
        const standIn = {
          closed: false,
          location: { href: String(address) },
          close() {
            this.closed = true;
          },
        };
        return cloneInto(standIn, window, { cloneFunctions: true });
      };
      exportFunction(open, window, { defineAs: "open" });
    },
    () => {
      const popup = open(new URL("https://offer.test/a"));
      popup.close();
      return [popup.closed, popup.location.href];
    },
  ),
  is(
    "a Notification class that forwards to the extension",
    none,
    (window) => {
      const page = window.wrappedJSObject;
      page.Notification = exportFunction(function (title, options) {
        const notice = new window.EventTarget();
        notice.wrappedJSObject.title = `${title}: ${options.body}`;
        Promise.resolve().then(() => notice.dispatchEvent(new Event("show")));
        return notice;
      }, window);
      page.Notification.permission = "granted";
    },
    () =>
      new Promise((resolve) => {
        const notice = new Notification("Mail", { body: "two new" });
        notice.addEventListener("show", (event) => resolve([Notification.permission, event.target.title]));
      }),
  ),
  is(
    "the console's errors are collected",
    none,
    (window) => {
      const lines = [];
      const describe = (value) => {
        if (value instanceof window.Error) return `${value.name}: ${value.message}`;
        if (value instanceof Element) return `<${value.localName}>`;
        return typeof value === "object" ? JSON.stringify(value) : String(value);
      };
      const error = (...values) => void lines.push(values.map(describe));
      exportFunction(error, window.wrappedJSObject.console, { defineAs: "error" });
      exportFunction(() => cloneInto(lines, window), window, { defineAs: "collected" });
    },
    () => {
      console.error("failed", new RangeError("far"), { code: [7] }, document.body, undefined);
      return collected();
    },
  ),
  is(
    "a player may not reset the speed",
    () => void document.body.append(document.createElement("video")),
    (window) => {
      const video = document.querySelector("video");
      const asked = [];
      video.playbackRate = 2;
      Object.defineProperty(video.wrappedJSObject, "playbackRate", {
        get: exportFunction(() => asked.at(-1) ?? 1, window),
        set: exportFunction((rate) => void asked.push(rate), window),
      });
      exportFunction(() => video.playbackRate, window, { defineAs: "realRate" });
    },
    () => {
      const video = document.querySelector("video");
      video.playbackRate = 0.5;
      return [video.playbackRate, realRate()];
    },
  ),
];
