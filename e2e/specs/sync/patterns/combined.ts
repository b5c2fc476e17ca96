import { none, pattern as is } from "./pattern.js";

/** Scripts in which several of Firefox's features meet. */
export const COMBINED = [
  is(
    "the page extends an exported constructor",
    none,
    (window) => {
      const page = window.wrappedJSObject;
      exportFunction(function () {}, page, { defineAs: "Base" });
      page.Base.prototype = new page.Object();
      const greet = function () {
        return `hello ${this.name}`;
      };
      exportFunction(greet, page.Base.prototype, { defineAs: "greet" });
      page.Maker = exportFunction(function (name) {
        const made = page.Object.create(page.Base.prototype);
        made.name = name;
        return made;
      }, page);
      page.Maker.prototype = page.Base.prototype;
    },
    () => {
      class Child extends Maker {
        level = 2;
      }
      const child = new Child("kid");
      return [child.greet(), child.level, child instanceof Base, child instanceof Child];
    },
  ),
  is(
    "a construct trap keeps subclasses of XMLHttpRequest whole",
    none,
    (window) => {
      const page = window.wrappedJSObject;
      const construct = (target, args, newTarget) => {
        const request = page.Reflect.construct(target, args, newTarget);
        const note = () => (document.title = request.responseText);
        request.addEventListener("load", exportFunction(note, window));
        return request;
      };
      const handler = cloneInto({ construct }, window, { cloneFunctions: true });
      page.XMLHttpRequest = new page.Proxy(page.XMLHttpRequest, handler);
    },
    async () => {
      class Mine extends XMLHttpRequest {}
      return [await post("body"), document.title, new Mine() instanceof Mine, XMLHttpRequest.DONE];
    },
  ),
  is(
    "a fetched body is rewritten as it streams",
    none,
    (window) => {
      const page = window.wrappedJSObject;
      const original = page.fetch;
      const transform = (chunk, controller) => {
        const text = new TextDecoder().decode(chunk).toUpperCase();
        controller.enqueue(cloneInto(new TextEncoder().encode(text), window));
      };
      const rewrite = (response) => {
        const filter = new page.TransformStream(cloneInto({ transform }, window, { cloneFunctions: true }));
        return new page.Response(response.wrappedJSObject.body.pipeThrough(filter), response);
      };
      page.fetch = exportFunction((...args) => original(...args).then(exportFunction(rewrite, page)), page);
    },
    async () => {
      const response = await fetch("/echo", { method: "POST", body: "quiet" });
      return [response.status, await response.text()];
    },
  ),
  is(
    "an async iterator for the page, left early",
    none,
    (window) => {
      const page = window.wrappedJSObject;
      let count = 0;
      const step = (result) => window.Promise.resolve(cloneInto(result, window));
      const methods = {
        next: () => step({ value: { count: ++count }, done: false }),
        return: () => ((document.title = "closed"), step({ done: true })),
      };
      page.feed = cloneInto(methods, window, { cloneFunctions: true });
      page.feed[Symbol.asyncIterator] = exportFunction(function () {
        return this;
      }, window);
    },
    async () => {
      const seen = [];
      for await (const item of feed) if (seen.push(item) === 2) break;
      return [seen, document.title];
    },
  ),
  is(
    "the page's error passes through two hooks unchanged",
    () => {
      Refusal = class extends Error {
        code = 4001;
      };
      api = {
        pay() {
          throw (thrown = new Refusal("no"));
        },
      };
    },
    (window) => {
      const page = window.wrappedJSObject;
      page.codes = cloneInto([], window);
      for (const label of ["inner", "outer"]) {
        const original = page.api.pay;
        page.api.pay = exportFunction(function () {
          try {
            return original.call(this);
          } catch (error) {
            page.codes.push(`${label} ${error.message} ${error.wrappedJSObject.code}`);
            throw error;
          }
        }, window);
      }
    },
    () => {
      try {
        api.pay();
      } catch (error) {
        return [error === thrown, error instanceof Refusal, codes];
      }
    },
  ),
  is(
    "a new frame's window is patched as the page reaches for it",
    none,
    (window) => {
      const { prototype } = window.wrappedJSObject.HTMLIFrameElement;
      const { get } = Object.getOwnPropertyDescriptor(prototype, "contentWindow");
      const patched = function () {
        const inner = get.call(this);
        Object.defineProperty(inner.Navigator.prototype, "hardwareConcurrency", {
          get: exportFunction(() => 99, inner),
        });
        inner.marks = cloneInto(["patched"], inner);
        return inner;
      };
      Object.defineProperty(prototype, "contentWindow", { get: exportFunction(patched, window) });
    },
    () => {
      const inner = document.body.appendChild(document.createElement("iframe")).contentWindow;
      return [inner.navigator.hardwareConcurrency, inner.marks instanceof inner.Array, inner.marks];
    },
  ),
  is(
    "a blank frame lends a clean JSON and fetch",
    () => {
      JSON.parse = () => "spoiled";
      fetch = () => "spoiled";
    },
    async (window) => {
      const frame = document.body.appendChild(document.createElement("iframe"));
      const clean = frame.contentWindow.wrappedJSObject;
      const page = window.wrappedJSObject;
      page.fetch = clean.fetch.bind(page);
      const parsed = clean.JSON.parse('{"list":[1]}');
      return [parsed.list.length, parsed instanceof clean.Object, parsed instanceof page.Object];
    },
    async () => (await fetch("/echo", { method: "POST", body: "clean" })).text(),
  ),
  is(
    "hooks hide behind a patched toString, by a WeakMap",
    none,
    (window) => {
      const page = window.wrappedJSObject;
      const originals = new WeakMap();
      const hook = (owner, name, make) => {
        const original = owner[name];
        owner[name] = exportFunction(make(original), window);
        originals.set(XPCNativeWrapper(owner[name]), original);
      };
      hook(page.Function.prototype, "toString", (original) => {
        return function () {
          return original.call(originals.get(XPCNativeWrapper(this)) ?? this);
        };
      });
      hook(page, "post", () => () => "hooked");
    },
    () => [post(), `${post}`.includes("XMLHttpRequest"), /toString/.test(Function.prototype.toString)],
  ),
  is(
    "a reactive Proxy of the page's hears the script's edits",
    () => {
      changes = [];
      const watch = (target) =>
        new Proxy(target, {
          get: (on, key) => (typeof on[key] === "object" ? watch(on[key]) : on[key]),
          set: (on, key, value) => (changes.push(`set ${key}`), Reflect.set(on, key, value)),
          deleteProperty: (on, key) => (changes.push(`delete ${key}`), delete on[key]),
        });
      state = watch({ list: [{ id: 1 }], banner: true });
    },
    (window) => {
      const { state } = window.wrappedJSObject;
      state.list.push(cloneInto({ id: 2 }, window));
      Object.assign(state.list[0], { read: true });
      delete state.banner;
      return [Array.isArray(state.list), { ...state }];
    },
    () => changes,
  ),
  is(
    "a catch-all Proxy stands in for a tracker",
    none,
    (window) => {
      const page = window.wrappedJSObject;
      const path = [];
      const traps = {
        get(_, key) {
          if (key === Symbol.toPrimitive) return exportFunction(() => path.join("."), window);
          path.push(String(key));
          return stub;
        },
        apply: (_, __, args) => (path.push(`(${args.length})`), stub),
        has: () => true,
      };
      const target = exportFunction(() => {}, window);
      const stub = new page.Proxy(target, cloneInto(traps, window, { cloneFunctions: true }));
      page.tracker = stub;
    },
    () => ["any" in tracker, `${tracker.people.set({ a: 1 }, 2).flush()}`],
  ),
  is(
    "a custom element's callbacks are wrapped as it is defined",
    none,
    (window) => {
      const { prototype } = window.wrappedJSObject.CustomElementRegistry;
      const { define } = prototype;
      prototype.define = exportFunction(function (name, type) {
        const methods = type.wrappedJSObject.prototype;
        const connected = methods.connectedCallback;
        methods.connectedCallback = exportFunction(function () {
          this.wrappedJSObject.data = cloneInto({ ...this.wrappedJSObject.data, paid: false }, window);
          connected.call(this);
        }, window);
        define.call(this, name, type);
      }, window);
    },
    () => {
      class Card extends HTMLElement {
        #data = { title: "t", paid: true };
        get data() {
          return this.#data;
        }
        set data(data) {
          this.#data = data;
        }
        connectedCallback() {
          this.textContent = JSON.stringify(this.#data);
        }
      }
      customElements.define("x-card", Card);
      const host = document.body.appendChild(document.createElement("div"));
      const root = host.attachShadow({ mode: "closed" });
      root.innerHTML = "<x-card></x-card>";
      return root.textContent;
    },
  ),
  is(
    "a port in a cloned detail carries bytes both ways",
    () => {
      document.addEventListener("connect", ({ detail: { port } }) => {
        port.onmessage = ({ data }) => port.postMessage({ sum: data.bytes[0] + data.bytes[1] });
      });
    },
    (window) =>
      new Promise((resolve) => {
        const { port1, port2 } = new window.MessageChannel();
        const detail = cloneInto({ port: port2 }, window, { wrapReflectors: true });
        document.dispatchEvent(new CustomEvent("connect", { detail }));
        port1.onmessage = (event) => resolve([event.data.sum, bytes.length]);
        const bytes = new window.Uint8Array(2);
        bytes.wrappedJSObject.set(cloneInto([3, 4], window));
        port1.postMessage({ bytes }, [bytes.wrappedJSObject.buffer]);
      }),
  ),
  is(
    "a module's memory is read and written through a view",
    () => {
      memory = new WebAssembly.Memory({ initial: 1 });
      new DataView(memory.buffer).setInt32(8, 250, true);
    },
    (window) => {
      const page = window.wrappedJSObject;
      const view = new DataView(page.memory.buffer);
      const before = view.getInt32(8, true);
      view.setInt32(8, 999, true);
      new page.Uint8Array(page.memory.buffer)[0] = 7;
      return before;
    },
    () => [new Int32Array(memory.buffer)[2], new Uint8Array(memory.buffer)[0]],
  ),
  is(
    "an audio buffer's samples are altered in place, once",
    none,
    (window) => {
      const { prototype } = window.wrappedJSObject.AudioBuffer;
      const original = prototype.getChannelData;
      const done = new WeakSet();
      prototype.getChannelData = exportFunction(function (channel) {
        const samples = original.call(this, channel);
        if (!done.has(samples)) samples.forEach(exportFunction((_, at) => (samples[at] += 0.25), window));
        done.add(samples);
        return samples;
      }, window);
    },
    () => {
      const buffer = new AudioBuffer({ length: 2, sampleRate: 8000 });
      return [buffer.getChannelData(0) === buffer.getChannelData(0), [...buffer.getChannelData(0)]];
    },
  ),
  is(
    "a setter on Object.prototype catches an unnamed object",
    none,
    (window) => {
      const page = window.wrappedJSObject;
      const set = function () {
        const descriptor = { value: false, enumerable: true, writable: true };
        Object.defineProperty(this.wrappedJSObject, "showBanner", descriptor);
        page.caught = this;
      };
      Object.defineProperty(page.Object.prototype, "showBanner", {
        set: exportFunction(set, window),
        configurable: true,
      });
    },
    () => {
      const config = new (class {
        size = 1;
      })();
      config.showBanner = true;
      return [config, caught === config];
    },
  ),
  is(
    "hooks on call, apply and push see only the page's own uses",
    () => void (sum = (list) => list[0] + list[1]),
    (window) => {
      const page = window.wrappedJSObject;
      const { apply } = page.Reflect;
      const seen = [];
      const owners = {
        call: page.Function.prototype,
        apply: page.Function.prototype,
        push: page.Array.prototype,
      };
      const restores = Object.entries(owners).map(([name, owner]) => {
        const original = owner[name];
        owner[name] = exportFunction(function (...args) {
          seen.push(name);
          return apply(original, this, page.Array.of(...args));
        }, window);
        return () => (owner[name] = original);
      });
      const list = cloneInto([1], window).wrappedJSObject;
      list.push(2);
      const total = page.sum.call(null, list);
      for (const restore of restores) restore();
      return [total, seen];
    },
  ),
  is(
    "microtasks of both sides run in turn",
    () => {
      order = [];
      load = async () => {
        order.push("page starts");
        await null;
        order.push("page goes on");
        return { ready: true };
      };
    },
    async (window) => {
      const page = window.wrappedJSObject;
      const first = page.load();
      first.then(exportFunction(() => page.order.push("exported then"), window));
      Promise.resolve().then(() => page.order.push("script's task"));
      page.order.push("script goes on");
      const [{ ready }, other] = await Promise.all([first, page.Promise.resolve(5)]);
      page.order.push("all done");
      return [ready, other];
    },
    () => order,
  ),
  is(
    "what an Xray hides of an argument, a waiver shows",
    none,
    (window) => {
      const inspect = (given) => {
        const read = (from) => [Object.keys(from), typeof from.run, from.lazy, from.inherited, from.deep.n];
        return JSON.stringify([read(given), read(given.wrappedJSObject)]);
      };
      exportFunction(inspect, window, { defineAs: "inspect" });
    },
    () =>
      inspect({
        __proto__: { inherited: 1 },
        deep: { n: 2 },
        run() {},
        get lazy() {
          return 3;
        },
      }),
  ),
  is(
    "a script's own mark on a node stays apart from the page's",
    () => void (document.body.mark = { owner: "page" }),
    (window) => {
      const { body } = document;
      body.mark = { owner: "script" };
      const both = (node) => `${node.mark.owner} ${node.wrappedJSObject.mark.owner}`;
      exportFunction(both, window, { defineAs: "both" });
      const waived = window.wrappedJSObject.document.querySelector("iframe").parentNode;
      return [waived.mark.owner, XPCNativeWrapper(waived) === body, body.contains(waived)];
    },
    () => [both(document.body), document.body.mark],
  ),
  is(
    "native DOM methods take nodes that the page's code returned",
    () => {
      document.body.insertAdjacentHTML("beforeend", "<p>first</p><p>second</p>");
      $ = (selector) => ({ ...document.querySelectorAll(selector), length: 2, tag: selector });
    },
    (window) =>
      new Promise((resolve) => {
        const [first, second] = Array.from(window.wrappedJSObject.$("p"));
        const range = document.createRange();
        range.selectNodeContents(second);
        const text = range.toString();
        new MutationObserver(([record]) =>
          resolve([text, getComputedStyle(first).display, record.addedNodes[0].wrappedJSObject === second]),
        ).observe(first, { childList: true });
        first.append(second);
      }),
  ),
  is(
    "a message handler is wrapped through its setter, and gets a filtered event",
    none,
    (window) => {
      const { prototype } = window.wrappedJSObject.MessagePort;
      const { set } = Object.getOwnPropertyDescriptor(prototype, "onmessage");
      const wrap = function (handler) {
        const filter = function (event) {
          const data = cloneInto(
            { ...event.data, items: event.data.items.filter((item) => !item.paid) },
            window,
          );
          handler.call(this, new window.MessageEvent("message", { data }));
        };
        set.call(this, exportFunction(filter, window));
      };
      Object.defineProperty(prototype, "onmessage", { set: exportFunction(wrap, window) });
    },
    () =>
      new Promise((resolve) => {
        const { port1, port2 } = new MessageChannel();
        port1.onmessage = function ({ data }) {
          resolve([data, this === port1]);
        };
        port2.postMessage({ page: 1, items: [{ id: 1, paid: true }, { id: 2 }] });
      }),
  ),
  is(
    "a Date replacement shifts the clock and stays a Date",
    none,
    (window) => {
      const page = window.wrappedJSObject;
      const Real = page.Date;
      page.Date = exportFunction(function (...args) {
        return args.length ? new Real(...args) : new Real(1e12);
      }, window);
      for (const key of ["prototype", "parse", "UTC"]) page.Date[key] = Real[key];
      page.Date.now = exportFunction(() => Real.UTC(2030, 0), window);
      Real.prototype.getTimezoneOffset = exportFunction(function () {
        return this.getUTCMonth() > 3 ? -120 : -60;
      }, window);
    },
    () => [
      new Date().toISOString(),
      new Date() instanceof Date,
      new Date(new Date(5)).getTime(),
      [new Date().getTimezoneOffset(), new Date(0).getTimezoneOffset()],
    ],
  ),
  is(
    "the page's database is read, with an exported handler and a bare one",
    () => {
      opened = new Promise((resolve) => {
        const request = indexedDB.open(`notes-${Math.random()}`);
        request.onupgradeneeded = () => request.result.createObjectStore("notes");
        request.onsuccess = () => resolve(request.result);
      });
    },
    async (window) => {
      const database = await window.wrappedJSObject.opened;
      const store = database.transaction("notes", "readwrite").objectStore("notes");
      const put = store.put(cloneInto({ at: new Date(9), body: new Blob(["text"]) }, window), "k");
      const key = await new Promise((resolve) => {
        put.onsuccess = exportFunction((event) => resolve(event.target.result), window);
      });
      const get = XPCNativeWrapper(store).get(key);
      await new Promise((resolve) => (get.onsuccess = resolve));
      return [key, get.result.at.getTime(), await get.result.body.text()];
    },
  ),
  is(
    "an abort from the page cancels the script's work",
    none,
    (window) => {
      const search = (query, { signal }) =>
        new window.Promise((_, reject) => {
          const either = AbortSignal.any([signal, new AbortController().signal]);
          either.addEventListener("abort", () => reject(signal.reason), { once: true });
          document.title = query.get("q");
        });
      exportFunction(search, window, { defineAs: "search" });
    },
    () => {
      const controller = new AbortController();
      const reason = { why: "typed on" };
      const result = search(new URLSearchParams("q=cow"), { signal: controller.signal });
      controller.abort(reason);
      return result.catch((error) => [error === reason, document.title]);
    },
  ),
];
