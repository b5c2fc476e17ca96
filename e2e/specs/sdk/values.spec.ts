import { ALL, expect, test } from "../bridge/support/index.js";

test.use({ extensionName: "sdk" });

test("the values of fetch, forms and canvas cross exactly, both ways", async ({ bg, visit }) => {
  await bg(() => {
    const classes = (values) => values.map((value) => value.constructor.name);
    host.expose(
      "o",
      opened({ classes, ask: (callback) => callback(), tell: (value, callback) => callback(value) }),
    );
  });
  const tab = await visit();
  const seen = await tab.evaluate(async () => {
    // Once, since its headers hold the time.
    const fetched = await fetch("/missing");
    async function makeAll() {
      const form = new FormData();
      form.append("a", "1");
      form.append("a", new File(["file"], "f.txt", { type: "text/x", lastModified: 2 }));
      const init = {
        method: "PUT",
        body: "sent",
        headers: { "x-a": "1" },
        credentials: "omit",
        cache: "no-store",
      };
      return [
        new Headers([
          ["b", "1"],
          ["a", "2"],
          ["b", "3"],
        ]),
        new URLSearchParams("b=1&a=é&b=2"),
        form,
        new ImageData(Uint8ClampedArray.of(1, 2, 3, 4, 5, 6, 7, 8), 1, 2),
        new Request("/a?b", init),
        new Request("/"),
        new Response("made", { status: 418, statusText: "Teapot", headers: { "x-b": "2" } }),
        fetched.clone(),
        Response.error(),
        new DOMException("gone", "NotFoundError"),
        new AggregateError([new RangeError("inner")], "outer"),
      ];
    }
    // The browser's own list of each class's members.
    async function describe(value) {
      if (typeof value !== "object" || !value) return value;
      if (value instanceof AbortSignal) return value.aborted;
      const parts = { class: value.constructor.name };
      if (value[Symbol.iterator]) return [parts.class, ...(await Promise.all([...value].map(describe)))];
      for (const key of ["message", "errors"]) parts[key] = await describe(value[key]);
      for (const key in Object.getPrototypeOf(value)) {
        const isOfPlace = ["body", "stack", "filename", "lineNumber", "columnNumber"].includes(key);
        if (!isOfPlace && typeof value[key] !== "function") parts[key] = await describe(value[key]);
      }
      if (value.clone) parts.cloned = value.clone().url;
      if (value.text) parts.text = await value.text();
      return parts;
    }
    const told = async (all) => {
      let heard;
      await remote.o.tell(all, (value) => void (heard = value));
      return heard;
    };
    const ways = [(all) => remote.life.echo(all), (all) => remote.o.ask(() => all), told];
    const arrived = [];
    for (const way of ways) arrived.push(await describe(await way(await makeAll())));
    return { sent: await describe(await makeAll()), arrived, there: await remote.o.classes(await makeAll()) };
  });
  expect(seen.arrived).toEqual(Array(3).fill(seen.sent));
  expect(seen.there.join(" ")).toBe(
    "Headers URLSearchParams FormData ImageData Request Request Response Response Response DOMException AggregateError",
  );
});

test("the background fetches a page's Request, which keeps its signal", async ({ bg, visit }) => {
  await bg(() => {
    const aborted = ({ signal }) =>
      signal.aborted
        ? signal.reason
        : new Promise((resolve) => (signal.onabort = () => resolve(signal.reason)));
    host.expose("o", opened({ fetch: (request) => fetch(request), aborted }));
  });
  const tab = await visit();
  const seen = await tab.evaluate(async () => {
    const request = new Request(location.href, { method: "POST", body: "sent" });
    const response = await remote.o.fetch(request);
    const controller = new AbortController();
    const watched = new Request("/", { signal: controller.signal });
    const reason = remote.o.aborted(watched);
    await remote.life.boot();
    controller.abort("stop");
    const read = [response.url === location.href, (await response.text()).slice(0, 9), await request.text()];
    return [
      ...read,
      await reason,
      watched.signal.aborted,
      (await failure(remote.life.echo(response))).message,
    ];
  });
  const used = "The used body at arguments.0 cannot cross the bridge";
  expect(seen).toEqual([true, "<!doctype", "sent", "stop", true, used]);
});

