// Which of this world's event targets are the page's too. The others must stay out of the page's world.
import { pageTargets } from "../../local/incoming.js";

/** Whether the page has `target`, or can find it in its document. */
export function pageHas(target: object): boolean {
  if (target === window || target === globalThis["navigation" as never] || pageTargets.has(target))
    return true;
  if (!(target instanceof Node)) return false;
  const root = target.getRootNode();
  if (root === document || pageTargets.has(root)) return true;
  return root instanceof ShadowRoot && root.mode === "open" && pageHas(root.host);
}

/** A node may be added to the document at any time. The content script's own sockets and requests never are. */
export const pageCanReach = (target: object): boolean => target instanceof Node || pageHas(target);
