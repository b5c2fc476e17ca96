import fc from "fast-check";
import { expect, test } from "vitest";
import { decode } from "../../../page-sdk/wire/decode.js";
import { encode } from "../../../page-sdk/wire/encode.js";
import { CHUNK, Chunker } from "../../../page-sdk/port/chunks.js";
import { Place } from "../../membrane/place.js";
import { readBatch, Transport } from "../transport.js";
import { likeWriter } from "./likes.js";
import { checkNode } from "./nodes.js";

const SETTINGS = { seed: 20_261_220, numRuns: 400 };

/** Sends a value through the encoder, the relay's chunks or the lane, a host's transport and the decoder. */
function cross(value, { lane = false, depth = 100, place = undefined } = {}) {
  return new Promise((resolve, reject) => {
    const batch = (given) =>
      resolve({
        value: decode(
          readBatch(given, Infinity)[0],
          reject,
          (id) => given.attachments.get(id),
          (part, make) => (checkNode(part), make(part)),
        ),
      });
    const transport = new Transport(() => {}, { batch, fault: reject }, Infinity);
    const { text, attachments } = encode(value, () => undefined, depth, "value", place);
    const packet = [`[${text}]`, Object.fromEntries(attachments.map(({ id, data }) => [id, data]))];
    if (!lane) return new Chunker((chunk) => transport.receiveFromRelay(chunk)).send(packet);
    transport.receiveFromLane(structuredClone(packet));
    transport.receiveFromRelay(">");
  });
}

const anything = fc.anything({
  key: fc.oneof(
    fc.string({ unit: "binary" }),
    fc.constantFrom("__proto__", "0", "toJSON", "length", "stack"),
  ),
  values: [
    fc.double(),
    fc.string({ unit: "binary" }),
    fc.boolean(),
    fc.constantFrom(null, undefined, -0, "\ud800", /[/]\n/dgimsy),
  ],
  withBigInt: true,
  withDate: true,
  withMap: true,
  withSet: true,
  withSparseArray: true,
  withTypedArray: true,
});

/** Text that differs wherever two values do, in their sharing and key order too. */
function describe(value, seen = new Map()) {
  if (typeof value !== "object" || value === null)
    return `${typeof value} ${Object.is(value, -0) ? "-0" : JSON.stringify(String(value))}`;
  if (seen.has(value)) return `#${seen.get(value)}`;
  seen.set(value, seen.size);
  const parts = value instanceof Map || value instanceof Set ? [...value.entries()] : Object.entries(value);
  const own =
    value instanceof Date
      ? value.getTime()
      : value instanceof RegExp
        ? value
        : Array.isArray(value) && value.length;
  return `${Object.getPrototypeOf(value).constructor.name} ${own} {${parts.map((pair) => pair.map((part) => describe(part, seen)))}}`;
}

test.each([false, true])("any value comes back the same (on the lane: %s)", (lane) =>
  fc.assert(
    fc.asyncProperty(anything, async (value) => {
      expect(describe((await cross(value, { lane })).value)).toBe(describe(value));
    }),
    SETTINGS,
  ),
);

test("any graph keeps its cycles and shared references", () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(fc.nat(4), { minLength: 1 }),
      fc.array(fc.tuple(fc.nat(), fc.nat())),
      async (kinds, edges) => {
        const nodes = kinds.map((kind) => [{}, [], new Map(), new Set(), new Date(0)][kind]);
        edges.forEach(([from, to], index) => {
          const [source, target] = [nodes[from % nodes.length], nodes[to % nodes.length]];
          if (source instanceof Map) source.set(target, source);
          else if (source instanceof Set) source.add(target);
          else if (!(source instanceof Date)) source[index] = target;
        });
        expect(describe((await cross(nodes)).value)).toBe(describe(nodes));
      },
    ),
    SETTINGS,
  ));

