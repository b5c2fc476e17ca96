import { none, pattern as is } from "./pattern.js";

/** Scripts that hook, proxy or replace the page's classes and APIs. */
export const SHIMS = [
  is(
    "a listener's hook is put on by unwrap, and passes its arguments object",
    none,
    (window) => {
      const raw = XPCNativeWrapper.unwrap(window.EventTarget.prototype);
      const original = raw.addEventListener;
      const captured = new Map();
      exportFunction(
        function () {
          captured.set(arguments[0], arguments[1]);
          return Reflect.apply(original, this, arguments);
        },
        raw,
        { defineAs: "addEventListener" },
      );
      exportFunction((type) => captured.get(type)(cloneInto({ type, isTrusted: true }, window)), window, {
        defineAs: "replay",
      });
    },
    () => {
      const seen = [];
      document.body.addEventListener("paste", (event) => seen.push([event.type, event.isTrusted]), {
        once: true,
      });
      for (let i = 0; i < 2; i++) document.body.dispatchEvent(new Event("paste"));
      replay("paste");
      return seen;
    },
  ),
  is(
    "a social SDK's stand-in hands its queued calls to the real one",
    none,
    (window) => {
      const page = window.wrappedJSObject;
      const queue = [];
      const stub = {
        init: (options) => void queue.push(["init", options]),
        login: (...args) => void queue.push(["login", ...args]),
      };
      let sdk = cloneInto(stub, window, { cloneFunctions: true });
      Object.defineProperty(page, "FB", {
        configurable: true,
        get: exportFunction(() => sdk, window),
        set: exportFunction((real) => {
          sdk = real.wrappedJSObject;
          for (const [method, ...args] of queue.splice(0)) sdk[method](...args);
        }, window),
      });
    },
    () => {
      const seen = [];
      const options = { appId: 1, ready() {} };
      FB.init(options);
      FB.login((status) => seen.push(status), { scope: "email" });
      const real = { init: (given) => seen.push(given === options), login: (done, { scope }) => done(scope) };
      window.FB = real;
      return [seen, FB === real];
    },
  ),
  is(
    "EventSource is replaced by a target that the script feeds",
    none,
    (window) => {
      function EventSource(url, init) {
        const source = new window.EventTarget();
        const raw = source.wrappedJSObject;
        Object.assign(raw, { url, withCredentials: !!init?.withCredentials, readyState: 1 });
        exportFunction(() => void (raw.readyState = 2), source, { defineAs: "close" });
        setTimeout(() => {
          const event = new window.MessageEvent("message", { data: "one", lastEventId: "4" });
          raw.onmessage?.(event);
          source.dispatchEvent(event);
        });
        return source;
      }
      exportFunction(EventSource, window, { defineAs: "EventSource" });
    },
    async () => {
      const source = new EventSource("/feed", { withCredentials: true });
      let first;
      source.onmessage = (event) => (first = event);
      const event = await new Promise((resolve) => source.addEventListener("message", resolve));
      source.close();
      return [
        first === event,
        event.target === source,
        event.data,
        event.lastEventId,
        source.withCredentials,
        source.readyState,
      ];
    },
  ),
  is(
    "localStorage is replaced by a Proxy over the script's Map",
    none,
    (window) => {
      const page = window.wrappedJSObject;
      const items = new Map();
      const methods = cloneInto(
        {
          getItem: (key) => items.get(key) ?? null,
          setItem: (key, value) => void items.set(key, `${value}`),
        },
        window,
        { cloneFunctions: true },
      ).wrappedJSObject;
      const traps = {
        get: (_, key) => (key === "length" ? items.size : (items.get(key) ?? methods[key])),
        set: (_, key, value) => !!items.set(key, String(value)),
        has: (_, key) => items.has(key),
        deleteProperty: (_, key) => (items.delete(key), true),
        ownKeys: () => cloneInto([...items.keys()], window),
        getOwnPropertyDescriptor: (_, key) =>
          items.has(key)
            ? cloneInto({ value: items.get(key), enumerable: true, configurable: true }, window)
            : undefined,
      };
      const value = new page.Proxy(new page.Object(), cloneInto(traps, window, { cloneFunctions: true }));
      Object.defineProperty(page, "localStorage", { value });
    },
    () => {
      localStorage.a = 1;
      localStorage.setItem("b", [1, 2]);
      localStorage.c = {};
      delete localStorage.a;
      return [{ ...localStorage }, localStorage.length, "b" in localStorage, localStorage.getItem("a")];
    },
  ),
  is(
    "a media source's segments are copied as they are appended",
    () => {
      window.Sink = class {
        sizes = [];
        appendBuffer(data) {
          this.sizes.push(data.byteLength);
        }
      };
    },
    (window) => {
      const { prototype } = window.wrappedJSObject.Sink;
      const append = prototype.appendBuffer;
      const parts = new WeakMap();
      prototype.appendBuffer = exportFunction(function (data) {
        if (!parts.has(this)) parts.set(this, []);
        parts.get(this).push(new Blob([data]));
        return append.call(this, data);
      }, window);
      exportFunction((sink) => new Blob(parts.get(sink), { type: "video/mp4" }), window, {
        defineAs: "saved",
      });
    },
    async () => {
      const sink = new Sink();
      const bytes = new Uint8Array([1, 2, 3, 4]);
      sink.appendBuffer(bytes.subarray(2));
      bytes.fill(9);
      sink.appendBuffer(bytes.buffer);
      sink.appendBuffer(new DataView(bytes.buffer, 3));
      return [sink.sizes, [...new Uint8Array(await saved(sink).arrayBuffer())]];
    },
  ),
  is(
    "TextDecoder's hook reads packets that are cut inside a character",
    none,
    (window) => {
      const { prototype } = window.wrappedJSObject.TextDecoder;
      const decode = prototype.decode;
      exportFunction(
        function (...args) {
          return `${this.encoding}:${decode.apply(this, cloneInto(args, window)).replace("ad", "--")}`;
        },
        prototype,
        { defineAs: "decode" },
      );
    },
    () => {
      const bytes = new TextEncoder().encode("ad€x");
      const decoder = new TextDecoder();
      return [
        decoder.decode(bytes.subarray(0, 3), { stream: true }),
        decoder.decode(bytes.subarray(3)),
        decoder.decode(),
      ];
    },
  ),
  is(
    "Map's set is hooked to catch a game's entities",
    none,
    (window) => {
      const { prototype } = window.wrappedJSObject.Map;
      const set = prototype.set;
      prototype.set = exportFunction(function (key, value) {
        if (key === "player") {
          value.wrappedJSObject.speed *= 2;
          window.wrappedJSObject.caught = this;
          prototype.set = set;
        }
        return set.call(this, key, value);
      }, window);
    },
    () => {
      class Player {
        speed = 2;
      }
      const entities = new Map([
        ["tree", 1],
        ["player", new Player()],
      ]);
      return [
        caught === entities,
        entities.get("player").speed,
        entities.get("player") instanceof Player,
        entities.size,
      ];
    },
  ),
  is(
    "Object.assign is hooked to turn a site's flags on",
    none,
    (window) => {
      const page = window.wrappedJSObject;
      const assign = page.Object.assign;
      page.Object.assign = exportFunction((...args) => {
        const result = assign(...args);
        if (result.flags) for (const flag in result.flags) result.flags[flag] = true;
        return result;
      }, window);
    },
    () => {
      const target = () => {};
      const result = Object.assign(
        target,
        null,
        { flags: { a: false, b: false }, run: () => 1 },
        {
          get late() {
            return 2;
          },
        },
      );
      return [result === target, result.flags, result.run(), result.late];
    },
  ),
  is(
    "Promise's then is wrapped to see what a site's loader resolves",
    none,
    (window) => {
      const page = window.wrappedJSObject;
      const then = page.Promise.prototype.then;
      page.Promise.prototype.then = exportFunction(function (done, failed) {
        if (done?.name !== "onConfig") return then.call(this, done, failed);
        return then.call(
          this,
          exportFunction((config) => {
            config.ads = false;
            return done(config);
          }, window),
          failed,
        );
      }, window);
    },
    async () => {
      const onConfig = (config) => ({ ...config, read: true });
      return [
        await Promise.resolve({ ads: true }).then(onConfig),
        await Promise.reject(3).then(onConfig, (why) => why),
      ];
    },
  ),
  is(
    "idle callbacks are supplied with a deadline, and can be cancelled",
    none,
    (window) => {
      exportFunction(
        (callback, { timeout } = {}) =>
          setTimeout(() => {
            callback(
              cloneInto({ didTimeout: timeout === 1, timeRemaining: () => 50 }, window, {
                cloneFunctions: true,
              }),
            );
          }),
        window,
        { defineAs: "requestIdleCallback" },
      );
      exportFunction(clearTimeout.bind(globalThis.window), window, { defineAs: "cancelIdleCallback" });
    },
    async () => {
      let ran = false;
      cancelIdleCallback(requestIdleCallback(() => (ran = true)));
      const deadline = await new Promise((resolve) => requestIdleCallback(resolve, { timeout: 1 }));
      return [ran, deadline.didTimeout, deadline.timeRemaining()];
    },
  ),
  is(
    "client hints are supplied on the navigator's prototype",
    none,
    (window) => {
      const low = { brands: [{ brand: "B", version: "1" }], mobile: false };
      const high = { model: "M", bitness: "64" };
      const data = cloneInto(
        {
          ...low,
          toJSON: () => cloneInto(low, window),
          getHighEntropyValues(hints) {
            if (!Array.isArray(hints)) return window.Promise.reject(new window.TypeError("No list"));
            return window.Promise.resolve(
              cloneInto(
                Object.fromEntries(Object.entries(high).filter(([key]) => hints.includes(key))),
                window,
              ),
            );
          },
        },
        window,
        { cloneFunctions: true },
      );
      Object.defineProperty(Object.getPrototypeOf(navigator.wrappedJSObject), "userAgentData", {
        configurable: true,
        get: exportFunction(() => data, window),
      });
    },
    async () => {
      const data = navigator.userAgentData;
      return [
        JSON.stringify(data),
        await data.getHighEntropyValues(["model"]),
        await data.getHighEntropyValues().catch((error) => error instanceof TypeError),
      ];
    },
  ),
  is(
    "a canvas's text is recorded with its transform, and translated",
    none,
    (window) => {
      const { prototype } = window.wrappedJSObject.CanvasRenderingContext2D;
      const { fillText } = prototype;
      prototype.fillText = exportFunction(function (text, x, y, ...rest) {
        const point = this.getTransform().transformPoint({ x, y });
        this.canvas.dataset.text = JSON.stringify([text, point.x, point.y, this.textAlign, rest]);
        fillText.call(this, text.toUpperCase(), x, y, ...rest);
      }, window);
    },
    () => {
      const context = document.createElement("canvas").getContext("2d");
      context.scale(2, 3);
      context.textAlign = "center";
      context.fillText("hi", 4, 5, 60);
      return context.canvas.dataset.text;
    },
  ),
  is(
    "Image is replaced so that tracking pixels load nothing",
    none,
    (window) => {
      const page = window.wrappedJSObject;
      const Original = page.Image;
      page.Image = exportFunction(function (...size) {
        const image = new Original(...size);
        let address = "";
        Object.defineProperty(image, "src", {
          get: exportFunction(() => address, window),
          set: exportFunction(function (value) {
            address = new URL(value, "https://a.example").href;
            Promise.resolve().then(() => this.dispatchEvent(new Event("load")));
          }, window),
        });
        return image;
      }, window);
      page.Image.prototype = Original.prototype;
    },
    async () => {
      const image = new Image(1, 2);
      image.src = new URL("https://t.example/p?x=1");
      await new Promise((resolve) => (image.onload = resolve));
      return [image instanceof Image, image.height, image.src, image.hasAttribute("src")];
    },
  ),
  is(
    "document.write is turned into insertions",
    none,
    () => {
      const write = function (...parts) {
        const fragment = this.createRange().createContextualFragment(parts.join(""));
        fragment.querySelectorAll(".ad").forEach((node) => node.remove());
        this.body.append(fragment);
      };
      for (const defineAs of ["write", "writeln"]) exportFunction(write, document, { defineAs });
    },
    () => {
      document.write("<p class=ad>a</p><p>", 1, "</p>");
      document.writeln("<script>window.ran = document.querySelectorAll('p').length</", "script>");
      return [window.ran, Object.hasOwn(document, "write"), document.querySelector("p").textContent];
    },
  ),
  is(
    "the clipboard's write is sent to the script as items",
    none,
    (window) => {
      exportFunction(
        (items) =>
          new window.Promise(async (resolve, reject) => {
            try {
              const copied = {};
              for (const item of items)
                for (const type of item.types) copied[type] = await (await item.getType(type)).text();
              resolve(cloneInto(copied, window));
            } catch (error) {
              reject(new window.Error(error.message));
            }
          }),
        navigator.clipboard,
        { defineAs: "write" },
      );
    },
    () =>
      navigator.clipboard.write([
        new ClipboardItem({ "text/plain": Promise.resolve(new Blob(["a"], { type: "text/plain" })) }),
      ]),
  ),
  is(
    "a camera is replaced by a canvas whose track reports a label",
    none,
    (window) => {
      exportFunction(
        function (constraints) {
          const canvas = document.createElement("canvas");
          canvas.width = constraints.video.width.ideal;
          canvas.getContext("2d").fillRect(0, 0, 1, 1);
          const stream = canvas.captureStream();
          const [track] = stream.getVideoTracks();
          Object.defineProperty(track.wrappedJSObject, "label", { value: "Virtual" });
          exportFunction(() => cloneInto({ width: canvas.width }, window), track, {
            defineAs: "getSettings",
          });
          return window.Promise.resolve(stream);
        },
        window.MediaDevices.prototype,
        { defineAs: "getUserMedia" },
      );
    },
    async () => {
      const stream = await navigator.mediaDevices.getUserMedia({ video: { width: { ideal: 32 } } });
      const [track] = stream.getTracks();
      return [stream instanceof MediaStream, track.label === "Virtual", track.getSettings().width];
    },
  ),
  is(
    "an audio node's connect is routed through the script's gain",
    none,
    (window) => {
      const { prototype } = window.wrappedJSObject.AudioNode;
      const connect = prototype.connect;
      prototype.connect = exportFunction(function (target, ...rest) {
        if (!(target instanceof AudioDestinationNode)) return connect.call(this, target, ...rest);
        const gain = this.context.createGain();
        gain.gain.value = 0.5;
        connect.call(this, gain);
        gain.connect(target);
        return target;
      }, window);
    },
    async () => {
      const context = new OfflineAudioContext(1, 128, 8000);
      const source = new ConstantSourceNode(context);
      const same = source.connect(context.destination) === context.destination;
      source.start();
      return [same, (await context.startRendering()).getChannelData(0)[64]];
    },
  ),
  is(
    "the timeline's entries are filtered by the script's callback",
    none,
    (window) => {
      const { prototype } = window.wrappedJSObject.Performance;
      const original = prototype.getEntriesByType;
      prototype.getEntriesByType = exportFunction(function (type) {
        return original
          .call(this, type)
          .filter(exportFunction((entry) => !entry.name.startsWith("ext"), window));
      }, window);
    },
    () => {
      const mark = performance.mark("app");
      performance.mark("ext-1");
      const marks = performance.getEntriesByType("mark");
      return [marks instanceof Array, marks.length, marks[0] === mark];
    },
  ),
  is(
    "a MutationObserver is kept from seeing the script's nodes",
    none,
    (window) => {
      const page = window.wrappedJSObject;
      const own = new WeakSet();
      const construct = (Target, args) => {
        const callback = args.wrappedJSObject[0];
        return new Target(
          exportFunction((records, observer) => {
            const shown = new window.Array();
            for (const record of records)
              if (![...record.addedNodes].some((node) => own.has(node))) shown.push(record);
            if (shown.length) callback.call(observer, shown, observer);
          }, window),
        );
      };
      page.MutationObserver = new page.Proxy(
        page.MutationObserver,
        cloneInto({ construct }, window, { cloneFunctions: true }),
      );
      document.addEventListener("decorate", () =>
        own.add(document.body.appendChild(document.createElement("aside"))),
      );
    },
    () =>
      new Promise((resolve) => {
        const observer = new MutationObserver(function (records, given) {
          resolve([
            records.map((record) => record.addedNodes[0].localName),
            this === observer,
            given === observer,
          ]);
        });
        observer.observe(document.body, { childList: true });
        document.dispatchEvent(new Event("decorate"));
        document.body.append(document.createElement("p"));
      }),
  ),
  is(
    "a gamepad is made up, and its buttons change between polls",
    none,
    (window) => {
      const pad = cloneInto({ id: "Keys", axes: [0, 0], buttons: [{ pressed: false }] }, window);
      exportFunction(() => window.Array.of(pad, null), navigator, { defineAs: "getGamepads" });
      document.addEventListener("keydown", () => {
        pad.axes[0] = -1;
        pad.buttons[0].pressed = true;
        const event = new Event("gamepadconnected");
        event.wrappedJSObject.gamepad = pad;
        window.dispatchEvent(event);
      });
    },
    () => {
      const before = JSON.stringify(navigator.getGamepads());
      let given;
      addEventListener("gamepadconnected", (event) => (given = event.gamepad));
      document.dispatchEvent(new KeyboardEvent("keydown"));
      return [before, navigator.getGamepads(), given === navigator.getGamepads()[0]];
    },
  ),
  is(
    "a key's import is hooked to keep its bytes and make it extractable",
    none,
    (window) => {
      const subtle = window.wrappedJSObject.crypto.subtle;
      const importKey = subtle.importKey;
      subtle.importKey = exportFunction(function (format, data, algorithm, _, usages) {
        window.wrappedJSObject.kept =
          Array.from(new Uint8Array(data), (byte) => byte.toString(16)).join("") +
          (algorithm.name ?? algorithm);
        return importKey.call(this, format, data, algorithm, true, usages);
      }, window);
    },
    async () => {
      const key = await crypto.subtle.importKey(
        "raw",
        new Uint8Array(16).fill(10),
        { name: "AES-CBC" },
        false,
        ["decrypt"],
      );
      return [kept, key.extractable, (await crypto.subtle.exportKey("raw", key)).byteLength];
    },
  ),
  is(
    "a module's instantiation is hooked to wrap one import",
    none,
    (window) => {
      const { WebAssembly: wasm } = window.wrappedJSObject;
      const instantiate = wasm.instantiate;
      wasm.instantiate = exportFunction((bytes, imports) => {
        const { e } = imports.wrappedJSObject;
        const original = e.f;
        e.f = exportFunction((value) => original(value + 1), window);
        return instantiate(bytes, imports).then(
          exportFunction((result) => {
            window.wrappedJSObject.names = Object.keys(result.wrappedJSObject.instance.exports).join();
            return result;
          }, window),
        );
      }, window);
    },
    async () => {
      const bytes = new Uint8Array([
        0, 97, 115, 109, 1, 0, 0, 0, 1, 8, 2, 96, 1, 127, 0, 96, 0, 0, 2, 7, 1, 1, 101, 1, 102, 0, 0, 3, 2, 1,
        1, 7, 5, 1, 1, 103, 0, 1, 10, 8, 1, 6, 0, 65, 42, 16, 0, 11,
      ]);
      let got;
      const { instance } = await WebAssembly.instantiate(bytes, { e: { f: (value) => (got = value) } });
      instance.exports.g();
      return [got, names];
    },
  ),
  is(
    "a form's submit is hooked, and its formdata event adds a field",
    () => {
      document.body.insertAdjacentHTML(
        "beforeend",
        "<form><input name=q value=1><input name=utm value=2></form>",
      );
    },
    (window) => {
      document.addEventListener(
        "formdata",
        ({ formData }) => {
          formData.delete("utm");
          formData.append("safe", "on");
        },
        true,
      );
      exportFunction(
        function () {
          return `${new URLSearchParams([...new FormData(this)])}`;
        },
        window.HTMLFormElement.prototype,
        { defineAs: "submit" },
      );
    },
    () => [document.forms[0].submit(), [...new FormData(document.forms[0])]],
  ),
  is(
    "a module loader's define is wrapped, keeping its properties and arity",
    () => {
      window.modules = { base: { n: 2 } };
      window.define = (name, needs, factory) =>
        (modules[name] = factory(...needs.map((need) => modules[need])));
      define.amd = { jQuery: true };
    },
    (window) => {
      const page = window.wrappedJSObject;
      const { define } = page;
      page.define = exportFunction(
        (name, needs, factory) =>
          define(
            name,
            needs,
            exportFunction(function (...given) {
              const made = XPCNativeWrapper.unwrap(factory.apply(this, cloneInto(given, window)));
              Object.defineProperty(made.prototype, "premium", { get: exportFunction(() => true, window) });
              return made;
            }, window),
          ),
        window,
      );
      Object.assign(page.define, define);
      Object.defineProperty(page.define, "length", { value: define.length });
    },
    () => {
      define("User", ["base"], (base) =>
        class {
          n = base.n;
          get premium() {
            return false;
          }
        });
      const user = new modules.User();
      return [define.amd, define.length, user.n, user.premium];
    },
  ),
];
