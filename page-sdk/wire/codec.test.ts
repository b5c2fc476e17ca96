import fc from "fast-check";
import { expect, test } from "vitest";
import { decode } from "./decode.js";
import { encode } from "./encode.js";

const SETTINGS = { seed: 20_261_221, numRuns: 200 };

function cross(value) {
  const { text, attachments } = encode(value, () => undefined, 8, "value");
  const resolve = (node) => expect.unreachable(`${node}`);
  return decode(JSON.parse(text), resolve, (id) => attachments.find((one) => one.id === id).data);
}

test("a list of names keeps its order and its repeats, and what follows it its shared references", () => {
  const pairs = fc.array(fc.tuple(fc.constantFrom("a", "b", "__proto__"), fc.stringMatching(/^[!-~]+$/)));
  fc.assert(
    fc.property(pairs, fc.constantFrom(Headers, URLSearchParams, FormData), (entries, List) => {
      const [list, shared] = [new List(), {}];
      for (const [name, value] of entries) list.append(name, value);
      const [copy, first, again, second] = cross([list, shared, list, shared]);
      expect([copy instanceof List, [...copy], again === copy, first === second]).toEqual([
        true,
        [...list],
        true,
        true,
      ]);
    }),
    SETTINGS,
  );
});

test("an error loses just the fields that cannot cross, wherever they lie among shared ones", () => {
  const revoked = Proxy.revocable({}, {});
  revoked.revoke();
  const refused = [Symbol(), new WeakMap(), new Response(), Promise.resolve(), revoked.proxy];
  const good = [{ n: 0 }, [1], new Map([[2, 2]])];
  fc.assert(
    fc.property(fc.array(fc.constantFrom(0, 1, 2, 3, 4, 5, 6, 7)), (picks) => {
      const fields = picks.map((pick, index) => [`k${index}`, [...good, ...refused][pick]]);
      const [error, after] = cross([Object.assign(new Error("kept"), Object.fromEntries(fields)), good]);
      const kept = picks.flatMap((pick, index) => (pick < good.length ? [[`k${index}`, pick]] : []));
      expect(Object.entries(error).map(([key, value]) => [key, after.indexOf(value)])).toEqual(kept);
      expect(after).toEqual(good);
    }),
    SETTINGS,
  );
});

// It must be the first to fill the stack, since an engine compiles a RegExp only at its first uses.
test("a value that is deeper than the stack gives LIMIT, in an error too", () => {
  let deep = {};
  for (let level = 0; level < 100_000; level++) deep = { deep };
  for (const value of [deep, Object.assign(new Error(), { deep })])
    expect(() => encode(value, () => undefined, Infinity, "value")).toThrow(/"depth" limit/);
});

test("a getter that calls itself is not taken for a deep value", () => {
  const endless = {
    get total() {
      return this.total;
    },
  };
  expect(() => cross({ endless })).toThrow(RangeError);
});
