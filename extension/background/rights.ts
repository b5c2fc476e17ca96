// `bridge.request`: a page asks for rights ahead of using them.
import { BridgeError } from "../../page-sdk/wire/errors.js";
import type { Right } from "../../page-sdk/wire/messages.js";
import type { Caller } from "../gate/parts/caller.js";
import type { Membrane } from "../membrane/membrane.js";
import { SOME_KEY } from "../policy/dangerous.js";
import { ACTIONS } from "../policy/normalise.js";
import { ANY_KEY, ANY_STEPS, parsePattern, patternText } from "../policy/path.js";
import { isRecord, oneOf } from "../policy/problem.js";
import { type Action, CALL, type Cursor, type Verdict } from "../policy/types.js";

/** Only `true` consents. */
export type RequestHandler = (request: {
  caller: Caller;
  rights: readonly Right[];
}) => boolean | Promise<boolean>;

/** More than a person would read in one prompt. */
export const MOST_RIGHTS = 20;
const LONGEST_PATH = 200;

const strictness = ({ effect, explicit }: Verdict): number =>
  effect === "deny" ? (explicit ? 3 : 2) : effect === "ask" ? 1 : 0;

/** What the rules say of a path that may have wildcards: the strictest verdict over samples of it. */
export function verdictOn(root: Cursor, path: string, action: Action): Verdict {
  let cursors = new Set([root]);
  for (const segment of parsePattern(path)) {
    cursors = new Set(
      [...cursors]
        .flatMap((cursor) => {
          if (segment !== ANY_KEY && segment !== ANY_STEPS) return [cursor.step(segment)];
          const below = cursor.step(SOME_KEY);
          return segment === ANY_KEY ? [below] : [cursor, below, below.step(SOME_KEY)];
        })
        .slice(0, 64),
    );
  }
  return [...cursors]
    .map((cursor) => cursor.decide(action))
    .reduce((a, b) => (strictness(b) > strictness(a) ? b : a));
}

function readRight(value: unknown): Right {
  const { path, actions } = isRecord(value) ? value : ({} as Record<string, unknown>);
  if (typeof path !== "string" || path.length > LONGEST_PATH)
    throw new Error(`each needs a path of at most ${LONGEST_PATH} characters`);
  if (!Array.isArray(actions) || actions.length === 0 || actions.length > ACTIONS.length)
    throw new Error(`each needs a list of actions, such as ["call"]`);
  const segments = parsePattern(path);
  if (segments.length === 0 || segments[0] === CALL) throw new Error("a path starts with a root's name");
  const known = Array.from(actions, (action: unknown) => oneOf(action, ACTIONS, "action", []));
  return { path: patternText(segments), actions: [...new Set(known)] };
}

function readRights(value: unknown): Right[] {
  try {
    if (!Array.isArray(value) || value.length > MOST_RIGHTS)
      throw new Error(`it takes a list of at most ${MOST_RIGHTS}`);
    return Array.from(value, readRight);
  } catch (error) {
    throw new BridgeError("BAD_POLICY", `Bad request([{ path, actions }]): ${(error as Error).message}`);
  }
}

export function serveRequests(membrane: Membrane, handler: RequestHandler | undefined): void {
  membrane.onRequest = async (from, value) => {
    const rights = readRights(value);
    const { caller } = from;
    const verdicts = () =>
      rights.flatMap(({ path, actions }) =>
        actions.map((action) => ({ path, action, ...verdictOn(from.root, path, action) })),
      );

    const denied = verdicts().some(({ effect, explicit }) => effect === "deny" && explicit);
    let consented = false;
    if (handler && !denied) {
      try {
        consented = (await handler({ caller, rights })) === true;
      } catch (error) {
        console.error("cowbridge: the onRequest handler failed, which denies", error);
      }
    }
    // Judged again, since the policy may have changed while the user thought.
    const unmet = verdicts().filter(({ effect }) => effect === "deny" || (effect === "ask" && !consented));
    for (const { path, action, reason } of unmet) {
      membrane.report({
        origin: caller.origin,
        ...(caller.from && { from: caller.from }),
        path,
        action,
        allowed: false,
        reason: `${reason}, and its request was refused`,
      });
    }
    return unmet.length === 0 && (consented || !handler);
  };
}