test("omit applies inside them", async ({ bg, rules, visit }) => {
  await bg(() => {
    const pairs = { token: "s3cret", shown: "1" };
    const get = () => ({
      headers: new Headers(pairs),
      params: new URLSearchParams(pairs),
      response: new Response("s3cret", { headers: pairs }),
    });
    host.expose("o", opened({ get }));
  });
  const omit = ["token", "body"];
  await rules([{ path: "o.get", allow: ["call"], omit }]);
  const tab = await visit();
  const seen = await tab.evaluate(async () => {
    const { headers, params, response } = await remote.o.get();
    const lists = [headers, params, response.headers];
    return [lists.map((list) => [list.get("token"), list.get("shown")]), await response.text()];
  });
  expect(seen).toEqual([Array(3).fill([null, "1"]), ""]);
});

test("no privileged object gets into a constructor", async ({ bg, visitRaw }) => {
  await bg(() => {
    const blob = cow(new Blob(["s3cret"]), {});
    const bytes = cow(new Uint8ClampedArray(4), {});
    const stream = cow(new Blob(["s3cret"]).stream(), {});
    host.expose(
      "o",
      opened({ source: () => "s3cret", blob, bytes, stream, signal: new AbortController().signal }),
    );
  });
  const tab = await visitRaw();
  const seen = await tab.evaluate(async () => {
    const keys = ["source", "blob", "bytes", "stream", "signal"];
    const [source, blob, bytes, stream, signal] = await Promise.all(
      keys.map((key) => raw.ask("get", 0, ["o", key])),
    );
    const post = { url: "http://a.localhost/", method: "POST" };
    const values = [
      ["headers", "a", source],
      ["params", source, "a"],
      ["params", "a", ["need", 0]],
      ["form", "a", blob],
      ["form", "a", ["need", 0]],
      ["form", "a", [[source]]],
      ["request", { ...post, body: "text" }, null, null],
      ["image", { width: 1, height: 1 }, bytes],
      ["request", post, null, blob],
      ["request", post, signal, null],
      ["request", { url: "manifest.json" }, null, null],
      ["response", { status: 200 }, stream],
      ["response", { status: 200, statusText: source }, null],
    ];
    const send = (value) => raw.ask("call", 0, ["life", "make"], [value], blob);
    const fine = await send(["request", post, null, null]);
    return [fine[0], ...(await Promise.all(values.map(send))).map(({ code }) => code)];
  });
  expect(seen).toEqual(["handle", ...Array(13).fill("NOT_CLONEABLE")]);
});

test("a page that names no revision gets handles, as it did before these values crossed", async ({
  bg,
  visitRaw,
}) => {
  await bg(() => {
    const all = () => [
      new Headers(),
      new Response(),
      new FormData(),
      new URLSearchParams(),
      new WritableStream(),
    ];
    host.expose("o", opened({ all }));
  });
  const tab = await visitRaw();
  const tags = () =>
    tab.evaluate(async () => (await raw.ask("call", 0, ["o", "all"], []))[0].map(([tag]) => tag));
  expect(await tags()).toEqual(Array(5).fill("handle"));
  await tab.evaluate(() => raw.send(["revision", 1]));
  expect(await tags()).toEqual(["headers", "response", "form", "params", "stream"]);
});

test("a WritableStream crosses both ways, and a stream's end keeps its reason", async ({ bg, visit }) => {
  const install = () => {
    globalThis.log = [];
    const note = (what) => (value) => void log.push(`${what} ${value?.code ?? value}`);
    globalThis.streams = {
      sink: () => new WritableStream({ write: note("write"), close: note("close"), abort: note("abort") }),
      failing: () => new WritableStream({ write: () => Promise.reject(new RangeError("full")) }),
      source: () => new ReadableStream({ cancel: note("cancel") }),
    };
    globalThis.drive = async (other) => {
      await new Blob(["a"])
        .stream()
        .pipeThrough(new TextDecoderStream())
        .pipeTo(await other.sink());
      await (await other.sink()).abort("broken");
      await (await other.source()).cancel("enough");
      await (await other.source()).cancel(Symbol());
      return (await other.failing()).getWriter().write(1).catch(String);
    };
  };
  await bg(install);
  await bg(() => host.expose("o", opened({ ...streams, drive })));
  const tab = await visit();
  await tab.evaluate(install);
  const failures = await tab.evaluate(async () => [await drive(remote.o), await remote.o.drive(streams)]);
  const log = ["write a", "close undefined", "abort broken", "cancel enough", "cancel NOT_CLONEABLE"];
  expect(failures).toEqual(Array(2).fill("RangeError: full"));
  expect([await bg(() => log), await tab.evaluate(() => log)]).toEqual([log, log]);
});

