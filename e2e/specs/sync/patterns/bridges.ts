import { none, pattern as is } from "./pattern.js";

/** Scripts that add an API, read an app's state, or move data between the page and the extension. */
export const BRIDGES = [
  is(
    "a function is cloned by itself onto a built-in namespace",
    none,
    (window) => {
      function parse(source, options = {}) {
        return new window.Promise((resolve, reject) => {
          const result = cloneInto({ words: source.split(" "), options: { ...options } }, window);
          (source ? resolve : reject)(result.options.bare ? result.words : result);
        });
      }
      window.wrappedJSObject.Reflect.parse = cloneInto(parse, window, { cloneFunctions: true });
    },
    async () => [
      await Reflect.parse("a b"),
      await Reflect.parse("c", { bare: true }),
      await Reflect.parse("").catch((error) => ["refused", error]),
      Reflect.parse.length,
    ],
  ),
  is(
    "a state object is filled through its waiver, and shared both ways",
    none,
    (window) => {
      const state = Object.assign(new window.Object(), { x: -1, trail: new window.Array() });
      wrappedJSObject.gestures = state;
      state.wrappedJSObject.first = true;
      state.secret = "shown";
      document.addEventListener("stroke", () => {
        state.trail.push(state.x, state.wrappedJSObject.first);
        state.x += 1;
      });
      return Object.keys(state);
    },
    () => {
      gestures.x = 4;
      document.dispatchEvent(new Event("stroke"));
      return gestures;
    },
  ),
  is(
    "an instance is handed over through a setter and a native's expando",
    none,
    (window) => {
      Object.defineProperty(wrappedJSObject, "handOver", {
        set: exportFunction((name) => {
          const game = wrappedJSObject.confirm[name];
          game.onAll(exportFunction((event) => game.move(`${event.wrappedJSObject.data.san}!`), window));
        }, wrappedJSObject),
      });
    },
    () => {
      confirm.game = new (class {
        #listeners = [];
        moves = [];
        onAll = (listener) => this.#listeners.push(listener);
        move(san) {
          this.moves.push(san);
        }
        emit(data) {
          for (const listener of this.#listeners) listener({ data });
        }
      })();
      window.handOver = "game";
      confirm.game.emit({ san: "e4" });
      return confirm.game.moves;
    },
  ),
  is(
    "a compatibility layer clones every argument of a call",
    () => {
      window.menu = {
        add(node, { label, anchor, run }, tags, done) {
          return done(run(label), node === document.body, anchor === document.head, tags.has("a"));
        },
      };
    },
    (window) => {
      const target = window.wrappedJSObject;
      const options = { cloneFunctions: true, wrapReflectors: true, target };
      const pass = (value) =>
        typeof value === "function" ? exportFunction(value, target) : cloneInto(value, target, options);
      const call = (self, method, ...args) => method.call(self, ...args.map(pass));
      const item = { label: "save", anchor: document.head, run: (label) => label.length };
      return [
        call(target.menu, target.menu.add, document.body, item, new Set("a"), (...all) => all.join()),
        [null, undefined, 1, "a"].map(pass),
      ];
    },
  ),
  is(
    "a class instance's methods are bound and exported one by one",
    none,
    (window) => {
      class Library {
        #books = new Map();
        add(book) {
          return this.#books.set(book.id, structuredClone(book)).size;
        }
        list() {
          return cloneInto([...this.#books.values()], window);
        }
      }
      const library = new Library();
      const shared = createObjectIn(window.navigator, { defineAs: "library" });
      for (const name of Object.getOwnPropertyNames(Library.prototype).slice(1)) {
        exportFunction(library[name].bind(library), shared, { defineAs: name });
      }
      Object.freeze(shared.wrappedJSObject);
      return typeof navigator.library;
    },
    () => {
      const book = { id: 1, read: new Date(0), tags: new Set(["a"]) };
      const { add, list } = navigator.library;
      const size = add(book);
      book.tags.add("b");
      const [kept] = list();
      return [size, kept.read, [...kept.tags], Object.isFrozen(navigator.library), add.name];
    },
  ),
  is(
    "a device API is built on the window's EventTarget",
    none,
    (window) => {
      const device = new window.EventTarget();
      const open = device.wrappedJSObject;
      open.write = exportFunction((bytes) => {
        const event = new window.Event("valuechanged");
        open.value = new window.DataView(cloneInto(Uint8Array.from(bytes).reverse().buffer, window));
        event.wrappedJSObject.device = device;
        device.dispatchEvent(event);
        return window.Promise.resolve();
      }, window);
      window.navigator.wrappedJSObject.gadget = device;
    },
    async () => {
      const { gadget } = navigator;
      let seen;
      gadget.addEventListener("valuechanged", ({ target, device }) => {
        seen = [target.value.getUint16(0), target.value instanceof DataView, device === gadget];
      });
      await gadget.write(Uint8Array.of(1, 2));
      return seen;
    },
  ),
  is(
    "a serial port has a readable and a writable of the page's",
    none,
    (window) => {
      const page = window.wrappedJSObject;
      const share = (value) => cloneInto(value, window, { cloneFunctions: true });
      let output;
      const readable = new page.ReadableStream(share({ start: (controller) => void (output = controller) }));
      const writable = new page.WritableStream(
        share({
          write(chunk) {
            const text = new TextDecoder().decode(chunk).toUpperCase();
            output.enqueue(share(new TextEncoder().encode(text)));
          },
          close: () => output.close(),
        }),
      );
      page.port = cloneInto({ readable, writable }, window, { wrapReflectors: true });
    },
    async () => {
      const writer = port.writable.getWriter();
      await writer.write(new TextEncoder().encode("at"));
      await writer.write(new TextEncoder().encode("+ok").subarray(1));
      await writer.close();
      return new Response(port.readable).text();
    },
  ),
  is(
    "the page's stream is compressed by the script, and goes back as a blob",
    none,
    (window) => {
      const pack = (stream) =>
        new window.Promise((resolve, reject) => {
          new Response(stream.pipeThrough(new CompressionStream("gzip"))).blob().then(resolve, reject);
        });
      exportFunction(pack, window, { defineAs: "pack" });
    },
    async () => {
      const blob = await pack(new Blob(["some text"]).stream());
      const stream = blob.stream().pipeThrough(new DecompressionStream("gzip"));
      return [blob instanceof Blob, await new Response(stream).text()];
    },
  ),
  is(
    "a chat's reader is hooked, and its chunks are collected",
    none,
    (window) => {
      const prototype = window.wrappedJSObject.ReadableStreamDefaultReader.prototype;
      const { read } = prototype;
      const decoder = new TextDecoder();
      let text = "";
      prototype.read = exportFunction(function () {
        const promise = read.call(this);
        XPCNativeWrapper(promise).then(({ done, value }) => {
          text += decoder.decode(value, { stream: !done });
          if (done) document.title = text;
        });
        return promise;
      }, window);
    },
    async () => {
      const reader = new ReadableStream({
        start(controller) {
          controller.enqueue(Uint8Array.of(104, 195));
          controller.enqueue(Uint8Array.of(169));
          controller.close();
        },
      }).getReader();
      let count = 0;
      while (!(await reader.read()).done) count++;
      return [count, document.title];
    },
  ),
  is(
    "a privileged fetch is rebuilt from plain parts",
    none,
    (window) => {
      const relay = async (input, init) => {
        const request = new Request(input, init);
        const response = await fetch(request);
        const bytes = [...new Uint8Array(await response.arrayBuffer())];
        const options = { status: 201, headers: [...request.headers].filter(([key]) => key === "x-key") };
        const made = new window.Response(
          new window.Uint8Array(cloneInto(bytes, window)),
          cloneInto(options, window),
        );
        Object.defineProperty(made.wrappedJSObject, "url", { value: new URL(request.url).pathname });
        return made;
      };
      window.wrappedJSObject.relay = exportFunction(
        (...args) => new window.Promise((resolve, reject) => relay(...args).then(resolve, reject)),
        window,
      );
    },
    async () => {
      const response = await relay(new URL("/echo", location), {
        method: "POST",
        headers: new Headers({ "x-key": "1" }),
        body: new URLSearchParams({ a: "b c" }),
      });
      return [response.url, response.status, response.headers.get("x-key"), await response.text()];
    },
  ),
  is(
    "a form's files are serialised for the background, and rebuilt",
    none,
    (window) => {
      const copy = async (form) => {
        const made = new window.FormData();
        for (const key of ["note", "upload"]) {
          for (const value of form.getAll(key)) {
            if (!(value instanceof File)) {
              made.append(key, value);
              continue;
            }
            const reader = new FileReader();
            reader.readAsDataURL(value);
            await new Promise((resolve) => (reader.onload = resolve));
            made.append(key, new File([reader.result], value.name, { lastModified: value.lastModified }));
          }
        }
        return made;
      };
      exportFunction((form, done) => void copy(form).then(done), window, { defineAs: "copy" });
    },
    async () => {
      const form = new FormData();
      form.append("note", "hi");
      form.append("upload", new File(["abc"], "a.txt", { type: "text/plain", lastModified: 5 }));
      const made = await new Promise((resolve) => copy(form, resolve));
      const file = made.get("upload");
      return [made instanceof FormData, made.get("note"), file.name, file.lastModified, await file.text()];
    },
  ),
  is(
    "a runtime port is imitated, with events that hold listeners",
    none,
    (window) => {
      const connect = ({ name }) => {
        const listeners = [];
        const port = cloneInto(
          {
            name,
            onMessage: {
              addListener: (listener) => void listeners.push(listener),
              hasListener: (listener) => listeners.includes(listener),
            },
            postMessage(message) {
              const reply = { echo: JSON.parse(JSON.stringify(message)) };
              queueMicrotask(() => listeners.forEach((each) => each(cloneInto(reply, window), port)));
            },
          },
          window,
          { cloneFunctions: true },
        );
        return port;
      };
      const page = window.wrappedJSObject;
      page.host ??= new page.Object();
      (page.host.runtime ||= createObjectIn(page)).connect = exportFunction(connect, page);
      page.host.runtime.connect = exportFunction(connect, page);
    },
    () =>
      new Promise((resolve) => {
        const port = host.runtime.connect({ name: "p" });
        const listener = (reply, from) =>
          resolve([reply, from === port, port.onMessage.hasListener(listener)]);
        port.onMessage.addListener(listener);
        port.postMessage({
          at: new Date(0),
          skip() {},
          own: { toJSON: () => "hidden" },
          list: [1, undefined],
        });
      }),
  ),
  is(
    "a remote API is a Proxy that collects the path of each call",
    none,
    (window) => {
      const page = window.wrappedJSObject;
      const remote = (path) => {
        const traps = {
          get: (_, key) => (typeof key === "symbol" || key === "then" ? undefined : remote([...path, key])),
          apply: (_, __, args) => page.Promise.resolve(cloneInto({ path, args: [...args] }, window)),
          has: (_, key) => key !== "then",
        };
        return new page.Proxy(
          exportFunction(() => {}, window),
          cloneInto(traps, window, { cloneFunctions: true }),
        );
      };
      page.remote = remote([]);
    },
    async () => [await (await remote.tabs).query({ active: true }, [1]), "tabs" in remote, typeof remote.a],
  ),
  is(
    "a store's dispatch is wrapped by a devtools enhancer",
    () => {
      window.createStore = (reducer, state) => ({
        getState: () => state,
        dispatch: (action) => ((state = reducer(state, action)), action),
      });
    },
    (window) => {
      const log = [];
      const share = (task) => exportFunction(task, window);
      window.wrappedJSObject.enhance = share((create) =>
        share((...args) => {
          const store = create(...args).wrappedJSObject;
          const dispatch = share((action) => {
            const result = store.dispatch(action);
            log.push({ type: action.type, state: JSON.stringify(store.getState()) });
            return result;
          });
          const made = window.wrappedJSObject.Object.assign(new window.Object(), store);
          return Object.assign(made, { dispatch, log: share(() => cloneInto(log, window)) });
        }),
      );
    },
    () => {
      const store = enhance(createStore)((state, { by }) => ({ count: state.count + by }), { count: 1 });
      const action = { type: "add", by: 2 };
      return [store.dispatch(action) === action, store.getState(), store.log()];
    },
  ),
  is(
    "an app's object graph is searched, past cycles, nodes and getters that throw",
    () => {
      window.app = { root: document.body, view: window, cache: new Map([["k", { token: "m" }]]) };
      app.session = Object.assign(Object.create(null), { app, users: [{ token: "t" }] });
      Object.defineProperty(app, "broken", {
        enumerable: true,
        get() {
          throw new RangeError("No");
        },
      });
    },
    (window) => {
      const page = window.wrappedJSObject;
      const seen = new WeakSet();
      const found = [];
      const visit = (value, path) => {
        if (Object(value) !== value || seen.has(value)) return;
        seen.add(value);
        if (value === page || value instanceof page.Node) return void found.push(`${path} skipped`);
        if (value instanceof page.Map) for (const [key, item] of value) visit(item, `${path}(${key})`);
        for (const key of Reflect.ownKeys(value)) {
          try {
            if (key === "token") found.push(`${path}=${value[key]}`);
            visit(value[key], `${path}.${key}`);
          } catch (error) {
            found.push(`${key} ${error.name}`);
          }
        }
      };
      visit(page.app, "app");
      return found;
    },
  ),
  is(
    "the page's own globals are told from the browser's",
    () => {
      window.appConfig = { region: "eu" };
      window.appStart = function start() {};
      window.eval("var appCount = 2; let appHidden = 3;");
    },
    (window) => {
      const page = window.wrappedJSObject;
      const own = Object.getOwnPropertyNames(page).filter((key) => /^app[A-Z]/.test(key) && !(key in window));
      return own.sort().map((key) => {
        const { value, configurable } = Object.getOwnPropertyDescriptor(page, key);
        return [key, Object.prototype.toString.call(value), value.constructor.name, configurable];
      });
    },
  ),
  is(
    "a data layer's arguments objects are read and added to",
    () => {
      window.dataLayer = [{ event: "start" }];
      window.tag = function () {
        dataLayer.push(arguments);
      };
      tag("config", "G-1", { debug: true });
    },
    (window) => {
      const { dataLayer, tag } = window.wrappedJSObject;
      tag("consent", cloneInto({ ads: "denied" }, window));
      const isArguments = (entry) => Object.prototype.toString.call(entry) === "[object Arguments]";
      return [
        Array.from(dataLayer, (entry) => (isArguments(entry) ? Array.prototype.slice.call(entry) : entry)),
        JSON.stringify(dataLayer),
      ];
    },
    () => dataLayer[2][1],
  ),
  is(
    "a scope is edited inside the framework's digest, and its thenable is awaited",
    () => {
      const parent = { user: { name: "ada" }, digests: 0 };
      parent.apply = function (task) {
        const result = task(this);
        parent.digests++;
        return { then: (resolve) => setTimeout(resolve, 0, { result }) };
      };
      window.scope = Object.create(parent);
      window.element = (node) => ({ scope: () => (node === document.body ? scope : null) });
    },
    async (window) => {
      const scope = window.wrappedJSObject.element(document.body).scope();
      const thenable = scope.apply(
        exportFunction((given) => {
          given.wrappedJSObject.user.name += "!";
          given.wrappedJSObject.rows = cloneInto([1, 2], window);
          return "done";
        }, window),
      );
      const answer = await new Promise((resolve) => thenable.then(exportFunction(resolve, window)));
      const keys = [];
      for (const key in scope) keys.push(key);
      return [answer.result, keys, scope.digests];
    },
    () => [scope, scope.user],
  ),
  is(
    "a socket's binary frames are decoded, patched and sent on",
    () => {
      window.wire = [];
      window.Socket = class {
        send(data) {
          const view = ArrayBuffer.isView(data);
          wire.push([data.constructor.name, [...(view ? data : new Uint8Array(data))]]);
        }
      };
    },
    (window) => {
      const { prototype } = window.wrappedJSObject.Socket;
      const { send } = prototype;
      prototype.send = exportFunction(function (data) {
        const view = data.buffer
          ? new DataView(data.buffer, data.byteOffset, data.byteLength)
          : new DataView(data);
        view.setUint16(1, view.getUint16(1, true) + 255, true);
        send.call(this, data);
        send.call(this, cloneInto(view.buffer.slice(view.byteOffset, view.byteOffset + 2), window));
      }, window);
    },
    () => {
      new Socket().send(Uint8Array.of(9, 1, 2, 0).subarray(1));
      new Socket().send(Uint8Array.of(7, 1, 1).buffer);
      return wire;
    },
  ),
  is(
    "an emulator's save is read from its file system, and written back",
    () => {
      const heap = new Uint8Array(16);
      heap.set([72, 105, 0], 4);
      window.Module = { heap, read: () => heap.subarray(4, 7), write: (bytes) => heap.set(bytes, 8) };
    },
    async (window) => {
      const { Module } = window.wrappedJSObject;
      const save = Module.read();
      const copy = new Uint8Array(save);
      Module.write(
        cloneInto(
          copy.map((byte) => byte + 1),
          window,
        ),
      );
      Module.heap.copyWithin(0, 8, 10).fill(5, 14);
      return [
        await new Blob([save.slice(0, save.indexOf(0))]).text(),
        Array.from(new Uint16Array(Module.heap.buffer, 4, 1)),
        save.BYTES_PER_ELEMENT,
        save.buffer === Module.heap.buffer,
      ];
    },
    () => [...Module.heap],
  ),
  is(
    "a file picker is supplied, with handles that write",
    none,
    (window) => {
      const share = (value) => cloneInto(value, window, { cloneFunctions: true, wrapReflectors: true });
      const later = (value) => window.Promise.resolve(share(value));
      const pick = ({ suggestedName: name, types: [{ accept }] }) => {
        const parts = [];
        const write = (part) => later(void parts.push(part.type === "write" ? part.data : part));
        const getFile = () => later(new File(parts, name, { type: Object.keys(accept)[0] }));
        return later({ kind: "file", name, getFile, createWritable: () => later({ write }) });
      };
      exportFunction(pick, window, { defineAs: "pickFile" });
    },
    async () => {
      const handle = await pickFile({
        suggestedName: "a.txt",
        types: [{ accept: { "text/plain": [".txt"] } }],
      });
      const writable = await handle.createWritable();
      for (const part of [
        "a",
        new Blob(["b"]),
        Uint8Array.of(99),
        { type: "write", data: Uint8Array.of(100).buffer },
      ]) {
        await writable.write(part);
      }
      const file = await handle.getFile();
      return [file instanceof File, file.name, file.type, await file.text()];
    },
  ),
  is(
    "a custom element is registered with the page's base class and exported callbacks",
    none,
    (window) => {
      const page = window.wrappedJSObject;
      const Badge = page.eval("(class extends HTMLElement {})");
      Badge.observedAttributes = cloneInto(["count"], window);
      exportFunction(
        function (name, before, now) {
          (this.shadowRoot ?? this.attachShadow({ mode: "open" })).append(`${name}:${before}>${now};`);
        },
        Badge.prototype,
        { defineAs: "attributeChangedCallback" },
      );
      page.customElements.define("x-badge", Badge);
      const badge = document.body.appendChild(document.createElement("x-badge"));
      badge.setAttribute("count", "1");
      return [badge.shadowRoot.textContent, badge.wrappedJSObject instanceof Badge];
    },
    () => {
      const badge = document.querySelector("x-badge");
      badge.setAttribute("count", "2");
      return badge.shadowRoot.textContent;
    },
  ),
  is(
    "a request in a message is answered through its source and its port",
    none,
    (window) => {
      window.addEventListener("message", ({ source, origin, data, ports: [port] }) => {
        if (source !== window || origin !== window.location.origin || data?.to !== "extension") return;
        const { to, ...rest } = data;
        port.postMessage({ ...rest, from: to, size: data.table.get("a").byteLength });
        source.postMessage({ to: "page", ids: data.ids.concat(3), all: data }, origin);
      });
    },
    () => {
      const { port1, port2 } = new MessageChannel();
      postMessage({ to: "extension", ids: [1, 2], table: new Map([["a", new ArrayBuffer(3)]]) }, "*", [
        port2,
      ]);
      return Promise.all([
        new Promise((resolve) => (port1.onmessage = ({ data }) => resolve([data, data.table.size]))),
        new Promise((resolve) =>
          addEventListener("message", ({ data }) => data.to === "page" && resolve(data)),
        ),
      ]);
    },
  ),
  is(
    "an editor is sent text by a paste and by an input event with ranges",
    () => {
      window.seen = [];
      document.body.append("old");
      document.addEventListener("paste", (event) => {
        seen.push(event.clipboardData.getData("text/plain"), [...event.clipboardData.types]);
        event.preventDefault();
      });
      document.addEventListener("beforeinput", (event) => {
        const [range] = event.getTargetRanges();
        seen.push(event.data, range.startContainer.data, range.endOffset);
      });
    },
    (window) => {
      const transfer = new window.DataTransfer();
      transfer.setData("text/plain", "new");
      const paste = new window.Event("paste", { bubbles: true, cancelable: true });
      Object.defineProperty(paste.wrappedJSObject, "clipboardData", { value: transfer });
      const text = document.body.lastChild;
      const range = new window.StaticRange({
        startContainer: text,
        startOffset: 0,
        endContainer: text,
        endOffset: 3,
      });
      const input = new InputEvent("beforeinput", { bubbles: true, data: "typed" });
      exportFunction(() => cloneInto([range], window, { wrapReflectors: true }), input, {
        defineAs: "getTargetRanges",
      });
      return [document.body.dispatchEvent(paste), document.body.dispatchEvent(input)];
    },
    () => seen,
  ),
];
