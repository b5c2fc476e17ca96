// A bridge.local method hands its argument to the browser. The answer must be the one for the method's own value.
import { expect, test } from "./support/index.js";

/** Each has what makes the value, in either world, and what uses it. */
const cases = () => {
  const bytes = () => Uint8Array.of(104, 105, 33).subarray(1);
  const data = () => ({ list: [1, [2]], at: new Date(5), bytes: Uint8Array.of(1) });
  const streamOf = (chunk) =>
    new ReadableStream({ start: (controller) => (controller.enqueue(chunk), controller.close()) });
  const list = (buffer) => Array.from(new Uint8Array(buffer));
  const echo = (port) => new Promise((resolve) => port.onMessage.addListener(resolve));
  return {
    "a port's message": [
      data,
      (value) => {
        const port = chrome.runtime.connect({ name: "echo" });
        port.postMessage(value);
        return echo(port).finally(() => port.disconnect());
      },
    ],
    "a message": [data, (value) => chrome.runtime.sendMessage({ echo: value })],
    "a stream's chunk": [bytes, (value) => new Response(streamOf(value)).text()],
    "a decoded stream": [
      bytes,
      async (value) => (await streamOf(value).pipeThrough(new TextDecoderStream()).getReader().read()).value,
    ],
    "a written chunk": [
      bytes,
      async (value) => {
        const { readable, writable } = new TextDecoderStream();
        void writable.getWriter().write(value);
        return (await readable.getReader().read()).value;
      },
    ],
    "a digest": [bytes, async (value) => list(await crypto.subtle.digest("SHA-1", value))],
    "a file's part": [bytes, (value) => new File([value], "a").text()],
    "parts from a generator": [
      bytes,
      (value) =>
        new Blob(
          (function* () {
            yield value;
          })(),
        ).size,
    ],
    "parts from an iterator": [bytes, (value) => new Blob([value].values()).size],
    "a body from a getter": [
      bytes,
      (value) =>
        new Request(origin, {
          method: "POST",
          get body() {
            return value;
          },
        }).text(),
    ],
    "a private body": [
      bytes,
      (value) =>
        fetch(
          `${origin}/echo`,
          new (class {
            #body = value;
            method = "POST";
            get body() {
              return this.#body;
            }
          })(),
        ).then((response) => response.text()),
    ],
    "parts from a set": [bytes, (value) => new Blob(new Set([value])).size],
    "an inherited body": [
      bytes,
      (value) => new Request(origin, { method: "POST", __proto__: { body: value } }).text(),
    ],
    "an error's cause": [data, (value) => structuredClone(new RangeError("bad", { cause: value })).cause],
    "an error's field": [
      data,
      (value) => `${structuredClone(Object.assign(new RangeError("bad"), { value }))}`,
    ],
    "a field from a getter": [
      data,
      (value) =>
        structuredClone({
          get value() {
            return value;
          },
        }),
    ],
    "a stored field from a getter": [
      data,
      async (value) => {
        await chrome.storage.local.set({
          get kept() {
            return value.list;
          },
        });
        return chrome.storage.local.get("kept");
      },
    ],
    "a typed array's items": [
      bytes,
      (value) => {
        const own = new Uint8Array(3);
        own.set(value, 1);
        return [...own];
      },
    ],
    "a buffer's view": [() => Uint8Array.of(1, 2).buffer, (value) => new DataView(value).getUint16(0)],
    "a date": [
      () => new Date(1500),
      (value) => [
        +new Date(value),
        value - 0,
        new Intl.DateTimeFormat("en", { timeZone: "UTC" }).format(value),
      ],
    ],
    "a pattern": [
      () => /a(b)/g,
      (value) => ["abab".replace(value, "$1"), `${new RegExp(value, "i")}`, "cabc".split(value)],
    ],
    "a map": [
      () => new Map([["a", "1"]]),
      (value) => [`${new URLSearchParams(value)}`, Object.fromEntries(value), new Headers(value).get("a")],
    ],
    "an address": [
      () => new URL("https://a.example/b/"),
      (value) => [`${new URL("c", value)}`, new Request(value).url],
    ],
    "a blob": [
      () => new Blob(["abc"]),
      async (value) => {
        const form = new FormData();
        form.append("a", value);
        return [form.get("a").size, await (await fetch(URL.createObjectURL(value))).text()];
      },
    ],
    pixels: [
      () => new ImageData(Uint8ClampedArray.of(9, 8, 7, 255), 1),
      (value) => {
        const context = document.createElement("canvas").getContext("2d");
        context.putImageData(value, 0, 0);
        return [...context.getImageData(0, 0, 1, 1).data];
      },
    ],
    keyframes: [
      () => [{ opacity: 0 }, { opacity: 1 }],
      (value) => document.body.animate(value, 1).effect.getKeyframes().length,
    ],
    "a channel's message": [
      data,
      (value) =>
        new Promise((resolve) => {
          const { port1, port2 } = new MessageChannel();
          port2.onmessage = (event) => resolve(event.data);
          port1.postMessage(value);
        }),
    ],
    JSON: [data, (value) => JSON.stringify(value)],
    "a response's JSON": [data, (value) => Response.json(value).text()],
  };
};

/** In Firefox these fail for a content script's own values too. */
const BROKEN_IN_FIREFOX = [
  "a stream's chunk",
  "a decoded stream",
  "a written chunk",
  "pixels",
  "a stored field from a getter",
];

for (const name of ["sync", "bare"]) {
  test(`the page's value serves as the script's own, ${name === "bare" ? "with no" : "with an"} agent`, async ({
    visit,
    browserName,
  }) => {
    const tab = await visit(() => {}, { name });
    const skipped = browserName === "firefox" ? BROKEN_IN_FIREFOX : [];
    const expected = await tab.content.evaluate(
      async ({ cases, name, skipped }) => {
        const outcomeOf = async (use, value) => JSON.stringify(await use(value));
        const all = cases();
        const own = {};
        for (const [key, [make, use]] of Object.entries(all))
          if (!skipped.includes(key)) own[key] = await outcomeOf(use, make());
        (name === "bare" ? bare : content).expose("use", (key, value) =>
          outcomeOf(all[key][1], value).catch(String),
        );
        return own;
      },
      { cases, name, skipped },
    );
    const seen = await tab.evaluate(
      async ({ cases, keys }) => {
        const outcomes = {};
        for (const key of keys) outcomes[key] = await local.use(key, cases()[key][0]());
        return outcomes;
      },
      { cases, keys: Object.keys(expected) },
    );
    expect(seen).toEqual(expected);
  });
}