test.each([0, 1, 6145, CHUNK, CHUNK + 1])("%i bytes cross whole", async (length) => {
  const bytes = new Uint8Array(length).fill(7);
  if (length) bytes[length - 1] = 9;
  const { value } = await cross([bytes, new Blob([bytes])]);
  expect([
    Buffer.compare(value[0], bytes),
    Buffer.compare(new Uint8Array(await value[1].arrayBuffer()), bytes),
  ]).toEqual([0, 0]);
});

test("a view carries none of the rest of its buffer", async () => {
  const { value } = await cross(new Uint8Array([1, 2, 3, 4]).subarray(1, 3));
  expect([...new Uint8Array(value.buffer)]).toEqual([2, 3]);
});

test("depth is allowed up to the limit", async () => {
  expect((await cross([[[undefined]]], { depth: 3 })).value).toEqual([[[undefined]]]);
  await expect(cross([[[[]]]], { depth: 3 })).rejects.toMatchObject({ code: "LIMIT" });
});

test("a hidden key's getter never runs", async () => {
  const filter = {
    hidden: false,
    filters: true,
    step: (key) => (key === "secret" ? { hidden: true } : filter),
  };
  const source = {
    shown: 1,
    get secret() {
      throw new Error("It ran");
    },
  };
  expect((await cross([source], { place: new Place(undefined, "", [filter]) })).value).toEqual([
    { shown: 1 },
  ]);
});

test("an AggregateError keeps its errors, and no error its stack", async () => {
  const { value } = await cross(new AggregateError([new RangeError("inner")], "outer"));
  expect([value.name, value.message, value.errors[0] instanceof RangeError]).toEqual([
    "AggregateError",
    "outer",
    true,
  ]);
  expect(encode(new Error("x"), () => undefined, 9, "").text).toBe('["error",false,"Error","x",{}]');
});

/** As a host writes a result, and a page reads it. */
function toPage(value, place = Place.at([], undefined)) {
  const { text, attachments } = encode(value, () => undefined, 100, "value", place, likeWriter());
  const attachment = (id) => attachments.find((one) => one.id === id).data;
  return { text, value: decode(JSON.parse(text), undefined, attachment) };
}

const afterMany = (...items) => [Array.from({ length: 64 }, () => ({})), ...items];

test("a long list names its records' keys once, and comes back the same", () => {
  const key = fc.constantFrom("a", "b", "c", "d", "__proto__", "toJSON", "7");
  const lists = fc
    .array(fc.uniqueArray(key, { minLength: 3 }), { minLength: 1, maxLength: 2 })
    .chain((shapes) => {
      const record = fc.constantFrom(...shapes).chain((keys) => {
        const fields = keys.map((name) => fc.tuple(fc.constant(name), anything));
        return fc.tuple(...fields).map(Object.fromEntries);
      });
      return fc.array(record, { minLength: 2, maxLength: 4 });
    });
  let shortened = 0;
  const property = fc.property(lists, (records) => {
    const sent = afterMany(records, records[1]);
    const { text, value } = toPage(sent);
    if (text.includes('["like",')) shortened++;
    expect(describe(value)).toBe(describe(sent));
  });
  fc.assert(property, { ...SETTINGS, numRuns: 100 });
  expect(shortened).toBeGreaterThan(10);
});

test("a record can be like its own parent, or come from a proxy with its own order of keys", () => {
  const tree = { name: "root", size: 1, child: { name: "leaf", size: 2, child: null } };
  tree.child.child = tree;
  const ordered = () => new Proxy({ 1: "one", a: "A", b: "B" }, { ownKeys: () => ["a", "b", "1"] });
  const { text, value } = toPage(afterMany(tree, ordered(), ordered()));
  expect(text).toContain('["like",');
  expect(value.slice(1)).toEqual([tree, { 1: "one", a: "A", b: "B" }, { 1: "one", a: "A", b: "B" }]);
});

test("a page may not send a record that is like another", () => {
  expect(() => checkNode(["like", 0])).toThrow("Malformed");
});
