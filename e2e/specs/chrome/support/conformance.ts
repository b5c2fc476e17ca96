// Runs a scenario against one `chrome`: the real one in the background, or the bridge's in a page.
import { SCENARIOS } from "./scenarios.js";

/** What differs from one run to the next, and keeps only its type. */
const VOLATILE =
  /^(?:tabId|windowId|groupId|openerTabId|documentId|contextId|requestId|processId|sessionId|index|guid|usage|availableCapacity|width|height|status|favIconUrl|.*Time|timeStamp|date.*|last[A-Z].*)$/;

function steady(value, key = "") {
  if (VOLATILE.test(key) || (key === "id" && !/^own/.test(value))) return typeof value;
  if (Array.isArray(value)) return value.map((item) => steady(item));
  if (typeof value !== "object" || !value) return value;
  return Object.fromEntries(Object.entries(value).map(([name, field]) => [name, steady(field, name)]));
}

globalThis.runScenario = async (name, api, site) => {
  const outcomes = {};
  const at = (member) => member.split(".").reduce((holder, key) => holder[key], api);
  const removers = [];

  /** Records what `task` gives or throws. A label starts with the member that it is about. */
  async function step(label, task) {
    for (let count = 2, first = label; label in outcomes; count++) label = `${first} #${count}`;
    try {
      const value = await task();
      outcomes[label] = { value: steady(value) };
      return value;
    } catch (error) {
      outcomes[label] = { error: error.message };
    }
  }
  const run = (member, args) => {
    const keys = member.split(" ")[0].split(".");
    return at(keys.slice(0, -1).join("."))[keys.at(-1)](...args);
  };
  const has = (member) => site.members.includes(member.split(" ")[0]);

  await SCENARIOS[name]({
    ...site,
    api,
    step,
    has,
    /** A step that calls a member, if this browser has it. Words after the member's name tell steps apart. */
    call: (member, ...args) => (has(member) ? step(member, () => run(member, args)) : undefined),
    /** The same, where only the type of the result is the same each time. */
    async make(member, ...args) {
      let result;
      if (has(member)) await step(member, async () => typeof (result = await run(member, args)));
      return result;
    },
    /** With a callback, a failure is `lastError` in the background and a rejection in a page. */
    callBack: (member, ...args) =>
      step(
        member,
        () =>
          new Promise((resolve, reject) => {
            const callback = (...results) => {
              const error = globalThis.bridge ? undefined : api.runtime.lastError;
              return error ? reject(error) : resolve(results[0]);
            };
            Promise.resolve(run(member, [...args, callback])).catch(reject);
          }),
      ),
    /** Listens, and gives a step that waits for the first wanted payload. */
    async hear(member, isWanted = () => true, ...filters) {
      if (!has(member)) return () => {};
      const { promise, resolve } = Promise.withResolvers();
      const listener = (...payload) => void (isWanted(...payload) && resolve(payload));
      await step(`${member} listened`, () => at(member).addListener(listener, ...filters));
      removers.push(() => at(member).removeListener(listener));
      return (shown = (payload) => payload) => step(member, () => promise.then(shown));
    },
  });
  for (const remove of removers) await remove();
  return outcomes;
};
