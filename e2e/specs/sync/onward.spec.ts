// A content script sends the page's values on to the rest of its extension.
import { expect, test } from "./support/index.js";

const makeValues = () => {
  const form = new FormData();
  form.append("a", "1");
  const shared = { n: 1 };
  return {
    data: { list: [1, [2]], shared, again: shared },
    bytes: Uint8Array.of(1, 2, 3).subarray(1),
    floats: Float32Array.of(0.5),
    buffer: Uint8Array.of(4).buffer,
    view: new DataView(Uint8Array.of(5, 6).buffer, 1),
    date: new Date(5),
    pattern: /a/g,
    map: new Map([["k", [1]]]),
    set: new Set([new Date(1)]),
    error: new RangeError("bad"),
    failure: new DOMException("gone", "AbortError"),
    blob: new Blob(["abc"], { type: "text/plain" }),
    file: new File(["abcd"], "a.txt"),
    url: new URL("https://a.example/b"),
    headers: new Headers({ a: "1" }),
    params: new URLSearchParams("a=1"),
    form,
    nested: { parts: [Uint8Array.of(7), new Date(2)] },
  };
};

function show(root) {
  const visit = (value) => {
    if (Object(value) !== value) return value;
    const kind = Object.prototype.toString.call(value).slice(8, -1);
    if (kind === "Object" || kind === "Array")
      return [kind, Object.entries(value).map(([key, part]) => [key, visit(part)])];
    if (kind === "ArrayBuffer") return [kind, ...new Uint8Array(value)];
    if (kind === "DataView") return [kind, value.byteLength, value.getUint8(0)];
    if (value instanceof Blob) return [kind, value.size, value.type, value.name ?? ""];
    if (kind === "Date") return [kind, value.getTime()];
    return [kind, Symbol.iterator in value ? Array.from(value, visit) : `${value}`];
  };
  return JSON.stringify(visit(root));
}

for (const wrapper of ["an Xray", "a waiver"]) {
  test(`${wrapper} reaches the background as the data that it shows`, async ({
    open,
    pageUrl,
    background,
  }) => {
    const tab = await open(pageUrl());
    const expected = await tab.evaluate(
      ({ makeValues, show }) => {
        globalThis.values = makeValues();
        return Object.fromEntries(Object.entries(values).map(([name, value]) => [name, show(value)]));
      },
      { makeValues, show },
    );
    await background.evaluate(
      ({ show }) =>
        host.expose(
          "show",
          withCaller((caller, value) => ((globalThis.tabId = caller.tabId), show(value))),
        ),
      { show },
    );
    const asArguments = await tab.content.evaluate(async (wrapper) => {
      const { values } = content.window.wrappedJSObject;
      globalThis.take = (name) => (wrapper === "a waiver" ? values[name] : content.unwaive(values[name]));
      content.setPolicy({ version: 1, rules: [{ origins: ["self"], path: "take", allow: ["call"] }] });
      content.expose("take", take);
      const client = createClient({ name: "other" });
      const seen = {};
      for (const name of Object.keys(values)) seen[name] = await client.remote.show(take(name)).catch(String);
      client.close();
      return seen;
    }, wrapper);
    expect.soft(asArguments).toEqual(expected);

    const asResults = await background.evaluate(
      async ({ names, show }) => {
        const client = createClient({ name: "sync", tabId });
        const seen = {};
        for (const name of names) seen[name] = await client.remote.take(name).then(show, String);
        client.close();
        return seen;
      },
      { names: Object.keys(expected), show },
    );
    expect(asResults).toEqual(expected);
  });
}

test("a bridge.local method can pass its arguments on, with no agent", async ({ visit, background }) => {
  await background.evaluate(({ show }) => host.expose("show", show), { show });
  const tab = await visit(
    () => {
      const client = createClient({ name: "other" });
      bare.expose("forward", (value) => client.remote.show(value));
    },
    { name: "bare" },
  );
  const [seen, expected] = await tab.evaluate(
    async ({ makeValues, show }) => {
      const values = Object.values(makeValues());
      return [await Promise.all(values.map((value) => local.forward(value).catch(String))), values.map(show)];
    },
    { makeValues, show },
  );
  expect(seen).toEqual(expected);
});

test("the Xray of a DOMException has an error's text", async ({ open, pageUrl }) => {
  const tab = await open(pageUrl());
  await tab.evaluate(() => void (globalThis.gone = new DOMException("gone", "AbortError")));
  const text = await tab.content.evaluate(() => String(content.unwaive(content.window.wrappedJSObject.gone)));
  expect(text).toBe("AbortError: gone");
});
