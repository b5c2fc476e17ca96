import { expect, test } from "vitest";
import { CHUNK, Chunker } from "../../page-sdk/port/chunks.js";
import { readBatch, Transport } from "./transport.js";
import { checkNode } from "./values/nodes.js";
import { Outbox } from "./outbox.js";

function openTransport(maxBytes = 100) {
  const heard = [];
  const fault = ({ code }) => heard.push(code);
  const batch = (given) => {
    try {
      heard.push(readBatch(given, maxBytes));
    } catch (error) {
      fault(error);
    }
  };
  const receiver = { batch, fault };
  return { heard, transport: new Transport(() => {}, receiver, maxBytes) };
}

const shared = new Uint8Array(1);

test.each([
  ["a number", 1, "NOT_CLONEABLE"],
  ["no text", [1, {}], "NOT_CLONEABLE"],
  ["no attachments", ["[]", null], "NOT_CLONEABLE"],
  ["a sparse list of attachments", ["[]", Array(2 ** 32 - 1)], "NOT_CLONEABLE"],
  ["an attachment that is no bytes", ["[]", { 1: {} }], "NOT_CLONEABLE"],
  ["one buffer twice", ["[]", { 1: shared, 2: shared }], "NOT_CLONEABLE"],
  ["a small view of a large buffer", ["[]", { 1: new Uint8Array(99).subarray(0, 1) }], "LIMIT"],
  ["a large Blob", ["[]", { 1: new Blob(["x".repeat(99)]) }], "LIMIT"],
  ["a text that is no list", "{}", "NOT_CLONEABLE"],
])("the lane drops a packet with %s, and takes the next", (_, packet, code) => {
  const { heard, transport } = openTransport();
  transport.receiveFromRelay(">");
  transport.receiveFromLane(packet);
  transport.receiveFromLane("[1]");
  expect(heard).toEqual([code, [1]]);
});

test("the lane's packets wait for the relay's last", () => {
  const { heard, transport } = openTransport();
  transport.receiveFromLane("[2]");
  transport.receiveFromRelay("[1]");
  transport.receiveFromRelay(">");
  transport.receiveFromLane("[3]");
  expect(heard).toEqual([[1], [2], [3]]);
});

test("only so much waits, however small the packets", () => {
  const { transport } = openTransport();
  const flooded = [1, 2, 3, 4].map(() => (transport.receiveFromLane(""), transport.isFlooded));
  expect(flooded).toEqual([false, false, false, true]);
});

test.each([
  [["ref", "length"]],
  [["ref", -1]],
  [["sparse", 2 ** 32, {}]],
  [["sparse", 1, { length: 5 }]],
  [["error", false, "Error", "", { stack: "forged" }]],
  [["error", false, {}, "", {}]],
  [["regexp", ["a"], ""]],
  [["bytes", "Uint8Array", {}]],
  [["blob", "AAAA", ""]],
])("%j is no value", (node) => {
  expect(() => checkNode(node)).toThrow("Malformed value");
});

test("no chunk reaches Chromium's 64 MiB, even if each character is escaped in six", () => {
  const lengths = [];
  new Chunker((chunk) => lengths.push(chunk.length)).send(`["${"x".repeat(12 * 2 ** 20)}"]`);
  expect(lengths.length).toBeGreaterThan(1);
  expect(Math.max(...lengths) * 6).toBeLessThan(64 * 2 ** 20);
});

test("small attachments share a chunk", () => {
  const chunks = [];
  new Chunker((chunk) => chunks.push(chunk)).send(["[]", { 1: new Uint8Array(0), 2: new Uint8Array([65]) }]);
  expect(chunks).toEqual(["#1:#2:QQ==", "[]"]);
});

test.each([
  ["#1:#2:", "LIMIT"],
  ["#1:#1:", "NOT_CLONEABLE"],
  ["#1", "NOT_CLONEABLE"],
])("the chunk %s fails its batch, and not the next", (chunk, code) => {
  const { heard, transport } = openTransport();
  for (const each of [chunk, "[]", "[1]"]) transport.receiveFromRelay(each);
  expect(heard).toEqual([code, [1]]);
});

test("a Blob that waits counts as a reference, and keeps no name", () => {
  const kept = [];
  const transport = new Transport(
    () => {},
    { batch: ({ attachments }) => kept.push(attachments.get(1)) },
    1000,
  );
  for (let count = 0; count < 5; count++)
    transport.receiveFromLane(["[]", { 1: new File(["x".repeat(900)], "name", { type: "a/b" }) }]);
  expect(transport.isFlooded).toBe(false);
  transport.receiveFromRelay(">");
  expect(kept.map(({ size, name, type }) => [size, name, type])).toEqual(Array(5).fill([900, undefined, ""]));
});

test("large results leave in separate packets", () => {
  const packets = [];
  const outbox = new Outbox({ send: (packet) => packets.push(Object.keys(packet[1])) });
  outbox.hold();
  for (const id of [1, 2, 3]) outbox.send("[]", [{ id, data: new Uint8Array(0), size: CHUNK / 2 }]);
  outbox.letGo(false);
  expect(packets).toEqual([["1", "2"], ["3"]]);
});
