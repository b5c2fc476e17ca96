import { expect, test, vi } from "vitest";
import { Hold } from "./hold.js";

vi.stubGlobal("chrome", { runtime: {} });

function held(hold, origin) {
  const far = { disconnect: vi.fn(), heard: [], ended: vi.fn() };
  const port = hold.over(
    {
      disconnect: far.disconnect,
      onMessage: { addListener: (listener) => (far.send = listener) },
      onDisconnect: { addListener: (listener) => (far.leave = listener) },
    },
    origin,
  );
  port.onMessage.addListener((message) => far.heard.push(message));
  port.onDisconnect.addListener(far.ended);
  return far;
}

test("messages wait, arrive in order, and come before their port's end", async () => {
  const until = Promise.resolve();
  const hold = new Hold(until);
  const [stays, leaves] = [held(hold, "a"), held(hold, "a")];
  for (const far of [stays, leaves]) ["1", "2"].forEach(far.send);
  leaves.leave();
  expect(stays.heard).toEqual([]);
  expect(leaves.ended).not.toHaveBeenCalled();
  await until;
  stays.send("3");
  expect([stays.heard, leaves.heard]).toEqual([
    ["1", "2", "3"],
    ["1", "2"],
  ]);
  expect(leaves.ended).toHaveBeenCalledOnce();
});

test.each([
  ["text", "x".repeat(6000)],
  ["bytes", ["[]", { 1: new Uint8Array(6000) }]],
])("an origin that sends too much %s loses its port, and no other does", async (_, message) => {
  const until = Promise.resolve();
  const hold = new Hold(until, 10_000);
  const ports = [held(hold, "a"), held(hold, "a"), held(hold, "b")];
  for (const far of ports) far.send(message);
  await until;
  expect(ports[2].heard).toEqual([message]);
  const outcomes = ports.map(({ heard, disconnect, ended }) => [
    heard.length,
    disconnect.mock.calls.length,
    ended.mock.calls.length,
  ]);
  expect(outcomes).toEqual([
    [1, 0, 0],
    [0, 1, 1],
    [1, 0, 0],
  ]);
});
