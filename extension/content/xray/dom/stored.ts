// The agent stores a twin under a token: a node that lives as long as this world's object. A reference over the link
// would keep both alive for ever, and count against the limits.
import { type PageLink, PageValue } from "../../local/page-value.js";

const tokens = new WeakMap<object, Node>();

/** `tool` finds the twin of `own`, or is given it. */
export function storeTwin(agent: PageLink, own: object, tool: string, twin?: PageValue): void {
  const token = new Text();
  agent.run(tool, token, twin);
  tokens.set(own, token);
}

export const isStored = (own: object): boolean => tokens.has(own);

export function storedTwin(agent: PageLink, own: object): PageValue | undefined {
  const twin = isStored(own) && agent.run("stored", tokens.get(own));
  return twin instanceof PageValue ? twin : undefined;
}
