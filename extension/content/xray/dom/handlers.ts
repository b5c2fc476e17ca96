// In Firefox a target has one `onclick`, which the page and the content script share. Chromium keeps one for each
// world, so `document.oncontextmenu = null` would quietly leave the page's in place.
import { isObject } from "../../../../page-sdk/wire/builtins.js";
import { pageTargets } from "../../local/incoming.js";
import type { PageLink } from "../../local/page-value.js";
import { wrapperOf, type XrayView } from "../contract.js";
import type { Member } from "./interfaces.js";
import { runOriginal } from "./originals.js";

let sharedIn: XrayView | undefined;

export const isHandler = ({ key, part }: Member): boolean =>
  part !== "value" && typeof key === "string" && /^on[a-z]+$/.test(key);

export function shareHandlers(view: XrayView): void {
  sharedIn = view;
}

/** The content script's own sockets and requests have no handler of the page, and must stay out of its world. */
const pageCanReach = (target: object): boolean =>
  target === window || pageTargets.has(target) || target instanceof Node;

const agentFor = (target: unknown): PageLink | undefined =>
  sharedIn && !sharedIn.nuked && isObject(target) && pageCanReach(target) ? sharedIn.owner.agent : undefined;

/** Gets or sets a handler as if the worlds had one between them. `runOwn` runs this world's accessor. */
export function useHandler(
  member: Member,
  target: object,
  handler: unknown,
  runOwn: (...args: unknown[]) => unknown,
): unknown {
  const [view, agent] = [sharedIn, agentFor(target)];
  if (!view || !agent) return runOwn(handler);
  if (member.part === "get") return runOwn() ?? view.wrap(runOriginal(agent.ofTarget(target), member), false);
  // A handler of the page goes back there, where the page can read and replace it.
  const isPages = wrapperOf(handler)?.page.link === agent;
  runOwn(isPages ? null : handler);
  return runOriginal(agent.ofTarget(target), member, [isPages ? handler : null], view.exportsTo(agent));
}

const LISTENER_OPTIONS = ["capture", "once", "passive", "signal"];

/**
 * Adds or removes a listener of the page in the page's world, where the page's own `removeEventListener` finds it.
 * False for any other listener.
 */
export function listenInPage(member: Member, target: object, [type, listener, given]: unknown[]): boolean {
  const link = wrapperOf(listener)?.page.link;
  if (!sharedIn || !link || link !== agentFor(target)) return false;
  const options = isObject(given)
    ? Object.fromEntries(
        LISTENER_OPTIONS.map((key) => {
          const value: unknown = given[key as never];
          return [key, key === "signal" || value === undefined ? value : !!value];
        }),
      )
    : !!given;
  const passage = { ...sharedIn.exportsTo(link), copies: true };
  runOriginal(link.ofTarget(target), member, [String(type), listener, options], passage);
  return true;
}