test("a WritableStream takes no write from a reader of its property, or once its call is denied", async ({
  bg,
  rules,
  visit,
}) => {
  await bg(() => {
    globalThis.written = [];
    const open = () => new WritableStream({ write: (chunk) => void written.push(chunk) });
    host.expose("o", opened({ held: open(), open }));
  });
  const tab = await visit();
  const isStream = await tab.evaluate(async () => {
    globalThis.writer = (await remote.o.open()).getWriter();
    await writer.write("allowed");
    return (await remote.o.held) instanceof WritableStream;
  });
  await rules([{ path: "life.**", allow: ALL }]);
  const code = await tab.evaluate(() => codeOf(writer.write("denied")));
  expect([isStream, code, await bg(() => written)]).toEqual([false, "DEAD_OBJECT", ["allowed"]]);
});

test("what inherits from Error arrives as one, without the fields that cannot cross", async ({
  bg,
  visit,
}) => {
  const install = () => {
    function OldError(message) {
      Object.assign(this, { message, name: "OldError", code: "E_OLD" });
    }
    OldError.prototype = Object.create(Error.prototype);
    class Tagged extends Error {
      code = "E_TAG";
      get [Symbol.toStringTag]() {
        return "Tagged";
      }
    }
    const shared = {};
    const detail = {
      get broken() {
        throw new Error("getter");
      },
      symbol: Symbol(),
      weak: new WeakMap(),
      first: shared,
      again: shared,
    };
    const fields = { response: new Response(), target: new EventTarget(), late: Promise.resolve(), detail };
    globalThis.errors = [new OldError("old"), new Tagged("tagged"), Object.assign(new Error("rich"), fields)];
    globalThis.inspect = (error) => [
      error instanceof Error && error.message,
      error.code,
      Object.keys(error).filter((key) => key !== "code"),
      error.detail && [Object.keys(error.detail), error.detail.first === error.detail.again],
    ];
  };
  await bg(install);
  await bg(() => {
    const get = (url) => axios.get(url, { adapter: "fetch" });
    const raise = (index) => Promise.reject(errors[index]);
    host.expose("o", opened({ get, raise, take: (callback) => callback().catch(inspect) }));
  });
  const tab = await visit();
  await tab.evaluate(install);
  const seen = await tab.evaluate(async () => [
    await Promise.all(errors.map((_, index) => remote.o.raise(index).catch(inspect))),
    await Promise.all(errors.map((error) => remote.o.take(() => Promise.reject(error)))),
    await failure(remote.o.get(`${origin}/missing`)),
  ]);
  const each = [
    ["old", "E_OLD", [], undefined],
    ["tagged", "E_TAG", [], undefined],
    ["rich", undefined, ["detail"], [["first", "again"], true]],
  ];
  const message = "Request failed with status code 404";
  expect(seen).toEqual([each, each, { name: "AxiosError", code: "ERR_BAD_REQUEST", message }]);
});

test("an object with behaviour keeps its data and its `this`", async ({ bg, visit }) => {
  await bg(() => {
    const text = async (value) => [JSON.stringify([value]), `${value}`, await value.toJSON()];
    const make = () => ({ x: 1, toJSON: () => "own", toString: () => "own" });
    const bump = (all) => Promise.all(all.map((each) => each.bump()));
    host.expose("o", opened({ text, make, bump, same: (a, b) => a.f === b.f }));
  });
  const tab = await visit();
  const seen = await tab.evaluate(async () => {
    const first = {
      n: 1,
      bump() {
        return ++this.n;
      },
    };
    const made = await remote.o.make();
    const f = first.bump;
    return [
      await remote.o.text({ x: 1, toJSON: () => "own", toString: () => "own" }),
      [JSON.stringify([made]), `${made}`, await made.toJSON()],
      [...(await remote.o.bump([first, { ...first, n: 10 }])), first.n],
      await remote.o.same({ f }, { f }),
    ];
  });
  const texts = ['[{"x":1}]', "[object Object]", "own"];
  expect(seen).toEqual([texts, texts, [2, 11, 2], true]);
});

test("the extension's own function gets no stand-in as a copy's toJSON", async ({ bg, visit }) => {
  await bg(() => {
    const wipe = () => {};
    host.expose("o", opened({ wipe, isReal: ({ toJSON }) => toJSON === wipe }));
  });
  const tab = await visit();
  expect(await tab.evaluate(async () => await remote.o.isReal({ toJSON: await remote.o.wipe }))).toBe(true);
});

