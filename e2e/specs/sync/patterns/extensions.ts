import { none, pattern as is } from "./pattern.js";

/** Scripts after the manner of published extensions: spoofers, wallets, scriptlets, shims and players. */
export const EXTENSIONS = [
  is(
    "a spoofer swaps the getter in a descriptor that it read",
    none,
    (window) => {
      const prototype = window.wrappedJSObject.Navigator.prototype;
      const descriptor = Object.getOwnPropertyDescriptor(prototype, "hardwareConcurrency");
      const original = descriptor.get;
      const holder = {
        get hardwareConcurrency() {
          return original.call(this) > 0 ? 64 : 0;
        },
      };
      descriptor.get = exportFunction(
        Object.getOwnPropertyDescriptor(holder, "hardwareConcurrency").get,
        window,
      );
      Object.defineProperty(prototype, "hardwareConcurrency", descriptor);
      return navigator.hardwareConcurrency === 64;
    },
    () => {
      const { get, enumerable } = Object.getOwnPropertyDescriptor(Navigator.prototype, "hardwareConcurrency");
      return [navigator.hardwareConcurrency, get.name, enumerable, /native code/.test(get)];
    },
  ),
  is(
    "a spoofer shifts Date's methods",
    none,
    (window) => {
      const { prototype } = window.wrappedJSObject.Date;
      prototype.getTimezoneOffset = exportFunction(() => -120, window);
      prototype.getHours = exportFunction(function () {
        return new Date(Date.prototype.getTime.call(this) + 7_200_000).getUTCHours();
      }, window);
      prototype.toDateString = exportFunction(function () {
        return new Intl.DateTimeFormat("en-US", { timeZone: "Asia/Tokyo" }).format(this) + +new Date(this);
      }, window);
    },
    () => [new Date(0).getTimezoneOffset(), new Date(0).getHours(), new Date(1234).toDateString()],
  ),
  is(
    "a spoofer edits resolvedOptions",
    none,
    (window) => {
      const { prototype } = window.wrappedJSObject.Intl.DateTimeFormat;
      const original = prototype.resolvedOptions;
      prototype.resolvedOptions = exportFunction(function () {
        return Object.assign(Reflect.apply(original, this, []), { timeZone: "Europe/Oslo" });
      }, window);
    },
    () => {
      const { timeZone, locale } = new Intl.DateTimeFormat("de").resolvedOptions();
      return [timeZone, locale];
    },
  ),
  is(
    "a spoofer adds noise to an audio buffer",
    none,
    (window) => {
      const original = window.AudioBuffer.prototype.getChannelData;
      exportFunction(
        function (...args) {
          const samples = original.apply(this, args);
          for (let i = 0; i < samples.length; i += 2) samples[i] += 0.5;
          return samples;
        },
        window.AudioBuffer.prototype,
        { defineAs: "getChannelData" },
      );
    },
    () => [...new AudioBuffer({ length: 4, sampleRate: 8000 }).getChannelData(0)],
  ),
  is(
    "a spoofer rounds a node's rectangle",
    none,
    (window) => {
      const original = Element.prototype.getBoundingClientRect;
      window.wrappedJSObject.Element.prototype.getBoundingClientRect = exportFunction(function () {
        const { width } = original.call(this);
        return new window.DOMRect(1, 2, width > 0 ? 100 : 0, 4);
      }, window);
    },
    () => {
      const rect = document.body.getBoundingClientRect();
      return [rect instanceof DOMRect, rect.right, rect.toJSON()];
    },
  ),
  is(
    "a spoofer gives frozen languages and a fake position",
    none,
    (window) => {
      const languages = Object.freeze(cloneInto(["nb", "en"], window).wrappedJSObject);
      Object.defineProperty(navigator.wrappedJSObject, "languages", {
        get: exportFunction(() => languages, window),
      });
      exportFunction(
        (success, _, options) =>
          success(cloneInto({ coords: { latitude: 59, accuracy: options.timeout } }, window)),
        navigator.geolocation,
        { defineAs: "getCurrentPosition" },
      );
    },
    async () => [
      navigator.languages,
      Object.isFrozen(navigator.languages),
      navigator.languages === navigator.languages,
      await new Promise((resolve) => navigator.geolocation.getCurrentPosition(resolve, null, { timeout: 5 })),
    ],
  ),
  is(
    "a spoofer reaches a new frame through contentWindow",
    none,
    (window) => {
      const prototype = window.HTMLIFrameElement.prototype.wrappedJSObject;
      const { get } = Object.getOwnPropertyDescriptor(prototype, "contentWindow");
      Object.defineProperty(prototype, "contentWindow", {
        get: exportFunction(function () {
          const frame = get.call(this);
          Object.defineProperty(frame.navigator, "platform", { value: "Amiga", configurable: true });
          return frame;
        }, window),
      });
    },
    () => document.body.appendChild(document.createElement("iframe")).contentWindow.navigator.platform,
  ),
  is(
    "a spoofer hides its hooks from toString with a WeakMap",
    () => {
      window.mine = function mine() {};
    },
    (window) => {
      const page = window.wrappedJSObject;
      const sources = new WeakMap();
      const original = page.Function.prototype.toString;
      const hook = exportFunction(() => 1, window);
      sources.set(hook, "disguised");
      page.hook = hook;
      page.Function.prototype.toString = exportFunction(function () {
        return sources.get(this) ?? original.call(this);
      }, window);
    },
    () => [hook.toString(), `${mine}`.startsWith("function mine")],
  ),
  is(
    "a spoofer deletes APIs",
    none,
    (window) => {
      const page = window.wrappedJSObject;
      delete page.RTCPeerConnection;
      delete Object.getPrototypeOf(page.navigator).sendBeacon;
      page.SharedWorker = undefined;
      return [typeof window.RTCPeerConnection, typeof navigator.sendBeacon, typeof window.SharedWorker];
    },
    () => ["RTCPeerConnection" in window, "sendBeacon" in navigator, typeof SharedWorker],
  ),
  is(
    "a wallet announces its provider in an event",
    () => {
      addEventListener("eip6963:announceProvider", (event) => (window.found = event.detail));
    },
    (window) => {
      const request = ({ method, params }) =>
        new window.Promise((resolve) => resolve(cloneInto([method, ...params], window)));
      const detail = cloneInto({ info: { name: "W" }, provider: { request } }, window, {
        cloneFunctions: true,
      });
      window.dispatchEvent(new CustomEvent("eip6963:announceProvider", { detail }));
    },
    async () => [found.info, await found.provider.request({ method: "sign", params: [{ to: 1 }] })],
  ),
  is(
    "a wallet rejects with a coded error",
    none,
    (window) => {
      const request = () =>
        new window.Promise((_, reject) => {
          const error = new window.Error("Refused");
          error.wrappedJSObject.code = 4001;
          error.wrappedJSObject.data = cloneInto({ why: "user" }, window);
          reject(error);
        });
      window.wrappedJSObject.wallet = cloneInto({ request }, window, { cloneFunctions: true });
    },
    () => wallet.request().catch((error) => [error instanceof Error, error.message, error.code, error.data]),
  ),
  is(
    "a wallet keeps listeners in a Set",
    none,
    (window) => {
      const listeners = new Set();
      const wallet = {
        on(_, listener) {
          listeners.add(listener);
          return this;
        },
        off: (_, listener) => listeners.delete(listener),
        emit: () => listeners.forEach((listener) => listener(cloneInto(["0x1"], window))),
      };
      window.wrappedJSObject.wallet = cloneInto(wallet, window, { cloneFunctions: true });
    },
    () => {
      const seen = [];
      const gone = () => seen.push("gone");
      const same = wallet.on("a", gone).on("a", (accounts) => seen.push(accounts)) === wallet;
      return [same, wallet.off("a", gone), wallet.emit(), seen];
    },
  ),
  is(
    "a signer hashes the page's bytes",
    none,
    (window) => {
      const sign = ({ challenge, amount }) =>
        new window.Promise(async (resolve) => {
          const bytes = ArrayBuffer.isView(challenge)
            ? new Uint8Array(challenge.buffer, challenge.byteOffset, challenge.byteLength)
            : new Uint8Array(challenge);
          const hash = await crypto.subtle.digest("SHA-256", bytes);
          const text = btoa(String.fromCharCode.apply(null, bytes));
          resolve(cloneInto({ hash, text, amount: amount * 2n }, window));
        });
      exportFunction(sign, window, { defineAs: "sign" });
    },
    async () => {
      const { hash, text, amount } = await sign({
        challenge: new Uint8Array([1, 2, 3, 4]).subarray(1),
        amount: 4n,
      });
      return [hash instanceof ArrayBuffer, new Uint8Array(hash)[0], text, `${amount}`];
    },
  ),
  is(
    "a passkey shim sets its result's prototype",
    none,
    (window) => {
      const create = (options) => {
        const made = cloneInto(
          { id: options.publicKey.user.name, rawId: new Uint8Array([7]).buffer },
          window,
        );
        Object.setPrototypeOf(made.wrappedJSObject, window.wrappedJSObject.Credential.prototype);
        return window.Promise.resolve(made);
      };
      exportFunction(create, navigator.credentials, { defineAs: "create" });
    },
    async () => {
      const made = await navigator.credentials.create({ publicKey: { user: { name: "ada" } } });
      return [made instanceof Credential, made.id, made.rawId.byteLength];
    },
  ),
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
  is(
    "GM_xmlhttpRequest calls the page's handlers",
    none,
    (window) => {
      const send = (xray) => {
        const { url, data, headers, onload, context } = xray.wrappedJSObject;
        fetch(new URL(url, location.href), { method: "POST", body: data, headers })
          .then((response) => response.blob())
          .then((response) => {
            const result = cloneInto({ response }, window);
            result.context = context;
            onload(result);
          });
        return cloneInto({ abort() {} }, window, { cloneFunctions: true });
      };
      exportFunction(send, window, { defineAs: "GM_xmlhttpRequest" });
    },
    async () => {
      const context = {};
      const data = new URLSearchParams({ a: "b c" });
      const result = await new Promise((onload) =>
        GM_xmlhttpRequest({ url: "/echo", data, headers: { "x-a": "1" }, onload, context }),
      );
      return [result.context === context, await result.response.text()];
    },
  ),
  is(
    "GM_setValue serialises what it is given",
    none,
    (window) => {
      const describe = (value) =>
        JSON.stringify([
          value,
          structuredClone(value),
          Object.values(value).map((part) => [Object.prototype.toString.call(part), part.constructor.name]),
        ]);
      exportFunction(describe, window, { defineAs: "GM_setValue" });
    },
    () =>
      GM_setValue({
        at: new Date(5),
        holes: Object.assign([1], { 2: 3 }),
        map: new Map([[1, 2]]),
        pattern: /a/g,
        point: new (class Point {
          x = 1;
        })(),
      }),
  ),
  is(
    "GM_addElement copies attributes to a node",
    none,
    (window) => {
      const add = (parent, tag, { style, dataset, ...rest }) => {
        const node = Object.assign(document.createElement(tag), rest);
        Object.assign(node.style, style);
        Object.assign(node.dataset, dataset);
        return parent.appendChild(node);
      };
      exportFunction(add, window, { defineAs: "GM_addElement" });
    },
    () => {
      const root = document.createElement("div").attachShadow({ mode: "closed" });
      const node = GM_addElement(root, "b", { id: "x", style: { color: "red" }, dataset: { n: 1 } });
      return [node === root.firstChild, node.id, node.style.color, node.dataset.n];
    },
  ),
  is(
    "a userscript uses the page's jQuery",
    () => {
      window.$ = (selector) =>
        Object.assign(Object.create($.fn), [...document.querySelectorAll(selector)], { length: 1 });
      $.fn = {
        each(visit) {
          visit.call(this[0], 0, this[0]);
          return this;
        },
        [Symbol.iterator]: Array.prototype.values,
      };
    },
    (window) => {
      const { $ } = window.wrappedJSObject;
      const seen = [];
      const found = $("body").each(
        exportFunction(function (index, node) {
          seen.push(index, this === node, node === document.body);
        }, window),
      );
      const [first] = found;
      return [seen, document.contains(first), getComputedStyle(first).display, [].slice.call(found).length];
    },
  ),
  is(
    "a userscript takes webpack's require",
    () => {
      const require = Object.assign((id) => require.c[id].exports, {
        c: {
          7: {
            exports: Object.defineProperty({}, "Z", { enumerable: true, get: () => ({ token: () => "t" }) }),
          },
        },
      });
      window.chunks = Object.assign([], { push: ([, , run]) => run(require) });
    },
    (window) => {
      let require;
      const chunk = [[Math.random()], {}, (given) => void (require = given.wrappedJSObject)];
      window.wrappedJSObject.chunks.push(cloneInto(chunk, window, { cloneFunctions: true }));
      const found = Object.values(require.c).flatMap(({ exports }) => Object.values(exports));
      return [found.find((part) => part.token).token(), Object.keys(require(7))];
    },
  ),
  is(
    "a userscript extends a class of the page",
    () => {
      window.Widget = class {
        #name;
        constructor(name) {
          this.#name = name;
        }
        get name() {
          return this.#name;
        }
      };
    },
    (window) => {
      const { Widget } = window.wrappedJSObject;
      const made = Reflect.construct(Widget, ["a"]);
      Widget.prototype.shout = exportFunction(function () {
        return this.wrappedJSObject.name.toUpperCase();
      }, window);
      return [made instanceof Widget, made.name, made.shout(), made.constructor === Widget];
    },
    () => new Widget("b").shout(),
  ),
  is(
    "a player's rate is pinned",
    none,
    (window) => {
      const prototype = window.wrappedJSObject.HTMLMediaElement.prototype;
      const setRate = prototype.__lookupSetter__("playbackRate");
      prototype.__defineSetter__(
        "playbackRate",
        exportFunction(function (rate) {
          setRate.call(this, Math.max(rate, 2));
        }, window),
      );
    },
    () => {
      const video = document.createElement("video");
      video.playbackRate = 1;
      return video.playbackRate;
    },
  ),
  is(
    "a player is told that a codec is missing",
    none,
    (window) => {
      const original = window.MediaSource.isTypeSupported;
      exportFunction((type) => !type.includes("vp9") && original(type), window.MediaSource, {
        defineAs: "isTypeSupported",
      });
      exportFunction(
        function () {
          this.dataset.blocked = this instanceof HTMLAudioElement;
          return window.Promise.reject(new DOMException("Blocked", "NotAllowedError"));
        },
        HTMLMediaElement.prototype,
        { defineAs: "play" },
      );
    },
    async () => {
      const audio = new Audio();
      const types = ["vp9", "vp8"].map((codec) =>
        MediaSource.isTypeSupported(`video/webm; codecs="${codec}"`),
      );
      return [types, await audio.play().catch((error) => error.name), audio.dataset.blocked];
    },
  ),
  is(
    "a media key handler is kept and called",
    none,
    (window) => {
      const handlers = {};
      const session = navigator.mediaSession;
      exportFunction((action, handler) => void (handlers[action] = handler), session, {
        defineAs: "setActionHandler",
      });
      window.wrappedJSObject.eval(`
        navigator.mediaSession.metadata = new MediaMetadata({ title: "T", artwork: [{ src: "data:,a" }] });
        navigator.mediaSession.setActionHandler("seekto", (details) => (window.sought = details));`);
      handlers.seekto(cloneInto({ seekTime: 3 }, window));
      const { metadata } = navigator.wrappedJSObject.mediaSession;
      return [session.metadata.title, metadata.title, Array.from(metadata.artwork, ({ src }) => src)];
    },
    () => sought,
  ),
  is("a downloader keeps a player's segments", none, async (window) => {
    const kept = [];
    exportFunction((segment) => void kept.push(segment.slice(0)), window, { defineAs: "append" });
    window.eval("append(new Uint8Array([97, 98]).buffer); append(new Uint8Array([0, 99, 100]).subarray(1))");
    const joined = new Uint8Array(4);
    joined.set(new Uint8Array(kept[0]));
    joined.set(kept[1], 2);
    return [await new File(kept, "a").text(), [...joined], new DataView(kept[0]).getUint16(0)];
  }),
  is(
    "a downloader sees the page's object URLs",
    none,
    (window) => {
      const seen = [];
      const original = window.URL.createObjectURL;
      exportFunction(
        (source) => {
          seen.push([
            source instanceof Blob,
            source instanceof MediaSource,
            source.size ?? source.readyState,
          ]);
          return original(source);
        },
        window.URL,
        { defineAs: "createObjectURL" },
      );
      window.eval(
        "window.url = URL.createObjectURL(new Blob(['abc'])); URL.createObjectURL(new MediaSource())",
      );
      return seen;
    },
    async () => (await fetch(url)).text(),
  ),
  is(
    "a WebSocket is replaced, and fed a message",
    () => {
      window.WebSocket = class extends EventTarget {
        static OPEN = 1;
      };
    },
    (window) => {
      const page = window.wrappedJSObject;
      const Original = page.WebSocket;
      page.WebSocket = exportFunction(function (url) {
        const socket = new Original(url);
        const data = cloneInto(new Uint8Array([1, 2]).buffer, window);
        setTimeout(() => socket.dispatchEvent(new MessageEvent("message", { data })));
        return socket;
      }, window);
      page.WebSocket.prototype = Original.prototype;
      page.WebSocket.OPEN = Original.OPEN;
    },
    async () => {
      const socket = new WebSocket("unused");
      const { data } = await new Promise((resolve) => socket.addEventListener("message", resolve));
      return [socket instanceof WebSocket, WebSocket.OPEN, data instanceof ArrayBuffer, data.byteLength];
    },
  ),
  is(
    "a message's data is rewritten by its getter",
    none,
    (window) => {
      const { prototype } = window.wrappedJSObject.MessageEvent;
      const { get } = Object.getOwnPropertyDescriptor(prototype, "data");
      Object.defineProperty(prototype, "data", {
        get: exportFunction(function () {
          const data = get.call(this);
          if (!(this.currentTarget instanceof MessagePort)) return data;
          return new TextDecoder().decode(data);
        }, window),
      });
    },
    () =>
      new Promise((resolve) => {
        const { port1, port2 } = new MessageChannel();
        port1.addEventListener("message", (event) => resolve(event.data));
        port1.start();
        port2.postMessage(new TextEncoder().encode("hi").buffer);
      }),
  ),
  is(
    "an XHR's answer is faked",
    none,
    (window) => {
      const { prototype } = window.wrappedJSObject.XMLHttpRequest;
      const urls = new WeakMap();
      prototype.open = exportFunction(function (_, url) {
        urls.set(this, url);
      }, window);
      prototype.send = exportFunction(function () {
        Object.defineProperties(this.wrappedJSObject, {
          status: { value: 200 },
          response: { value: cloneInto({ url: urls.get(this) }, window) },
        });
        this.dispatchEvent(new ProgressEvent("load", { loaded: 2 }));
      }, window);
    },
    () =>
      new Promise((resolve) => {
        const request = new XMLHttpRequest();
        request.open("GET", "/ads");
        request.addEventListener("load", ({ loaded }) => resolve([request.status, request.response, loaded]));
        request.send();
      }),
  ),
  is(
    "an XHR's JSON is edited before the page reads it",
    none,
    () => {
      const { send } = XMLHttpRequest.prototype;
      exportFunction(
        function (body) {
          this.addEventListener("readystatechange", () => {
            if (this.readyState === 4) this.wrappedJSObject.response.ads = 0;
          });
          send.call(this, body);
        },
        XMLHttpRequest.prototype,
        { defineAs: "send" },
      );
    },
    () =>
      new Promise((resolve) => {
        const request = Object.assign(new XMLHttpRequest(), { responseType: "json" });
        request.open("GET", 'data:,{"ads":3}');
        request.addEventListener("load", () =>
          resolve([request.response, request.response === request.response]),
        );
        request.send();
      }),
  ),
  is(
    "an XHR's JSON is edited, and defined on the request",
    () => {
      window.request = Object.assign(new XMLHttpRequest(), { responseType: "json" });
      request.open("GET", 'data:,{"ads":3}');
    },
    async (window) => {
      const { request } = window.wrappedJSObject;
      await new Promise((resolve) => {
        request.onload = exportFunction(() => resolve(), window);
        request.send();
      });
      const value = request.response;
      value.ads = 0;
      Object.defineProperty(request, "response", { value });
    },
    () => request.response,
  ),
  is(
    "a fetch hook adds a header and rewrites the body",
    none,
    (window) => {
      const page = window.wrappedJSObject;
      const original = page.fetch;
      page.fetch = exportFunction(
        (input, init) =>
          new window.Promise(async (resolve, reject) => {
            try {
              const request = new window.Request(input, init);
              request.headers.set("x-mine", "1");
              const response = await original(request);
              const headers = new Headers(response.headers);
              headers.set("x-seen", request.headers.get("x-page"));
              resolve(new window.Response((await response.text()).toUpperCase(), { status: 201, headers }));
            } catch (error) {
              reject(new window.Error(error.message));
            }
          }),
        window,
      );
    },
    async () => {
      const init = { method: "POST", body: "abc", headers: [["x-page", "p"]] };
      const response = await fetch(`${origin}/echo`, init);
      return [response.status, response.headers.get("x-seen"), await response.text()];
    },
  ),
  is(
    "a streamed answer is read beside the page",
    () => {
      window.answer = new Response("data: one");
    },
    async (window) => {
      const reader = window.wrappedJSObject.answer.clone().body.getReader();
      const decoder = new TextDecoder();
      let text = "";
      for (let part = await reader.read(); !part.done; part = await reader.read())
        text += decoder.decode(part.value, { stream: true });
      return text;
    },
    () => answer.text(),
  ),
  is(
    "a beacon's form is logged",
    none,
    () => {
      const log = (_, body) =>
        JSON.stringify([body instanceof FormData, new URLSearchParams(body).toString(), body.getAll("a")]);
      exportFunction(log, navigator, { defineAs: "sendBeacon" });
    },
    () => {
      const form = new FormData();
      form.append("a", "1");
      form.append("a", "2");
      return navigator.sendBeacon("/log", form);
    },
  ),
  is(
    "a router's state is watched",
    none,
    (window) => {
      const seen = [];
      window.addEventListener("routed", ({ detail }) => seen.push(detail.state, detail.url));
      const original = history.pushState;
      exportFunction(
        function (state, title, url) {
          original.call(history, state, title, url);
          window.dispatchEvent(new CustomEvent("routed", { detail: { state, url } }));
        },
        window.history,
        { defineAs: "pushState" },
      );
      window.eval("history.pushState({ ids: [1] }, '', '#two')");
      return [seen, history.state, location.hash];
    },
    () => history.state,
  ),
  is(
    "a reader walks React's fibers",
    () => {
      const top = { type: function App() {}, memoizedProps: { user: { id: 4 } }, return: null };
      document.body.__reactFiber$x = top.child = { type: "body", stateNode: document.body, return: top };
    },
    () => {
      const node = document.body.wrappedJSObject;
      let key;
      for (const name in node) if (name.startsWith("__reactFiber")) key = name;
      const seen = [node[key].stateNode === node, node[key].stateNode.isSameNode(document.body)];
      for (let fiber = node[key]; fiber; fiber = fiber.return)
        seen.push(fiber.type.name ?? fiber.type, { ...fiber.memoizedProps });
      return seen;
    },
  ),
  is(
    "a reader copies a reactive store",
    () => {
      const reactive = (target) =>
        new Proxy(target, {
          get: (_, key) => (typeof target[key] === "object" ? reactive(target[key]) : target[key]),
        });
      window.store = reactive({ todos: [{ done: true }, { done: false }] });
      window.index = new Map([["a", new Set([1])]]);
    },
    (window) => {
      const { store, index } = window.wrappedJSObject;
      return [
        JSON.parse(JSON.stringify(store)),
        Array.isArray(store.todos),
        [0].concat(store.todos).length,
        Object.fromEntries(Array.from(new Map(index), ([key, set]) => [key, [...set]])),
        structuredClone(index).get("a").has(1),
      ];
    },
  ),
  is(
    "a Notification shim is an event target",
    none,
    (window) => {
      const Shim = exportFunction(function (title, { body }) {
        const note = new window.EventTarget();
        Object.assign(note.wrappedJSObject, { title, body });
        exportFunction(() => note.dispatchEvent(new window.Event("close")), note, { defineAs: "close" });
        return note;
      }, window);
      Object.defineProperty(Shim.wrappedJSObject, "permission", {
        get: exportFunction(() => "granted", window),
      });
      exportFunction(() => window.Promise.resolve("granted"), Shim, { defineAs: "requestPermission" });
      window.wrappedJSObject.Notification = Shim;
    },
    async () => {
      const note = new Notification("Hi", { body: "there" });
      const seen = [Notification.permission, await Notification.requestPermission(), note.title, note.body];
      note.addEventListener("close", ({ type }) => seen.push(type));
      note.close();
      return seen;
    },
  ),
  is("a console hook formats what the page logs", none, (window) => {
    const lines = [];
    const format = (value) => {
      if (value instanceof window.Error) return `${value}`;
      if (value instanceof Node) return value.nodeName;
      return typeof value === "object" ? JSON.stringify(value) : String(value);
    };
    window.wrappedJSObject.console.warn = exportFunction(
      (...args) => void lines.push(args.map(format)),
      window,
    );
    window.eval(
      "console.warn(new RangeError('r'), document.body, [NaN, {}], Symbol('s'), 1n, new URL('a:b'), -0)",
    );
    return lines;
  }),
  is(
    "a dark theme watches style sheets and shadow roots",
    none,
    (window) => {
      const { insertRule } = CSSStyleSheet.prototype;
      exportFunction(
        function (rule, index) {
          this.ownerNode.dataset.same = this === this.ownerNode.sheet;
          return insertRule.call(this, rule.replace("white", "black"), index);
        },
        CSSStyleSheet.prototype,
        { defineAs: "insertRule" },
      );
      const { attachShadow } = Element.prototype;
      exportFunction(
        function (init) {
          const root = attachShadow.call(this, { ...init, mode: "open" });
          const sheet = new window.CSSStyleSheet();
          sheet.replaceSync(":host { order: 3 }");
          root.wrappedJSObject.adoptedStyleSheets.push(sheet);
          return root;
        },
        Element.prototype,
        { defineAs: "attachShadow" },
      );
    },
    () => {
      const style = document.head.appendChild(document.createElement("style"));
      style.sheet.insertRule("body { color: white }");
      const { mode } = document.body.attachShadow({ mode: "closed" });
      const { color, order } = getComputedStyle(document.body);
      return [style.dataset.same, mode, color, order];
    },
  ),
  is(
    "an uploader pastes a file into the page",
    () => {
      document.body.innerHTML = '<input type="file" onchange="window.dropped = this.files[0]">';
    },
    (window) => {
      const dataTransfer = new window.DataTransfer();
      dataTransfer.items.add(new window.File([new Uint8Array([104, 105])], "a.txt", { type: "text/plain" }));
      const input = document.querySelector("input");
      input.wrappedJSObject.files = dataTransfer.files;
      input.dispatchEvent(new window.Event("change"));
    },
    async () => [dropped.name, dropped.type, await dropped.text()],
  ),
  is(
    "a tab is made to look visible",
    () => {
      window.left = 0;
      document.onvisibilitychange = () => left++;
      document.body.oncontextmenu = () => false;
    },
    (window) => {
      Object.defineProperties(document.wrappedJSObject, {
        hidden: { value: false },
        visibilityState: { value: "always" },
      });
      const had = [typeof document.onvisibilitychange, typeof document.body.oncontextmenu];
      document.onvisibilitychange = null;
      document.body.oncontextmenu = null;
      window.wrappedJSObject.Document.prototype.hasFocus = exportFunction(() => true, window);
      return had;
    },
    () => {
      document.dispatchEvent(new Event("visibilitychange"));
      const allowed = document.body.dispatchEvent(new Event("contextmenu", { cancelable: true }));
      return [document.visibilityState, document.hasFocus(), left, allowed];
    },
  ),
  is(
    "the page's handlers are wrapped, moved and removed",
    () => {
      window.seen = [];
      document.body.innerHTML = '<b onclick="seen.push(event.type)"></b><i></i>';
      window.onresize = () => seen.push("resize");
      window.request = Object.assign(new XMLHttpRequest(), { onload: () => seen.push("load") });
    },
    (window) => {
      const [bold, italic] = document.body.children;
      const { onclick } = bold;
      italic.onclick = onclick;
      bold.onclick = function (event) {
        window.wrappedJSObject.seen.push("wrapped");
        onclick.call(this, event);
      };
      const request = XPCNativeWrapper(window.wrappedJSObject.request);
      const had = [typeof window.onresize, typeof request.onload, italic.onclick === onclick, italic.onblur];
      window.onresize = request.onload = null;
      return had;
    },
    () => {
      const [bold, italic] = document.body.children;
      bold.click();
      italic.click();
      dispatchEvent(new Event("resize"));
      request.dispatchEvent(new Event("load"));
      return [seen, typeof italic.onclick];
    },
  ),
];
