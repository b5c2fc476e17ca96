// The page's own functions of the DOM, as the browser made them. Each is looked for when it is first needed.
import { BridgeError, malformed } from "../../../../page-sdk/wire/errors.js";
import { type PageLink, PageValue } from "../../local/page-value.js";
import { type Passage, PLAIN } from "../../local/passage.js";
import { isCrossOrigin } from "../../local/platform.js";
import { type Member, XHTML } from "./interfaces.js";

/** The SDK keeps these classes as they were at load. */
const KEPT_BY_SDK = /^(URL|Blob|File|Event)$/;
const LONGEST_CHAIN = 32;

/** Weakly, so that a link holds nothing of the page once its work is done. */
const found = new WeakMap<PageLink, Map<string, WeakRef<PageValue>>>();

const names = new WeakMap<PageValue, string | undefined>();

/** A proxy or a bound function has no name in its source, so a page cannot pass its own off as the browser's. */
export function nativeNameOf(callee: PageValue): string | undefined {
  if (callee.shape === "function" && !names.has(callee)) {
    const source = `${callee.link.native("Function", callee, "toString") as string}`;
    names.set(callee, /^function (?:[gs]et )?(\w+)\(\) \{\s+\[native code\]\s+\}$/.exec(source)?.[1]);
  }
  return names.get(callee);
}

export const isOriginal = (candidate: unknown, key: Member["key"]): candidate is PageValue =>
  candidate instanceof PageValue &&
  (typeof key === "symbol" ? !!nativeNameOf(candidate) : nativeNameOf(candidate) === key);

const firstSeen = (holder: PageValue, key: Member["key"]): Record<string, unknown> | undefined =>
  holder.link.spread(holder.link.isAgent ? "firstSeen" : "getOwnPropertyDescriptor", holder, key);

function search(self: PageValue, { className, key, part }: Member): unknown {
  if (className === "Window") return firstSeen(self, key)?.[part];
  let holder: unknown = self;
  for (let steps = 0; steps < LONGEST_CHAIN; steps++) {
    holder = self.link.run("getPrototypeOf", holder);
    if (!(holder instanceof PageValue)) break;
    if (firstSeen(holder, Symbol.toStringTag)?.value === className) return firstSeen(holder, key)?.[part];
  }
  return undefined;
}

function remembered(link: PageLink, member: Member, way: string, find: () => unknown): PageValue | undefined {
  let known = found.get(link);
  if (!known) found.set(link, (known = new Map()));
  const name = `${way} ${member.part} ${member.className}.${String(member.key)}`;
  const earlier = known.get(name)?.deref();
  if (earlier) return earlier;
  const candidate = find();
  if (!isOriginal(candidate, member.key)) return undefined;
  known.set(name, new WeakRef(candidate));
  return candidate;
}

/** Undefined if `self` has no such class, or if the page replaced the function before the agent looked. */
export const findOriginal = (self: PageValue, member: Member): PageValue | undefined =>
  remembered(self.link, member, "found", () => search(self, member));

/** An empty frame has every class as the browser made it. */
function borrow(agent: PageLink, { className, key, part }: Member): unknown {
  const host = document.createElementNS(XHTML, "div");
  const frame = document.createElementNS(XHTML, "iframe") as HTMLIFrameElement;
  host.attachShadow({ mode: "closed" }).append(frame);
  document.documentElement.append(host);
  try {
    const { contentWindow } = frame;
    // In a sandbox, the frame has an origin of its own.
    if (!contentWindow || isCrossOrigin(contentWindow)) return undefined;
    return agent.spread("borrow", agent.ofTarget(contentWindow), className, key)?.[part];
  } finally {
    host.remove();
  }
}

export function requireOriginal(self: PageValue, member: Member): PageValue {
  const { link } = self;
  const { className, key } = member;
  const original =
    findOriginal(self, member) ??
    remembered(link, member, "borrowed", () => link.isAgent && borrow(link, member));
  if (original) return original;
  throw new BridgeError(
    "DENIED",
    `The page has replaced ${className}'s ${String(key)}. To run the page's version, use wrappedJSObject`,
  );
}

export function applyInPage(callee: PageValue, self: PageValue, args: unknown[], passage: Passage): unknown {
  return self.link.ask("apply", (draft) => [
    draft.value(callee, PLAIN),
    draft.value(self, PLAIN),
    draft.list(args, passage),
  ]);
}

export function runOriginal(self: PageValue, member: Member, args: unknown[] = [], passage = PLAIN): unknown {
  const { className, key, part } = member;
  if (!self.link.isAgent && part !== "set" && KEPT_BY_SDK.test(className))
    return self.link.native(className, self, key, args, passage);
  return applyInPage(requireOriginal(self, member), self, args, passage);
}

/** Has the agent keep a member that is about to be replaced, so that a hook can still call it. */
export function keepOriginal(holder: PageValue, key: Member["key"]): void {
  if (holder.link.isAgent) holder.link.run("keep", holder, key);
}

/** One of the page's constructors. With no agent it is whatever the page's window has. */
export const pageClass = (link: PageLink, name: string): unknown =>
  link.isAgent ? link.run("standard", name) : link.run("get", link.ofTarget(window), name);

export function constructInPage(link: PageLink, name: string, args: unknown[], passage: Passage): PageValue {
  const PageClass = pageClass(link, name);
  const made = link.ask("construct", (draft) => [draft.value(PageClass, PLAIN), draft.list(args, passage)]);
  return made instanceof PageValue ? made : malformed();
}
