import { expect, test, vi } from "vitest";
import { Membrane } from "../membrane/membrane.js";
import { serveRequests } from "./rights.js";

const origin = "https://a.test";
const policyOf = (...rules) => ({ version: 1, rules: rules.map((rule) => ({ origins: [origin], ...rule })) });
const RULES = [
  { path: "notes.*", allow: ["call"] },
  { path: "notes.share", ask: ["call"] },
  { path: "notes.erase", deny: ["call"] },
];

function hostWith(handler?) {
  const membrane = new Membrane(policyOf(...RULES));
  serveRequests(membrane, handler);
  const from = {
    caller: { origin },
    get root() {
      return membrane.policy.root({ origin, framed: false });
    },
  };
  return {
    membrane,
    request: (...paths) =>
      membrane.onRequest(
        from,
        paths.map((path) => ({ path, actions: ["call"] })),
      ),
  };
}

test.each([
  [["notes.add"], true, true],
  [["notes.*"], true, true],
  [["notes.share"], false, true],
  [["notes.**"], false, false],
  [["notes.add", "files.read"], false, false],
  [["notes.add", "notes.erase"], false, false],
])("%j gives %s with no handler, and %s with one that only says yes", async (paths, alone, agreed) => {
  expect([await hostWith().request(...paths), await hostWith(() => true).request(...paths)]).toEqual([
    alone,
    agreed,
  ]);
});

test("the rules are judged again after the answer", async () => {
  const { membrane, request } = hostWith(async () => {
    membrane.setPolicy(policyOf({ path: "files.read", allow: ["call"] }));
    return true;
  });
  expect([await request("notes.share"), await request("files.read")]).toEqual([false, true]);
});

test("a denied request never reaches the handler, and only true consents", async () => {
  const handler = vi.fn(() => "yes");
  const { request } = hostWith(handler);
  expect(await request("notes.erase")).toBe(false);
  expect(handler).not.toHaveBeenCalled();
  expect(await request("notes.share")).toBe(false);

  const logged = vi.spyOn(console, "error").mockImplementation(() => {});
  expect(await hostWith(() => Promise.reject(new Error("broken"))).request("notes.share")).toBe(false);
  expect(logged).toHaveBeenCalledOnce();
  logged.mockRestore();
});
