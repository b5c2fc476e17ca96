// Who calls whom in each way of the contract suite, other than a page through its relay.

/** Whether the caller is judged as "self". */
export const isSelf = (way) => ["self", "document", "tab"].includes(way);

/** Opens the page or content script that has the hosts, and gives it with the `target` that leads there. */
export async function openHostRealm(way, { open, extension, server, background }) {
  const url = way === "tab" ? server.page({ host: "host.localhost" }) : extension.url("part.html");
  const tab = await open(url, { kept: true });
  const { evaluate } = way === "tab" ? tab.content : tab;
  await evaluate(() => void prepareHosts()("elsewhere", {}));
  const tabId = await background.evaluate(
    async (url) => (await api.tabs.query({})).find((one) => one.url === url).id,
    url,
  );
  return { ...tab, evaluate, target: way === "tab" ? { tabId } : {} };
}

/** A tab whose `evaluate` runs where the caller is. `url` is a web page with part.ts. */
export async function openCaller(way, url, { open, extension, target, browserName }) {
  const tab = await open(isSelf(way) ? extension.url("part.html") : url);
  const { evaluate } = way === "content" ? tab.content : tab;
  const to = way === "external" ? { extensionId: extension.id } : (target ?? {});
  await evaluate((to) => void (globalThis.target = to), to);
  // Firefox shows a test nothing of what an extension logs in a tab.
  return { ...tab, evaluate, ...(browserName === "firefox" && { console: () => evaluate(() => warnings) }) };
}
