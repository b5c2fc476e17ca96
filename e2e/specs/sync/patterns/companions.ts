import { none, pattern as is } from "./pattern.js";

/** Scripts that add APIs, move data and drive a site's own code. */
export const COMPANIONS = [
  is(
    "an API is built of bound functions, and reached by a getter",
    none,
    (window) => {
      const call = (space, method, ...args) =>
        new window.Promise((resolve) =>
          resolve(cloneInto({ space, method, args: JSON.parse(JSON.stringify(args)) }, window)),
        );
      const api = cloneInto(
        { tabs: { query: call.bind(null, "tabs", "query"), create: call.bind(null, "tabs", "create") } },
        window,
        { cloneFunctions: true },
      );
      window.wrappedJSObject.__defineGetter__(
        "API",
        exportFunction(() => api, window),
      );
    },
    () =>
      Promise.all([
        API.tabs.query({ active: true, skip() {} }, [1, undefined]),
        API.tabs.create({ at: new Date(0) }),
      ]),
  ),
  is(
    "a site's async method is awaited with retries, and its error class is read",
    () => {
      class ApiError extends Error {
        name = "ApiError";
        constructor(status) {
          super("busy");
          this.status = status;
        }
      }
      let calls = 0;
      window.api = {
        ApiError,
        async load() {
          if (++calls < 3) throw new ApiError(429);
          return { calls, rows: [{ id: 1 }] };
        },
      };
    },
    async (window) => {
      const { api } = window.wrappedJSObject;
      const seen = [];
      for (let i = 0; i < 4; i++) {
        try {
          const { calls, rows } = await api.load();
          return [seen, calls, rows[0].id];
        } catch (error) {
          const raw = XPCNativeWrapper.unwrap(error);
          seen.push([raw.name, raw.message, raw.status, raw instanceof api.ApiError]);
        }
      }
    },
  ),
  is(
    "a site's promises are raced and settled beside the script's",
    () => {
      window.jobs = {
        quick: () => Promise.resolve("quick"),
        bad: () => Promise.reject("bad"),
        never: () => new Promise(() => {}),
      };
    },
    async (window) => {
      const { jobs } = window.wrappedJSObject;
      return [
        await Promise.race([jobs.never(), new Promise((resolve) => setTimeout(resolve, 5, "late"))]),
        await Promise.race([jobs.quick(), Promise.resolve("own")]),
        await Promise.any([jobs.bad(), jobs.quick()]),
        await Promise.allSettled([jobs.bad(), jobs.quick(), 1]),
      ];
    },
  ),
  is(
    "a deferred of the site's is turned into a promise",
    () => {
      window.ajax = (value) => ({
        done(callback) {
          setTimeout(callback, 0, value, "success");
          return this;
        },
      });
    },
    async (window) => {
      const { ajax } = window.wrappedJSObject;
      const request = ajax(cloneInto({ id: 3 }, window));
      let chained;
      const [data, status] = await new Promise(
        (resolve) => (chained = request.done(exportFunction((...args) => resolve(args), window))),
      );
      return [data.id, status, chained === request];
    },
  ),
  is(
    "calls to an added API are queued, and answered in order",
    none,
    (window) => {
      let last = Promise.resolve();
      const log = [];
      exportFunction(
        (name, task) =>
          new window.Promise((resolve, reject) => {
            last = last
              .then(() => log.push(`start ${name}`))
              .then(() => task())
              .then(resolve, reject)
              .finally(() => log.push(`end ${name}`));
          }),
        window,
        { defineAs: "exclusive" },
      );
      exportFunction(() => log.join(), window, { defineAs: "journal" });
    },
    async () => {
      const failure = new RangeError("b");
      const results = await Promise.allSettled([
        exclusive("a", () => new Promise((resolve) => setTimeout(resolve, 5, { a: 1 }))),
        exclusive("b", async () => {
          throw failure;
        }),
        exclusive("c", () => 3),
      ]);
      await new Promise((resolve) => setTimeout(resolve));
      return [results[0].value, results[1].reason === failure, results[2].value, journal()];
    },
  ),
  is(
    "a site's paged generator is read, and closed early",
    () => {
      window.log = [];
      window.pages = async function* () {
        try {
          for (let n = 0; ; n++) yield { items: [n, n + 1] };
        } finally {
          log.push("closed");
        }
      };
    },
    async (window) => {
      const all = [];
      for await (const { items } of window.wrappedJSObject.pages()) {
        all.push(...items);
        if (all.length > 4) break;
      }
      return all;
    },
    () => log,
  ),
  is(
    "a download is written to a sink of the script's",
    none,
    (window) => {
      exportFunction(
        (done) => {
          const chunks = [];
          const sink = {
            write(chunk) {
              chunks.push(chunk.slice());
            },
            close() {
              new Blob(chunks).text().then((text) => done(text));
            },
          };
          return new window.WritableStream(cloneInto(sink, window, { cloneFunctions: true }));
        },
        window,
        { defineAs: "saveAs" },
      );
    },
    () =>
      new Promise((resolve, reject) => new Blob(["ab", "cd"]).stream().pipeTo(saveAs(resolve)).catch(reject)),
  ),
  is(
    "a model's tokens are pulled one at a time, until the page cancels",
    none,
    (window) => {
      exportFunction(
        (prompt) => {
          const words = prompt.split(" ");
          const source = {
            pull: (controller) =>
              new window.Promise((resolve) =>
                setTimeout(() =>
                  resolve(controller.wrappedJSObject.enqueue(cloneInto({ token: words.shift() }, window))),
                ),
              ),
            cancel: (reason) => void (window.wrappedJSObject.left = `${reason.why}:${words}`),
          };
          return new window.ReadableStream(
            cloneInto(source, window, { cloneFunctions: true }),
            cloneInto({ highWaterMark: 0 }, window),
          );
        },
        window,
        { defineAs: "promptStreaming" },
      );
    },
    async () => {
      const reader = promptStreaming("a b c d").getReader();
      const read = [(await reader.read()).value, (await reader.read()).value];
      await reader.cancel({ why: "enough" });
      return [read, left];
    },
  ),
  is(
    "a site's stream is split, and one branch is read as lines",
    () => {
      window.feed = new Blob(['{"a":1}\n{"a"', ":2}\n"]).stream();
    },
    async (window) => {
      const page = window.wrappedJSObject;
      const [theirs, mine] = page.feed.tee();
      page.feed = theirs;
      const reader = mine.pipeThrough(new page.TextDecoderStream()).getReader();
      let text = "";
      for (let step; !(step = await reader.read()).done;) text += step.value;
      return text
        .trim()
        .split("\n")
        .map((line) => JSON.parse(line));
    },
    () => new Response(feed).text(),
  ),
  is(
    "a save file's header is parsed and its checksum written back",
    () => {
      window.save = new Uint8Array([0, 0, 83, 65, 86, 1, 2, 0, 0, 0, 0]).subarray(2);
    },
    (window) => {
      const { save } = window.wrappedJSObject;
      const view = new DataView(save.buffer, save.byteOffset, save.byteLength);
      const sum = Array.from(save).reduce((a, b) => a + b);
      view.setUint32(5, sum, true);
      return [new TextDecoder().decode(save.subarray(0, 3)), view.getUint16(3), sum];
    },
    () => [...save],
  ),
  is(
    "chunks of a site's bytes are joined, and handed back as a file",
    () => {
      window.chunks = [new Uint8Array([104, 105]), new Uint8Array([33]).buffer];
      window.upload = async (file) =>
        [file instanceof File, file.name, file.lastModified, await file.text()].join();
    },
    (window) => {
      const page = window.wrappedJSObject;
      const parts = Array.from(page.chunks, (chunk) => new Uint8Array(chunk));
      const joined = new Uint8Array(parts.reduce((size, part) => size + part.length, 0));
      let at = 0;
      for (const part of parts) {
        joined.set(part, at);
        at += part.length;
      }
      return page.upload(new File([joined], "a.txt", { lastModified: 5 }));
    },
  ),
  is(
    "a privileged request reports progress, and can be aborted",
    none,
    (window) => {
      exportFunction(
        (details) => {
          const { onprogress, onabort, onload, data, headers, context } = details.wrappedJSObject;
          const timer = setTimeout(() => onload());
          Promise.resolve().then(() => {
            const report = cloneInto(
              { loaded: data.byteLength, headers: Object.entries(headers), response: data },
              window,
            );
            report.wrappedJSObject.context = context;
            onprogress.call(details, report);
          });
          return cloneInto(
            {
              abort() {
                clearTimeout(timer);
                onabort();
              },
            },
            window,
            { cloneFunctions: true },
          );
        },
        window,
        { defineAs: "request" },
      );
    },
    () =>
      new Promise((resolve) => {
        let seen;
        const details = {
          data: new Uint8Array(3),
          headers: { a: "1" },
          context: { keep() {} },
          onprogress(report) {
            seen = [
              this === details,
              report.loaded,
              report.headers,
              report.response !== details.data,
              report.response instanceof Uint8Array,
              report.context === details.context,
            ];
            handle.abort();
          },
          onabort: () => resolve(seen),
          onload: () => resolve("loaded"),
        };
        const handle = request(details);
      }),
  ),
  is(
    "a map's layer is added with the site's own classes and options",
    () => {
      window.L = {
        Layer: class {
          constructor(options) {
            this.options = { opacity: 1, ...options };
          }
          addTo(map) {
            map.layers.add(this);
            return this;
          }
        },
      };
      L.Layer.extend = function (methods) {
        class Child extends this {}
        Object.assign(Child.prototype, methods);
        return Child;
      };
      window.map = { layers: new Set() };
    },
    (window) => {
      const { L, map } = window.wrappedJSObject;
      const Tiles = L.Layer.extend(
        cloneInto(
          {
            url({ x, y }) {
              return `${this.wrappedJSObject.options.host}/${x}/${y}`;
            },
          },
          window,
          { cloneFunctions: true },
        ),
      );
      const layer = new Tiles(cloneInto({ host: "t" }, window)).addTo(map);
      return [map.layers.has(layer), layer instanceof L.Layer, layer.options.opacity];
    },
    () => [...map.layers].map((layer) => layer.url({ x: 1, y: 2 })),
  ),
  is(
    "a wiki's hook replays its last firing to a late listener",
    () => {
      let memory;
      const listeners = [];
      window.hook = {
        add(listener) {
          listeners.push(listener);
          if (memory) listener(...memory);
          return this;
        },
        fire(...args) {
          memory = args;
          listeners.forEach((listener) => listener(...args));
        },
      };
      window.collect = (node) =>
        Object.assign(
          Object.create({
            first() {
              return this[0];
            },
          }),
          { 0: node, length: 1 },
        );
      hook.fire(collect(document.body));
    },
    (window) => {
      window.wrappedJSObject.hook.add(
        exportFunction(($content) => {
          $content[0].classList.add("seen");
          XPCNativeWrapper($content.wrappedJSObject.first()).dataset.count = $content.length;
        }, window),
      );
    },
    () => {
      const node = document.createElement("p");
      hook.fire(collect(node));
      return [document.body.className, document.body.dataset.count, node.outerHTML];
    },
  ),
  is(
    "a component's state is set by an updater that spreads the old one",
    () => {
      window.component = {
        state: { items: [{ id: 1 }], user: { name: "a" } },
        setState(update, done) {
          queueMicrotask(() => {
            this.before = this.state;
            this.state = { ...this.state, ...update(this.state) };
            done();
          });
        },
      };
    },
    (window) =>
      new Promise((resolve) => {
        const { component } = window.wrappedJSObject;
        component.setState(
          exportFunction(
            (state) =>
              cloneInto({ items: [...state.items, { id: 2 }], user: { ...state.user, dark: true } }, window),
            window,
          ),
          exportFunction(() => resolve(component.state.items.length), window),
        );
      }),
    () => [component.state, component.before, component.state.items[0] === component.before.items[0]],
  ),
  is(
    "a site's subject is subscribed to with an observer object",
    () => {
      const observers = new Set();
      window.subject = {
        subscribe(observer) {
          observers.add(observer);
          observer.next({ n: 0 });
          return () => observers.delete(observer);
        },
        emit: (n) => observers.forEach((observer) => observer.next({ n })),
      };
    },
    (window) => {
      const { subject } = window.wrappedJSObject;
      const seen = [];
      const stop = subject.subscribe(
        cloneInto(
          {
            next(value) {
              seen.push(value.n);
              if (value.n === 1) subject.emit(2);
              if (value.n === 2) seen.push(stop());
            },
          },
          window,
          { cloneFunctions: true },
        ),
      );
      subject.emit(1);
      subject.emit(3);
      return seen;
    },
  ),
  is(
    "a site's HTTP client gains an interceptor that answers later",
    () => {
      const chain = [];
      window.http = {
        use: (step) => chain.push(step),
        get: (url) =>
          chain
            .reduce(
              (config, step) => config.then(step),
              Promise.resolve({ url, headers: {}, parse: (text) => text.length }),
            )
            .then((config) => [config.url, config.headers, config.parse("abc")]),
      };
    },
    (window) => {
      const token = async () => "t";
      return window.wrappedJSObject.http.use(
        exportFunction(
          (config) =>
            new window.Promise(async (resolve) => {
              config.headers.Authorization = `Bearer ${await token()}`;
              config.url += "?hd=1";
              resolve(config);
            }),
          window,
        ),
      );
    },
    () => http.get("/v"),
  ),
  is(
    "a site's cache of Maps is exported with a replacer",
    () => {
      window.cache = {
        users: new Map([[1, { tags: new Set(["a"]), at: new Date(0), id: 5n }]]),
        link: new URL("https://a.example/"),
      };
    },
    (window) => {
      const page = window.wrappedJSObject;
      return JSON.stringify(page.cache, (_, value) =>
        value instanceof page.Map
          ? Object.fromEntries(value)
          : value instanceof page.Set
            ? [...value]
            : typeof value === "bigint"
              ? `${value}n`
              : value,
      );
    },
  ),
  is(
    "settings are merged deeply into the site's own",
    () => {
      window.config = { player: { quality: "low", keys: ["a"], onEnd: () => "end" }, ads: { slots: 3 } };
      window.player = config.player;
    },
    (window) => {
      const merge = (target, source) => {
        for (const [key, value] of Object.entries(source)) {
          if (value === null) delete target[key];
          else if (Array.isArray(target[key])) target[key].splice(0, 0, ...cloneInto(value, window));
          else if (typeof value === "object") merge((target[key] ??= cloneInto({}, window)), value);
          else target[key] = value;
        }
      };
      merge(window.wrappedJSObject.config, {
        player: { quality: "hd", keys: [{ k: 1 }], extra: { deep: { on: true } } },
        ads: null,
      });
    },
    () => [config, player === config.player, player.onEnd(), player.extra.deep instanceof Object],
  ),
  is(
    "a thumbnail is drawn by the script, and its pixels go to the page",
    none,
    (window) => {
      exportFunction(
        (image) =>
          new window.Promise(async (resolve, reject) => {
            try {
              const canvas = new OffscreenCanvas(1, 1);
              const context = canvas.getContext("2d");
              context.drawImage(await createImageBitmap(image), 0, 0);
              resolve(
                cloneInto(
                  {
                    pixels: new window.ImageData(cloneInto(context.getImageData(0, 0, 1, 1).data, window), 1),
                    blob: await canvas.convertToBlob(),
                  },
                  window,
                  { wrapReflectors: true },
                ),
              );
            } catch (error) {
              reject(new window.Error(error.message));
            }
          }),
        window,
        { defineAs: "thumbnail" },
      );
    },
    async () => {
      const { pixels, blob } = await thumbnail(new ImageData(new Uint8ClampedArray([255, 0, 0, 255]), 1));
      return [pixels instanceof ImageData, [...pixels.data], blob instanceof Blob, blob.type];
    },
  ),
  is(
    "a site's response is kept in a cache, and served again",
    () => {
      window.load = () => Promise.resolve(new Response("body", { headers: { "x-v": "1" } }));
    },
    async (window) => {
      const page = window.wrappedJSObject;
      const cache = await caches.open("offline");
      await cache.put("/kept", await page.load());
      const kept = await cache.match("/kept");
      page.served = new window.Response(
        await kept.blob(),
        cloneInto({ headers: [...kept.headers].filter(([name]) => name === "x-v") }, window),
      );
      return caches.delete("offline");
    },
    async () => [served instanceof Response, served.headers.get("x-v"), await served.text()],
  ),
  is(
    "a ready promise is resolved later, between the page's own callbacks",
    none,
    (window) => {
      const page = window.wrappedJSObject;
      const { promise, resolve } = page.Promise.withResolvers();
      page.ready = promise;
      promise.then(exportFunction(() => page.order.push("script first"), window));
      document.addEventListener("start", () => {
        resolve(cloneInto({ version: 2 }, window));
        page.order.push("resolved");
        queueMicrotask(() => page.order.push("script task"));
      });
    },
    async () => {
      window.order = [];
      ready.then(({ version }) => order.push(`page ${version}`)).then(() => order.push("page chained"));
      document.dispatchEvent(new Event("start"));
      order.push("dispatched");
      await new Promise((resolve) => setTimeout(resolve));
      return order;
    },
  ),
  is(
    "a site's template tag and its replacer are driven by the script",
    () => {
      window.html = (strings, ...values) =>
        strings.map((text, i) => text + (values[i]?.textContent ?? values[i] ?? "")).join("");
      window.format = (text, fill) => text.replace(/\{(?<key>\w+)\}/g, fill);
    },
    (window) => {
      const page = window.wrappedJSObject;
      const html = (strings, ...values) => page.html(cloneInto(strings, window), ...values);
      const node = Object.assign(document.createElement("b"), { textContent: "x" });
      const words = { who: "Ada" };
      return [
        html`<p>${node}:${2}</p>`,
        page.format(
          "Hi {who}",
          exportFunction((...args) => `${words[args.at(-1).key]}@${args[2]}`, window),
        ),
      ];
    },
  ),
  is(
    "a site's broadcast channel is asked, and answers are matched by id",
    () => {
      const channel = new BroadcastChannel("site");
      channel.onmessage = ({ data }) =>
        channel.postMessage({ id: data.id, sum: new Float32Array([data.values.reduce((a, b) => a + b)]) });
      window.kept = channel;
    },
    async (window) => {
      const channel = new window.BroadcastChannel("site");
      const pending = new Map();
      channel.onmessage = ({ data }) => pending.get(data.id)(data.sum);
      const ask = (id, values) =>
        new Promise((resolve) => {
          pending.set(id, resolve);
          channel.postMessage({ id, values });
        });
      const sums = await Promise.all([ask(1, [1, 2]), ask(2, new Int16Array([4, 5]))]);
      channel.close();
      return sums.map((sum) => [sum.length, sum[0]]);
    },
  ),
];
