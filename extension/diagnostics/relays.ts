// Mistakes that a relay can see. It carries this file, so it is small.
import { say } from "./say.js";

/** On the global, since an extension's content scripts may be several bundles. No page can see that global. */
const relays = (): Map<string, boolean> =>
  ((globalThis as Record<symbol, Map<string, boolean> | undefined>)[Symbol.for("cowbridge.relays")] ??=
    new Map());

/** A page chooses the name, and with it could forge a line, or reorder one. */
const quoted = (name: string): string => `"${name.slice(0, 80).replace(/[^ !#-~]/g, "?")}"`;

/** `servesLocal` is true for `startContent`. */
export function noteRelay(name: string, servesLocal: boolean): void {
  if (relays().get(name) === !servesLocal) {
    say(
      `startRelay and startContent both run as "${name}", so a page may miss what this script exposes. Keep only startContent. A plugin takes relay: false.`,
    );
  }
  relays().set(name, servesLocal);
}

export function noteOtherName(asked = ""): void {
  if (relays().has(asked)) return;
  const names = [...relays().keys()].map(quoted).join(" or ");
  say(
    `This page asks for ${quoted(asked)}, but the content script's name is ${names}. If the page means this extension, use one name in both.`,
  );
}

export function noteNoHost(name: string, servesLocal: boolean): void {
  const local = servesLocal ? `No rule of startContent names ${window.origin}. ` : "";
  say(
    `${local}No host named "${name}" answered. Call createHost({ name: "${name}" }) at the top level of the background, and look in its console for an error.`,
  );
}
