// What the table says of one member of chrome.*. docs/chrome.md explains the columns.

export const RISKS = ["low", "medium", "high", "dangerous"] as const;

export type Risk = (typeof RISKS)[number];

export type Browser = "chromium" | "firefox";

export type Shape =
  | "namespace"
  /** A constant or an enumeration. */
  | "value"
  /** An object with `get`, `set` and `clear`. */
  | "setting"
  | "promise"
  | "synchronous"
  /** Returns at once, and reports a failure only to its callback, in `lastError`. */
  | "callback"
  | "requiredCallback"
  | "constructor"
  | "port"
  | "event"
  /** An event that takes rules in place of listeners. */
  | "rules";

/** What tells the incognito side from the normal one. `side` is an `incognito` flag. */
export type SideKind = "tab" | "window" | "group" | "split" | "download" | "store" | "side";

export type AddressKind =
  /** The browser opens or keeps it. */
  | "address"
  /** The browser only looks it up, so any scheme will do. */
  | "lookup"
  /** The browser would fetch it. */
  | "image"
  /** An image, or a file of the extension. */
  | "icon";

/** `code` is a function to inject. `data` only looks like one of the others, and is left alone. */
export type ArgumentKind = SideKind | AddressKind | "code" | "data";

/** By place: keys joined by dots, where `*` is any key. The first is an argument's index. */
export type Places<Kind> = Readonly<Record<string, Kind>>;

/** The columns that serving a call takes. */
export interface Call {
  readonly shape?: Shape;
  readonly args?: Places<ArgumentKind>;
  /** In an event's arguments, or in a result (each item of a list) as argument 0. */
  readonly gives?: Places<SideKind | "data">;
  /** Without an id at this place, it acts on the focused window. "" if it takes no id. */
  readonly focus?: string;
  /** Where an optional id comes before another number: how many arguments the call has without it. */
  readonly required?: number;
  /** The field of the first argument that picks a side, and that the browser would fill in. */
  readonly defaults?: "windowId" | "incognito";
  /** Why no page can use it. */
  readonly barred?: string;
}

export interface Row extends Call {
  readonly risk: Risk;
  /** For the prompt, after "SITE wants to". Empty until the row is reviewed. */
  readonly words: string;
  readonly shape: Shape;
  /** Only where it differs. */
  readonly firefoxShape?: Shape;
  /**
   * For each browser that has it, all that the manifest must hold: permissions, `<all_urls>`,
   * `manifest:KEY`, or `only:WHERE` for what no manifest can give. `a|b` is either.
   */
  readonly needs: { readonly [Name in Browser]?: readonly string[] };
  /** Without this permission it works, but leaves out each tab's address and title. */
  readonly fuller?: "tabs";
  /** Fields of the first argument that no wildcard allows, and the words for a rule that does. */
  readonly spelled?: { readonly fields: readonly string[]; readonly words: string };
  /** Other keys under which it gives the address that `url` does. */
  readonly twins?: readonly string[];
  /** The event's `addListener` takes more than a listener. */
  readonly filters?: true;
  /** The browser lets the event's listener answer. */
  readonly responder?: true;
}
