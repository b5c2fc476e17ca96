// A pattern is a small script of the kind that Firefox extensions and userscripts hold, with a page for it.
// Its three functions travel as text, and run in a document of their own.
//   page()          runs in the page first
//   script(window)  is the content script
//   after()         runs in the page last
// What `script` and `after` return or throw is the outcome.

export const pattern = (name, page, script, after) => ({ name, page, script, after });

/** For a pattern that needs nothing of its page. */
export const none = () => {};

async function outcomeOf(task) {
  // So that a failure names the pattern that hangs. Patterns hook `setTimeout`.
  const signal = AbortSignal.timeout(20_000);
  const hung = new Promise((_, reject) => (signal.onabort = () => reject(signal.reason)));
  hung.catch(() => {});
  try {
    return JSON.stringify(await Promise.race([task(), hung]), (_, value) => value ?? `${value}`);
  } catch (error) {
    return `threw ${error.name}: ${error.message}`;
  }
}

/** `windowOf` gives the script its `window`. */
export async function runPatterns(tab, url, patterns, windowOf) {
  const outcomes = {};
  for (const { name, page, script, after = none } of patterns) {
    await tab.goto(url);
    await tab.evaluate(({ page }) => void page(), { page });
    outcomes[name] = [
      await tab.content.evaluate(({ outcomeOf, script, windowOf }) => outcomeOf(() => script(windowOf())), {
        outcomeOf,
        script,
        windowOf,
      }),
      await tab.evaluate(({ outcomeOf, after }) => outcomeOf(after), { outcomeOf, after }),
    ].join(" then ");
  }
  return outcomes;
}
