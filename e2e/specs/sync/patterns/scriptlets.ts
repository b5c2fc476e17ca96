import { none, pattern as is } from "./pattern.js";

/** Hooks, traps, blockers and spoofers, in the idioms of public extensions. */
export const SCRIPTLETS = [
  is(
    "a site fix proxies a class as it is assigned, with a cloned handler",
    none,
    (window) => {
      let held;
      const quiet = exportFunction(() => {}, window);
      const traps = {
        get(_, key) {
          return key === "check" ? quiet : window.wrappedJSObject.Reflect.get(...arguments);
        },
      };
      const handler = cloneInto(traps, window, { cloneFunctions: true });
      Object.defineProperty(window.wrappedJSObject, "Realm", {
        configurable: true,
        get: exportFunction(() => held, window),
        set: exportFunction((value = {}) => {
          held = new window.wrappedJSObject.Proxy(value, handler);
        }, window),
      });
    },
    () => {
      window.Realm = class Realm {
        static check() {
          throw new Error("Unpatched");
        }
        static get current() {
          return new this("root");
        }
        constructor(name) {
          this.name = name;
        }
      };
      return [Realm.check(), Realm.current.name, Realm.current instanceof Realm, Realm.name];
    },
  ),
  is(
    "a Proxy of a native is exported over it, and calls the waived Reflect",
    none,
    (window) => {
      const page = window.wrappedJSObject;
      const scope = page.CanvasRenderingContext2D.prototype;
      const handler = new page.Object();
      handler.apply = exportFunction((target, self, args) => {
        const image = page.Reflect.apply(target, self, args);
        for (let index = 0; index < image.data.length; index += 4) image.data[index] ^= self.canvas.width;
        return image;
      }, window);
      exportFunction(new page.Proxy(scope.getImageData, handler), scope, { defineAs: "getImageData" });
    },
    () => {
      const canvas = Object.assign(document.createElement("canvas"), { width: 3 });
      const context = canvas.getContext("2d");
      const image = context.getImageData(0, 0, 2, 1);
      return [image instanceof ImageData, [...image.data], context.getImageData.name];
    },
  ),
  is(
    "defineProperty is hooked so that nothing is read-only",
    none,
    (window) => {
      const define = window.wrappedJSObject.Object.defineProperty;
      function loosen(target, key, descriptor) {
        if (descriptor.writable === false) descriptor.writable = true;
        return define(target, key, descriptor);
      }
      exportFunction(loosen, window.wrappedJSObject.Object, { defineAs: "defineProperty" });
    },
    () => {
      const game = {};
      const same = Object.defineProperty(game, "lives", { value: 3, writable: false }) === game;
      Object.defineProperty(game, "twice", {
        get() {
          return this.lives * 2;
        },
      });
      Object.defineProperty(game, Symbol.toStringTag, { value: "Game" });
      game.lives = 9;
      return [same, game.twice, `${game}`];
    },
  ),
  is(
    "a hook's toString is described by the window's Object, called without new",
    () => {
      document.body.append((window.clip = document.createElement("video")));
    },
    (window) => {
      const video = document.querySelector("video");
      video.wrappedJSObject.play = exportFunction(() => {
        delete video.wrappedJSObject.play;
        return window.Promise.reject(new window.DOMException("Not now", "NotAllowedError"));
      }, window);
      const descriptor = window.Object();
      descriptor.wrappedJSObject.value = exportFunction(() => "[native code]", window);
      window.wrappedJSObject.Object.defineProperty(video.wrappedJSObject.play, "toString", descriptor);
    },
    async () => [
      `${clip.play}`,
      await clip.play().catch((error) => [error.name, error instanceof DOMException]),
      clip.play === HTMLMediaElement.prototype.play,
    ],
  ),
  is(
    "a setter is redefined on the waiver of a bare prototype",
    none,
    (window) => {
      const prototype = HTMLImageElement.prototype.wrappedJSObject;
      const { get, set } = Reflect.getOwnPropertyDescriptor(prototype, "alt");
      return Reflect.defineProperty(prototype, "alt", {
        configurable: true,
        enumerable: true,
        get,
        set: exportFunction(function (value) {
          return set.call(this, `${value}`.replace("advert", this.localName));
        }, window),
      });
    },
    () => {
      const image = new Image();
      image.alt = { toString: () => "an advert" };
      return [image.alt, image.outerHTML];
    },
  ),
  is(
    "getters are looked up and defined by the legacy methods",
    none,
    (window) => {
      const real = window.HTMLElement.prototype.__lookupGetter__("title");
      const prototype = window.HTMLElement.prototype.wrappedJSObject;
      const setter = prototype.__lookupSetter__("title");
      prototype.__defineGetter__(
        "title",
        exportFunction(function () {
          return real.call(this).toUpperCase();
        }, window),
      );
      window.navigator.wrappedJSObject.__defineGetter__(
        "platform",
        exportFunction(() => "Amiga", window),
      );
      return [setter === prototype.__lookupSetter__("title"), navigator.platform === "Amiga"];
    },
    () => {
      document.body.title = "quiet";
      return [document.body.title, navigator.platform, Object.keys(navigator)];
    },
  ),
  is(
    "a method becomes a getter that picks the native or a fake",
    none,
    (window) => {
      const prototype = window.wrappedJSObject.HTMLCanvasElement.prototype;
      let native = prototype.toDataURL;
      const fake = exportFunction(function toDataURL(type) {
        return `data:${type},${this.width}`;
      }, window);
      Object.defineProperty(prototype, "toDataURL", {
        configurable: true,
        get: exportFunction(function () {
          return this instanceof HTMLCanvasElement && !this.isConnected ? fake : native;
        }, window),
        set: exportFunction((value) => void (native = value), window),
      });
    },
    () => {
      const canvas = document.createElement("canvas");
      const hidden = canvas.toDataURL("image/png");
      document.body.append(canvas);
      const shown = canvas.toDataURL().slice(0, 21);
      const mine = () => "mine";
      HTMLCanvasElement.prototype.toDataURL = mine;
      return [hidden, shown, canvas.toDataURL === mine];
    },
  ),
  is(
    "an accessor's hook takes its name from a computed literal",
    none,
    (window) => {
      for (const [key, value] of Object.entries({ hardwareConcurrency: 64, maxTouchPoints: 7 })) {
        const prototype = Object.getPrototypeOf(window.navigator).wrappedJSObject;
        const descriptor = Object.getOwnPropertyDescriptor(prototype, key);
        const native = descriptor.get;
        const literal = {
          get [key]() {
            native.call(this);
            return value;
          },
        };
        descriptor.get = exportFunction(Object.getOwnPropertyDescriptor(literal, key).get, window);
        Object.defineProperty(prototype, key, descriptor);
      }
    },
    () => {
      const { get } = Object.getOwnPropertyDescriptor(Navigator.prototype, "maxTouchPoints");
      let refused;
      try {
        get.call({});
      } catch (error) {
        refused = error instanceof TypeError;
      }
      return [navigator.hardwareConcurrency, navigator.maxTouchPoints, get.name, get.length, refused];
    },
  ),
  is(
    "a page is told that it has focus, while the script reads the truth",
    () => {
      window.heard = [];
      document.addEventListener("visibilitychange", () => heard.push("document"));
      document.onvisibilitychange = () => heard.push("handler");
    },
    (window) => {
      Object.defineProperties(document.wrappedJSObject, {
        hidden: { value: "never" },
        visibilityState: { get: exportFunction(() => `not ${typeof document.hidden}`, window) },
        hasFocus: { value: exportFunction(() => 1, document) },
      });
      window.addEventListener("visibilitychange", (event) => event.stopImmediatePropagation(), true);
      return [typeof document.hidden, typeof document.hasFocus()];
    },
    () => {
      document.dispatchEvent(new Event("visibilitychange", { bubbles: true }));
      return [document.hidden, document.visibilityState, document.hasFocus(), heard];
    },
  ),
  is(
    "a plugin list is faked with the browser's prototypes",
    none,
    (window) => {
      const page = window.wrappedJSObject;
      const make = (prototype, fields) => {
        const made = page.Object.create(prototype);
        for (const [key, value] of Object.entries(fields)) {
          Object.defineProperty(made, key, { value, enumerable: key !== "length" });
        }
        return made;
      };
      const plugin = make(page.Plugin.prototype, { name: "Flash", length: 0 });
      const plugins = make(page.PluginArray.prototype, { 0: plugin, length: 1 });
      exportFunction((name) => (name === plugin.name ? plugin : null), plugins, { defineAs: "namedItem" });
      Object.defineProperty(page.navigator, "plugins", { value: plugins });
    },
    () => [
      navigator.plugins instanceof PluginArray,
      [...navigator.plugins].map(({ name }) => name),
      navigator.plugins.namedItem("Flash") === navigator.plugins[0],
      `${navigator.plugins[0]}`,
    ],
  ),
  is(
    "a blocked context is reported by an event on its canvas",
    none,
    (window) => {
      const prototype = window.HTMLCanvasElement.prototype;
      const native = prototype.getContext;
      window.addEventListener(
        "blocked",
        (event) => event.composedPath()[0].setAttribute("data-blocked", event.detail.type),
        true,
      );
      exportFunction(
        function (type, ...rest) {
          if (!/webgl/.test(type)) return native.call(this, type, ...rest);
          this.dispatchEvent(new CustomEvent("blocked", { composed: true, detail: { type } }));
          return null;
        },
        prototype,
        { defineAs: "getContext" },
      );
    },
    () => {
      const canvas = document.body.appendChild(document.createElement("canvas"));
      const blocked = canvas.getContext("webgl2");
      const context = canvas.getContext("2d", { willReadFrequently: true });
      return [blocked, canvas.dataset.blocked, context.getContextAttributes().willReadFrequently];
    },
  ),
  is(
    "a Worker's constructor is trapped, and its script gets a preamble",
    none,
    (window) => {
      const page = window.wrappedJSObject;
      const construct = (target, args) => {
        const source = `self.guarded = true; importScripts(${JSON.stringify(`${args[0]}`)});`;
        args.wrappedJSObject[0] = URL.createObjectURL(new Blob([source], { type: "text/javascript" }));
        return new target(...args);
      };
      page.Worker = new page.Proxy(page.Worker, cloneInto({ construct }, window, { cloneFunctions: true }));
    },
    () => {
      const blob = new Blob(["postMessage([self.guarded, name])"], { type: "text/javascript" });
      const worker = new Worker(new URL(URL.createObjectURL(blob)), { name: "job" });
      return new Promise((resolve) => {
        worker.onmessage = ({ data }) => resolve([data, worker instanceof Worker]);
      });
    },
  ),
  is(
    "a response's json is hooked, and pruned through a waiver",
    none,
    (window) => {
      const prototype = window.wrappedJSObject.Response.prototype;
      const { json } = prototype;
      prototype.json = exportFunction(function () {
        return json.call(this).then(
          exportFunction((data) => {
            const open = XPCNativeWrapper.unwrap(data);
            delete open.ads;
            open.items = open.items.filter(exportFunction((item) => !item.paid, window));
            return data;
          }, window),
        );
      }, window);
    },
    async () => {
      const body = JSON.stringify({ ads: [1], items: [{ id: 1, paid: true }, { id: 2 }] });
      const data = await (await fetch("/echo", { method: "POST", body })).json();
      return [data, data.items instanceof Array, await new Response("{").json().catch(({ name }) => name)];
    },
  ),
  is(
    "a chunk list's push is trapped, and a module is rewritten from its source",
    none,
    (window) => {
      const page = window.wrappedJSObject;
      const chunks = (page.chunks = new page.Array());
      let push = chunks.push;
      const hook = exportFunction(function (chunk) {
        const modules = chunk.wrappedJSObject[1];
        for (const id in modules) {
          const source = Function.prototype.toString.call(modules[id]);
          if (source.includes("banner")) modules[id] = page.eval(`(${source.replace("banner", "nothing")})`);
        }
        return push.call(this, chunk);
      }, window);
      Object.defineProperty(chunks, "push", {
        get: exportFunction(() => hook, window),
        set: exportFunction((value) => void (push = value), window),
      });
    },
    () => {
      chunks.push = ([, modules]) => Object.values(modules).map((module) => module());
      return chunks.push([[1], { 7: () => "banner", 8: () => "article" }]);
    },
  ),
  is(
    "Function is proxied to drop debugger statements",
    none,
    (window) => {
      const page = window.wrappedJSObject;
      const clean = (args) =>
        cloneInto(
          Array.from(args, (text) => text.replace("debugger", "0")),
          window,
        );
      const handler = createObjectIn(window);
      exportFunction((target, _, args) => page.Reflect.apply(target, null, clean(args)), handler, {
        defineAs: "apply",
      });
      exportFunction((target, args) => page.Reflect.construct(target, clean(args)), handler, {
        defineAs: "construct",
      });
      page.Function = page.Function.prototype.constructor = new page.Proxy(page.Function, handler);
    },
    () => [
      (() => {}).constructor("return 'debugger'")(),
      new window.Function("a", "return a + 'debugger'")(1),
      (() => {}) instanceof Function,
    ],
  ),
  is(
    "listeners are wrapped so that their events look trusted",
    none,
    (window) => {
      const page = window.wrappedJSObject;
      const { addEventListener: add, removeEventListener: remove } = page.EventTarget.prototype;
      const wrapped = new WeakMap();
      const get = (event, key) => {
        const value = key === "isTrusted" || event.wrappedJSObject[key];
        return typeof value === "function" ? value.bind(event) : value;
      };
      const handler = cloneInto({ get }, window, { cloneFunctions: true });
      page.EventTarget.prototype.addEventListener = exportFunction(function (type, listener, options) {
        if (type !== "click") return add.call(this, type, listener, options);
        const wrapper = exportFunction(function (event) {
          listener.call(this, new page.Proxy(event, handler));
        }, window);
        wrapped.set(listener, wrapper);
        return add.call(this, type, wrapper, options);
      }, window);
      page.EventTarget.prototype.removeEventListener = exportFunction(function (type, listener, options) {
        return remove.call(this, type, wrapped.get(listener) ?? listener, options);
      }, window);
    },
    () => {
      const seen = [];
      function listener(event) {
        event.preventDefault();
        seen.push(
          event.isTrusted,
          event.target === this,
          event.defaultPrevented,
          event instanceof MouseEvent,
        );
      }
      document.body.addEventListener("click", listener);
      document.body.click();
      document.body.removeEventListener("click", listener);
      document.body.click();
      return seen;
    },
  ),
  is(
    "createElement gives scripts a guarded setAttribute and type",
    none,
    () => {
      const create = document.createElement;
      exportFunction(
        function () {
          const node = create.apply(this, arguments);
          if (node.localName !== "script") return node;
          exportFunction(
            (name, value) => {
              if (name === "src" && value.includes("track")) node.type = "text/blocked";
              Element.prototype.setAttribute.call(node, name, value);
            },
            node,
            { defineAs: "setAttribute" },
          );
          Object.defineProperty(node.wrappedJSObject, "type", { get: exportFunction(() => "", node) });
          return node;
        },
        document,
        { defineAs: "createElement" },
      );
    },
    () => {
      const script = document.createElement("script");
      script.setAttribute("src", "/track.js");
      return [script.outerHTML, script.type, document.createElement("p").outerHTML];
    },
  ),
  is(
    "an ad detector's stand-in is a class with a cloned prototype",
    none,
    (window) => {
      const page = window.wrappedJSObject;
      page.Detector = exportFunction(function (options) {
        const made = page.Object.create(page.Detector.prototype);
        made.options = options;
        return made;
      }, window);
      const methods = {
        on(found, callback) {
          if (!found) callback.call(this, this.wrappedJSObject.options.name);
          return this;
        },
        onClear(callback) {
          return this.wrappedJSObject.on(false, callback);
        },
      };
      page.Detector.prototype = cloneInto(methods, window, { cloneFunctions: true });
      page.detector = new page.Detector(cloneInto({ name: "default" }, window));
    },
    () => {
      const seen = [];
      const made = new Detector({ name: "own" });
      for (const each of [made, detector]) {
        seen.push(each.on(true, () => seen.push("found")).onClear((name) => seen.push(name)) === each);
      }
      return [seen, made instanceof Detector];
    },
  ),
  is(
    "a lazy loader's observer is replaced, and reports everything as visible",
    none,
    (window) => {
      window.wrappedJSObject.IntersectionObserver = exportFunction(function (callback, { rootMargin } = {}) {
        const observe = (target) => {
          const entries = [{ target, isIntersecting: true, intersectionRatio: 1 }];
          setTimeout(callback, 0, cloneInto(entries, window, { wrapReflectors: true }), observer);
        };
        const observer = cloneInto({ observe, rootMargin }, window, { cloneFunctions: true });
        return observer;
      }, window);
    },
    () =>
      new Promise((resolve) => {
        const observer = new IntersectionObserver(
          ([entry], given) =>
            resolve([
              entry.target === document.body,
              entry.isIntersecting,
              given === observer,
              given.rootMargin,
            ]),
          { rootMargin: "5px" },
        );
        observer.observe(document.body);
      }),
  ),
  is(
    "a computed style is proxied to hide that a bait is hidden",
    none,
    (window) => {
      const page = window.wrappedJSObject;
      const handler = new window.Object();
      handler.wrappedJSObject.get = exportFunction((style, key) => {
        if (key === "display") return "block";
        const value = Reflect.get(style, key);
        return typeof value === "function" ? exportFunction(value.bind(style), window) : value;
      }, window);
      const native = page.getComputedStyle;
      page.getComputedStyle = exportFunction(
        (...args) => new window.Proxy(Reflect.apply(native, page, args), handler),
        window,
      );
    },
    () => {
      document.body.style.cssText = "display: none; color: red";
      const style = getComputedStyle(document.body);
      return [
        style.display,
        style.color,
        style.getPropertyValue("color"),
        style instanceof CSSStyleDeclaration,
      ];
    },
  ),
  is(
    "Math's functions are coarsened in a loop, and one is put back",
    none,
    (window) => {
      const math = window.wrappedJSObject.Math;
      const saved = Object.getOwnPropertyDescriptors(math);
      for (const name of ["sin", "hypot", "exp"]) {
        const hook = (...args) => +saved[name].value.apply(math, cloneInto(args, window)).toFixed(2);
        Object.defineProperty(hook, "length", { value: saved[name].value.length });
        exportFunction(hook, math, { defineAs: name });
      }
      Object.defineProperty(math, "exp", saved.exp);
      return Math.sin(1).toFixed(4);
    },
    () => [
      Math.sin(1),
      Math.hypot(1, 1),
      Math.hypot.length,
      Math.exp(1).toFixed(4),
      Object.keys(Math).sort(),
    ],
  ),
  is(
    "a service worker's registration is refused, and the container is hidden",
    () => {
      window.container = navigator.serviceWorker;
    },
    (window) => {
      const prototype = Object.getPrototypeOf(navigator.serviceWorker.wrappedJSObject);
      prototype.register = exportFunction(function (url, { scope }) {
        const same = this === navigator.serviceWorker;
        return new window.Promise((_, reject) =>
          reject(new DOMException(`${url} ${scope} ${same}`, "SecurityError")),
        );
      }, window);
      prototype.getRegistrations = exportFunction(() => window.Promise.resolve(new window.Array()), window);
      return [delete window.wrappedJSObject.Navigator.prototype.serviceWorker, "serviceWorker" in navigator];
    },
    async () => [
      "serviceWorker" in navigator,
      await container.register("/sw.js", { scope: "/" }).catch((error) => [error.name, error.message]),
      await container.getRegistrations(),
    ],
  ),
  is(
    "innerHTML and write are filtered by the script's parser",
    none,
    (window) => {
      const clean = (html) => {
        const { body } = new window.DOMParser().parseFromString(html, "text/html");
        for (const node of body.querySelectorAll(".ad")) node.remove();
        return body.innerHTML;
      };
      const native = Object.getOwnPropertyDescriptor(window.Element.prototype, "innerHTML");
      const descriptor = {
        set(html) {
          native.set.call(this, clean(html));
        },
      };
      window.wrappedJSObject.Object.defineProperty(
        window.wrappedJSObject.Element.prototype,
        "innerHTML",
        cloneInto(descriptor, window, { cloneFunctions: true }),
      );
      document.wrappedJSObject.write = exportFunction(
        (...parts) => document.body.insertAdjacentHTML("beforeend", clean(parts.join(""))),
        document,
      );
    },
    () => {
      const template = document.createElement("template");
      template.innerHTML = "<b>a</b><i class=ad></i>";
      document.write("<u class=ad>", "</u><s>b</s>");
      return [template.innerHTML, document.body.lastChild.outerHTML, document.querySelector(".ad")];
    },
  ),
  is(
    "an XHR's hook keeps notes on the Xray, and answers a blocked one by events",
    none,
    (window) => {
      const prototype = window.XMLHttpRequest.prototype;
      const { open, send } = prototype;
      const hooks = {
        open(method, url) {
          this.note = { method, blocked: /ads/.test(url) };
          return open.apply(this, arguments);
        },
        send() {
          if (!this.note.blocked) return send.apply(this, arguments);
          const fields = { readyState: { value: 4 }, responseText: { value: this.note.method } };
          window.Object.defineProperties(this.wrappedJSObject, cloneInto(fields, window));
          Promise.resolve().then(() => {
            this.dispatchEvent(new Event("readystatechange"));
            this.dispatchEvent(new ProgressEvent("load", { loaded: 3 }));
          });
        },
      };
      for (const name in hooks) exportFunction(hooks[name], prototype, { defineAs: name });
    },
    async () => {
      const request = new XMLHttpRequest();
      const seen = [];
      request.open("GET", "/ads");
      request.onreadystatechange = () => seen.push(request.readyState);
      request.send();
      const { loaded } = await new Promise((resolve) => (request.onload = resolve));
      return [seen, loaded, request.responseText, request.note, await post("kept")];
    },
  ),
];
