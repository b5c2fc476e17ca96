// Small programs where features meet.
import { ACTIONS, SITES } from "./generate.js";
import { LATEST } from "./run.js";
import { LINKS, NAMES } from "./world.js";

const origins = SITES.map(({ origin }) => origin);
const rule = (path, rest) => ({ origins, words: path.split(" "), allow: [], ask: [], deny: [], ...rest });
const policyOf = (...rules) => [rule("o **", { allow: ACTIONS, frames: true }), ...rules];
const plan = NAMES.map(() => ({ links: LINKS.map(() => "o"), unlisted: [], ownSign: false }));
const get = (path) => ({ page: 0, type: "get", path: path.split(" ") });
const call = (path, args, rest) => ({
  page: 0,
  type: "call",
  path: path.split(" ").filter(Boolean),
  args,
  ...rest,
});
const callback = { callback: 0 };
const topics = (...names) => rule("o watch", { allow: ["call"], args: [{ enum: names }, true] });
const omit = rule("o b **", { allow: ACTIONS, omit: ["secret"] });
const emit = { type: "emit" };
const sample = (rules, ...steps) => ({ plan, policy: policyOf(...rules), steps });

/** For each, a run, and what its last step must not give. */
export const SAMPLES = {
  "a frame escapes a question and a schema": [
    sample(
      [rule("o sign", { ask: ["call"] }), topics("public")],
      call("o sign", [], { page: 2 }),
      call("o watch", ["private"], { page: 2 }),
    ),
    /ran/,
  ],
  "consent names the lender of a method": [
    sample([rule("o * sign", { ask: ["call"] })], get("o b"), call("o a sign", [], { self: LATEST })),
    /asked .* o\.a\.sign|ran/,
  ],
  "a returned method acts on a denied object": [
    sample(
      [rule("o b **", { deny: ["call"] })],
      get("o b"),
      call("o method", []),
      call("", [], { callee: LATEST, self: LATEST }),
    ),
    /ran/,
  ],
  "a second use lifts an omit": [
    sample(
      [omit],
      get("o b"),
      call("o a watch", [callback], { self: LATEST }),
      call("o a watch", [callback]),
      emit,
    ),
    /of b/,
  ],
  "a denied use of a shared callback goes on": [
    sample(
      [omit],
      call("o a watch", [callback]),
      call("o b watch", [callback]),
      { type: "setPolicy", policy: policyOf(rule("o b watch", { deny: ["call"] })) },
      emit,
    ),
    /callback/,
  ],
  "a subscription outlasts its schema": [
    sample(
      [topics("public", "private")],
      call("o watch", ["private", callback]),
      call("o watch", ["public", callback]),
      { type: "setPolicy", policy: policyOf(topics("public")) },
      emit,
    ),
    /callback/,
  ],
  "a second subscription rests on the arguments of the first": [
    sample(
      [topics("public", "private")],
      call("o watch", ["public", callback]),
      call("o watch", ["private", callback]),
      { type: "setPolicy", policy: policyOf(topics("public")) },
      emit,
    ),
    /callback/,
  ],
  "a function that comes back lends its rights to another `this`": [
    sample(
      [],
      get("o method"),
      get("o sign"),
      get("o a sign"),
      call("o sign", [{ wrapper: LATEST }]),
      get("o b sign"),
      call("o sign", [{ wrapper: LATEST }]),
      call("o method", []),
      { type: "setPolicy", policy: policyOf(rule("o b sign", { deny: ["call"] })) },
      call("", [], { callee: LATEST }),
    ),
    /ran b/,
  ],
  "one origin changes what another is given": [
    sample([], get("o settings"), call("o sign", [{ wrapper: LATEST }]), call("o config", [], { page: 1 })),
    /result 2 is object/,
  ],
};
