import { setImmediate } from "node:timers/promises";
import { expect, test, vi } from "vitest";
import { Reply } from "./reply.js";

test.each([
  ["a rejection", (reply) => reply.reject("no")],
  // oxlint-disable-next-line no-thenable
  ["a thenable that fails", (reply) => reply.resolve({ then: (_, reject) => reject("no") })],
])("%s is never unhandled, and reaches whoever awaits it", async (_, fail) => {
  const unhandled = vi.fn();
  process.on("unhandledRejection", unhandled);
  const reply = new Reply();
  fail(reply);
  await setImmediate();
  process.off("unhandledRejection", unhandled);
  expect(unhandled).not.toHaveBeenCalled();
  await expect(reply.promise).rejects.toBe("no");
});