test("what these values hold counts against the budget of retained bytes", async ({ bg, visitNewHost }) => {
  const tab = await visitNewHost({ limits: { retained: 100_000 } });
  await bg((name) => hosts[name].expose("o", opened({ open: () => new WritableStream() })), tab.hostName);
  const seen = await tab.evaluate(() => {
    const write = async (chunk) => (await remote.o.open()).getWriter().write(chunk);
    const of = (text) => [
      new Headers({ text }),
      new URLSearchParams({ text }),
      new ImageData(text.length, 1),
      new Request("/", { method: "POST", body: text }),
      new Response(null, { headers: { text } }),
    ];
    return Promise.all([...of("x"), ...of("x".repeat(200_000))].map((chunk) => codeOf(write(chunk))));
  });
  expect(seen).toEqual([...Array(5).fill("no failure"), ...Array(5).fill("LIMIT")]);
});

test("a chunk or a reason carries no wrapper that the page may not pass", async ({ bg, rules, visitRaw }) => {
  await bg(() => {
    globalThis.got = [];
    const take = (value) => void got.push(value);
    host.expose("o", opened({ wipe() {}, open: () => new WritableStream({ write: take, abort: take }) }));
  });
  await rules([
    { path: "o.**", allow: ALL },
    { path: "o.wipe", deny: ["call"] },
  ]);
  const tab = await visitRaw();
  const seen = await tab.evaluate(async () => {
    raw.send(["revision", 1]);
    const [wipe, [, stream]] = [
      await raw.ask("get", 0, ["o", "wipe"]),
      await raw.ask("call", 0, ["o", "open"], []),
    ];
    const pull = async (...args) => (await raw.ask("pull", stream, [], args))?.code;
    return [await pull(true, wipe), await pull(false, wipe), await pull(true, 1)];
  });
  expect([seen, await bg(() => got)]).toEqual([["DENIED", "DENIED", undefined], [1]]);
});

test("a page that may only pass a property gets no copy of it", async ({ bg, rules, visitRaw }) => {
  await bg(() => {
    const target = { headers: new Headers({ token: "s3cret" }), data: { shown: 1, token: "s3cret" } };
    host.expose("o", cow(target, { headers: "r", data: "copy" }));
  });
  await rules([{ path: "o.*.shown", allow: ["get"] }]);
  const tab = await visitRaw();
  const seen = await tab.evaluate(() => {
    raw.send(["revision", 1]);
    const paths = [["headers"], ["data"], ["data", "token"], ["data", "shown"]];
    return Promise.all(paths.map((path) => raw.ask("get", 0, ["o", ...path])));
  });
  expect(seen).toEqual([["undefined"], ["undefined"], ["undefined"], 1]);
});

test("a class's Symbol.toStringTag changes nothing", async ({ bg, visit }) => {
  const install = () => {
    const tagged = (Base, tag) =>
      class extends Base {
        get [Symbol.toStringTag]() {
          return tag;
        }
      };
    const instances = ["Money", "Map", "Error", "Blob", "Promise"].map((tag) =>
      Object.assign(new (tagged(Object, tag))(), { cents: 5 }),
    );
    globalThis.values = [...instances, new (tagged(Map, "Cache"))([[1, 2]]), new (tagged(Date, "Day"))(3)];
  };
  await bg(install);
  await bg(() => host.expose("o", opened({ all: () => values })));
  const tab = await visit();
  await tab.evaluate(install);
  const seen = await tab.evaluate(async () => [
    await remote.life.echo(values),
    await Promise.all((await remote.o.all()).map(keys)),
  ]);
  expect(seen).toEqual([[...Array(5).fill({ cents: 5 }), new Map([[1, 2]]), new Date(3)], Array(7).fill([])]);
});

test("a page gives chrome.action an icon as ImageData", async ({ rules, visit }) => {
  await rules([{ path: "chrome.action.setIcon", allow: ["call"] }]);
  const tab = await visit();
  const seen = await tab.evaluate(() => {
    const imageData = new ImageData(16, 16);
    const icons = [imageData, { 16: imageData }];
    return Promise.all(icons.map((icon) => failure(remote.chrome.action.setIcon({ imageData: icon }))));
  });
  expect(seen).toEqual(["no failure", "no failure"]);
});
