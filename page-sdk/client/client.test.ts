import assert from "node:assert";
import { expect as playwrightExpect } from "@playwright/test";
import { expect, test } from "vitest";
import { DEFAULT_LIMITS } from "../wire/limits.js";
import { CallPromise } from "./call-promise.js";
import { startClient } from "./client.js";

/** A client on a transport of its own, whose host answers each request with what `answer` gives. */
function clientOf(answer) {
  const sent = [];
  const openTransport = (events) => {
    const post = (text) => {
      const requests = JSON.parse(text);
      sent.push(...requests);
      const answers = requests.map((request) => ["return", request[1], answer(request)]);
      queueMicrotask(() => events.batch(JSON.stringify(answers)));
    };
    queueMicrotask(() => events.up(DEFAULT_LIMITS, post, 0));
    return { need() {}, close() {} };
  };
  return { sent, ...startClient(openTransport, { callPromise: CallPromise }) };
}

test("a test runner takes a call for a promise", async () => {
  const { remote, sent } = clientOf(() => 5);
  await expect(remote.o.five()).resolves.toBe(5);
  await playwrightExpect(remote.o.five()).resolves.toBe(5);
  await assert.doesNotReject(remote.o.five());
  expect(sent).toHaveLength(3);
});

test("two handles are not deep-equal, and comparing them sends nothing", async () => {
  let lastHandle = 0;
  const { remote, sent } = clientOf(() => ["handle", ++lastHandle]);
  const [first, second] = await Promise.all([remote.o.open(), remote.o.open()]);
  for (const check of [expect, playwrightExpect]) {
    check({ note: first }).toEqual({ note: first });
    check({ note: first }).not.toEqual({ note: second });
    check(first).not.toEqual({});
    check({}).not.toEqual(first);
    expect(() => check([first]).toStrictEqual([second])).toThrow(/Handle|expected/i);
  }
  assert.notDeepStrictEqual(first, second);
  await remote.o.open();
  expect(sent.map(([, , , path]) => path.join("."))).toEqual(Array(3).fill("o.open"));
});
