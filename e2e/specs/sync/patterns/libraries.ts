import { none, pattern as is } from "./pattern.js";

/** Scripts that share things with a page, and that drive its libraries. */
export const LIBRARIES = [
  is(
    "a native app's bridge, with a reply through the page's callback",
    () => {
      replies = [];
      onHostReply = (reply) => replies.push(reply);
    },
    (window) => {
      const host = {
        send(message) {
          const reply = { id: message.id, echo: JSON.stringify(message.body) };
          window.wrappedJSObject.onHostReply?.(cloneInto(reply, window));
        },
      };
      window.wrappedJSObject.Host = cloneInto(host, window, { cloneFunctions: true });
    },
    () => {
      Host.send({ id: 4, body: { tags: ["a", "b"], draft: null } });
      return replies;
    },
  ),
  is(
    "nested namespaces from createObjectIn",
    none,
    (window) => {
      const root = createObjectIn(window.wrappedJSObject, { defineAs: "addon" });
      const tabs = createObjectIn(root, { defineAs: "tabs" });
      const query = (filter, done) => done(cloneInto([{ id: 1, active: filter.active }], window));
      exportFunction(query, tabs, { defineAs: "query" });
      root.version = "2.1";
    },
    () => new Promise((done) => addon.tabs.query({ active: true }, (tabs) => done([addon.version, tabs]))),
  ),
  is(
    "an exported function that carries methods and constants",
    none,
    (window) => {
      const page = window.wrappedJSObject;
      exportFunction((name) => `track ${name}`, page, { defineAs: "metrics" });
      exportFunction(() => "flushed", page.metrics, { defineAs: "flush" });
      page.metrics.LEVELS = cloneInto({ LOW: 1, HIGH: 2 }, page);
    },
    () => [metrics("view"), metrics.flush(), metrics.LEVELS, Object.keys(metrics)],
  ),
  is(
    "an inline handler calls an exported function with its element",
    none,
    (window) => {
      const hide = (row, event) => {
        row.dataset.by = event.type;
        row.hidden = true;
        return false;
      };
      exportFunction(hide, window, { defineAs: "hideRow" });
      const link = `<a id="row" href="#moved" onclick="return hideRow(this, event)">x</a>`;
      document.body.insertAdjacentHTML("beforeend", link);
    },
    () => {
      row.click();
      return [row.hidden, row.dataset.by, location.hash];
    },
  ),
  is(
    "the page's XMLHttpRequest, wrapped again, posts a form",
    none,
    (window) =>
      new Promise((resolve) => {
        const request = XPCNativeWrapper(new window.wrappedJSObject.XMLHttpRequest());
        const form = new FormData();
        form.append("picture", new Blob(["pixels"]), "shot.png");
        request.open("POST", "/echo");
        request.onload = function () {
          resolve([this.status, /shot\.png[^]*pixels/.test(this.responseText), this === request]);
        };
        request.send(form);
      }),
  ),
  is("the page's fetch, with its answer copied to a Response of one's own", none, async (window) => {
    const init = { method: "POST", body: '{"items":[1,2]}', signal: new AbortController().signal };
    const answer = await window.wrappedJSObject.fetch(
      "/echo",
      cloneInto(init, window, { wrapReflectors: true }),
    );
    const copy = new Response(await answer.text(), { status: answer.status });
    return [copy.ok, await copy.json(), answer.headers.has("date")];
  }),
  is(
    "a user's snippet is compiled by the page's Function",
    () => void (site = { theme: "dark" }),
    (window) => {
      document.body.id = "stage";
      const tools = cloneInto({ text: { shout: (text) => text.toUpperCase() } }, window, {
        cloneFunctions: true,
      });
      const source = "return [TARGET.id, TOOLS.text.shout(site.theme), typeof cloneInto]";
      return new window.wrappedJSObject.Function("TARGET", "TOOLS", source)(document.body, tools);
    },
  ),
  is(
    "the page's toast class shows the script's element",
    () => {
      ui = {
        Toast: class {
          #node;
          constructor(node, { delay }) {
            this.#node = node;
            this.delay = delay;
          }
          show() {
            this.#node.className = "shown";
            this.#node.dispatchEvent(new CustomEvent("shown.toast", { detail: { delay: this.delay } }));
          }
        },
      };
    },
    (window) => {
      const node = document.createElement("div");
      let delay;
      node.addEventListener("shown.toast", (event) => (delay = event.detail.delay));
      new window.wrappedJSObject.ui.Toast(node, cloneInto({ delay: 900 }, window)).show();
      return [node.className, delay];
    },
  ),
  is(
    "a made-up event for a framework's onChange prop",
    () => {
      const field = document.body.appendChild(document.createElement("input"));
      field.__props$k3 = {
        onChange(event) {
          event.persist();
          typed = [event.target.value, event.target === field, event.nativeEvent.isTrusted];
        },
      };
    },
    (window) => {
      const field = document.querySelector("input");
      field.value = "hello";
      const key = Object.keys(field.wrappedJSObject).find((key) => key.startsWith("__props$"));
      const event = { target: field, nativeEvent: { isTrusted: true }, persist() {} };
      const options = { cloneFunctions: true, wrapReflectors: true };
      field.wrappedJSObject[key].onChange(cloneInto(event, window, options));
      return key;
    },
    () => typed,
  ),
  is(
    "a store behind the root element is watched and committed to",
    () => {
      const watchers = new Set();
      document.body.__app__ = {
        $store: {
          state: { queue: [{ id: 1 }] },
          watch: (watcher) => (watchers.add(watcher), () => watchers.delete(watcher)),
          commit(type, payload) {
            this.state.queue.push(payload);
            for (const watcher of watchers) watcher({ type, payload }, this.state);
          },
        },
      };
    },
    (window) => {
      const store = document.querySelector("body").wrappedJSObject.__app__.$store;
      const heard = [];
      const watcher = (change, state) => heard.push([change.type, change.payload.id, state.queue.length]);
      const stop = store.watch(exportFunction(watcher, window));
      store.commit("add", cloneInto({ id: 2 }, window));
      stop();
      store.commit("add", cloneInto({ id: 3 }, window));
      return [heard, Array.from(store.state.queue, (item) => item.id)];
    },
  ),
  is(
    "an embedded player is made when its loader calls back",
    () => {
      Embed = function (id, options) {
        this.volume = () => options.vars.volume;
        queueMicrotask(() => options.events.onReady({ target: this }));
      };
    },
    (window) => {
      const page = window.wrappedJSObject;
      page.onEmbedLoaded = exportFunction(() => {
        const onReady = (event) => page.report(event.wrappedJSObject.target.volume());
        const options = { vars: { volume: 35 }, events: { onReady } };
        page.embed = new page.Embed("slot", cloneInto(options, page, { cloneFunctions: true }));
      }, page);
    },
    async () => [
      await new Promise((resolve) => ((report = resolve), onEmbedLoaded())),
      embed instanceof Embed,
    ],
  ),
  is(
    "a recursive copier made of the page's Array and Object",
    none,
    (window) => {
      const page = window.wrappedJSObject;
      const copy = (value) => {
        if (typeof value === "function")
          return exportFunction(value, page, { allowCrossOriginArguments: true });
        if (Object(value) !== value) return value;
        const made = Array.isArray(value) ? new page.Array() : new page.Object();
        for (const key of Object.keys(value)) made[key] = copy(value[key]);
        return made;
      };
      page.slots = copy({ list: [{ size: [3, 2] }], area: (slot) => slot.size[0] * slot.size[1] });
    },
    () => [slots.list, slots.list.map(slots.area), slots.list.constructor === Array],
  ),
  is(
    "a cloned settings object is a snapshot with rich values",
    none,
    (window) => {
      const settings = { since: new Date(864e5), mute: /ad\d/i, seen: new Set([3]), limit: Infinity };
      settings.byHost = new Map([["a.test", settings.seen]]);
      window.wrappedJSObject.settings = cloneInto(settings, window);
      settings.seen.add(4);
    },
    () => [
      settings.since.toISOString(),
      settings.mute.test("AD1"),
      [...settings.seen],
      `${settings.limit}`,
      settings.byHost.get("a.test") === settings.seen,
    ],
  ),
  is(
    "an event's detail falls back to text where it cannot be cloned",
    () => {
      details = [];
      addEventListener("reader", (event) => details.push(event.detail));
    },
    (window) => {
      for (const value of [{ word: "a" }, { word: "b", speak() {} }, { word: "c", node: document.body }]) {
        let detail;
        try {
          detail = cloneInto(value, window);
        } catch {
          detail = `only ${value.word}`;
        }
        window.dispatchEvent(new window.CustomEvent("reader", { detail }));
      }
    },
    () => details,
  ),
  is(
    "an asynchronous key store that resolves and rejects",
    none,
    (window) => {
      const keys = { main: { curve: "p256", bytes: new Uint8Array([4, 2]) } };
      const find = async (name) => keys[name] ?? Promise.reject(new Error(`no ${name}`));
      const get = (name) =>
        new window.Promise((resolve, reject) => {
          find(name).then(
            (key) => resolve(cloneInto(key, window)),
            (error) => reject(new window.Error(error.message)),
          );
        });
      window.wrappedJSObject.keyStore = cloneInto({ get }, window, { cloneFunctions: true });
    },
    async () => {
      const [found, lost] = await Promise.allSettled([keyStore.get("main"), keyStore.get("spare")]);
      return [found.value.curve, [...found.value.bytes], lost.reason.message, lost.reason instanceof Error];
    },
  ),
  is(
    "a stub takes over a command queue",
    () => {
      ran = [];
      ads = { cmd: [() => ran.push("early"), () => ads.cmd.push(() => ran.push("nested"))] };
    },
    (window) => {
      const { ads } = window.wrappedJSObject;
      const waiting = [...ads.cmd];
      ads.cmd = cloneInto({ push: (task) => (task(), 1) }, window, { cloneFunctions: true });
      for (const task of waiting) task();
      return waiting.length;
    },
    () => [ads.cmd.push(() => ran.push("late")), ran],
  ),
  is(
    "a chainable stub returns itself",
    none,
    (window) => {
      const marks = new Map();
      const slot = cloneInto(
        {
          mark(key, value) {
            marks.set(key, value);
            return this;
          },
          marks: () => cloneInto([...marks], window),
        },
        window,
        { cloneFunctions: true },
      );
      exportFunction(() => slot, window, { defineAs: "defineSlot" });
    },
    () => [defineSlot().mark("a", 1).mark("b", ["x"]).marks(), defineSlot().mark("c", 0) === defineSlot()],
  ),
  is(
    "an editor's document is read and changed through its instance",
    () => {
      const lines = ["one", "two"];
      document.body.Editor = {
        cursor: () => ({ line: 1, ch: 3 }),
        insert: (text, at) => (lines[at.line] = lines[at.line].slice(0, at.ch) + text),
        batch: (task) => task(),
        eachLine: (visit) => lines.forEach((text) => visit({ text })),
      };
    },
    (window) => {
      const editor = document.body.wrappedJSObject.Editor;
      const lines = [];
      const edit = () => {
        editor.insert("!", editor.cursor());
        return editor.insert("ce", cloneInto({ ...editor.cursor(), line: 0, ch: 2 }, window));
      };
      const last = editor.batch(exportFunction(edit, window));
      editor.eachLine(exportFunction(({ text }) => void lines.push(text), window));
      return [last, lines];
    },
  ),
  is(
    "a bundler's module is borrowed through its chunk list",
    () => {
      const modules = {
        7: { theme: "dark" },
        9: { default: { user: () => ({ id: "u5", roles: ["mod"] }) } },
      };
      const load = Object.assign((id) => modules[id], { m: modules });
      chunks = [];
      chunks.push = ([, , start]) => start(load);
    },
    (window) => {
      let load;
      const chunk = [["probe"], {}, (given) => void (load = given.wrappedJSObject)];
      window.wrappedJSObject.chunks.push(cloneInto(chunk, window, { cloneFunctions: true }));
      const found = Object.keys(load.m)
        .map((id) => load(id))
        .find((module) => module.default?.user);
      return JSON.parse(JSON.stringify(found.default.user()));
    },
  ),
  is(
    "the page's state is copied out to be sent on",
    () => void (initial = { post: { id: 8, at: new Date(0), tags: ["a"] }, viewer: null }),
    (window) => {
      const copy = structuredClone(window.wrappedJSObject.initial);
      copy.post.tags.push("mine");
      return [copy, copy.post.at.getTime()];
    },
    () => initial.post.tags,
  ),
  is(
    "a native method is kept apart from the page's replacement",
    () => {
      btoa = () => "page";
      document.getElementById = () => "page";
      build = 12;
    },
    (window) => {
      const page = window.wrappedJSObject;
      const again = XPCNativeWrapper(page);
      return [
        [window.btoa("a"), page.btoa("a"), again.btoa("a")],
        [window.build, page.build, again.build],
        [document.getElementById("x"), page.document.getElementById("x")],
        XPCNativeWrapper.unwrap(window) === page,
      ];
    },
  ),
  is(
    "a file is put in the page's upload field",
    () => {
      chosen = new Promise((resolve) => {
        document.body.onchange = async ({ target: { files } }) =>
          resolve([files[0].name, files[0].type, await files[0].text()]);
      });
    },
    (window) => {
      const dataTransfer = new window.DataTransfer();
      const bytes = new TextEncoder().encode("a,b");
      dataTransfer.items.add(new window.File([bytes], "table.csv", { type: "text/csv" }));
      const field = document.body.appendChild(document.createElement("input"));
      field.type = "file";
      field.wrappedJSObject.files = dataTransfer.files;
      return field.dispatchEvent(new window.Event("change", { bubbles: true }));
    },
    () => chosen,
  ),
  is(
    "a key event gets a legacy code for the page's handler",
    () => document.addEventListener("keydown", (event) => (pressed = [event.key, event.keyCode, event.auto])),
    () => {
      const event = new KeyboardEvent("keydown", { key: "Enter", bubbles: true });
      Object.defineProperty(event.wrappedJSObject, "keyCode", { value: 13 });
      event.wrappedJSObject.auto = true;
      document.body.dispatchEvent(event);
      return event.keyCode;
    },
    () => pressed,
  ),
  is(
    "a table's rows are filtered and sorted in place",
    () => void (table = { rows: [{ price: 9 }, { price: 1, paid: true }, { price: 4 }] }),
    (window) => {
      const { table } = window.wrappedJSObject;
      for (let index = table.rows.length; index--;) if (table.rows[index].paid) table.rows.splice(index, 1);
      table.rows.unshift(cloneInto({ price: 6 }, window));
      table.rows.sort(exportFunction((a, b) => a.price - b.price, window));
      return table.rows.length;
    },
    () => table,
  ),
];
