// What a content script costs a page that never connects.
import type { TestServer } from "../../harness/server.js";
import { type Browser, interleave, launch, report } from "../measure.js";
import { minifiedExtension } from "../minified.js";

const SCRIPTS = {
  "an empty script": "load/empty",
  "a bare listener": "load/bare",
  "`cowbridge/relay`": "entries/relay",
  "`cowbridge/content`, 100 rules": "load/ruled",
};

type Name = keyof typeof SCRIPTS;

/** Milliseconds: what the relay may add to an empty script, and what `cowbridge/content` may take. */
const TARGETS = { Chromium: { relay: 0.5, content: 4.05 }, Firefox: { relay: 2, content: 21 } };

export async function loadRows(browser: Browser, server: TestServer): Promise<void> {
  const content = Object.fromEntries(
    Object.values(SCRIPTS).map((entry) => [`http://*/*?${entry}`, ["load/before", entry, "load/after"]]),
  );
  const driver = await launch(
    browser,
    await minifiedExtension(browser, { background: "load/empty", content }),
  );
  try {
    const url = server.page();
    const tab = await driver.open(url);
    const work = "A page that never connects";
    const times = await interleave(work, browser, Object.keys(SCRIPTS) as Name[], 61, async (name) => {
      await tab.goto(`${url}?${SCRIPTS[name]}`);
      return tab.evaluate(() => Number(document.documentElement.dataset.took));
    });
    const targets = TARGETS[browser];
    // To the clock's step, so that 0.6 less 0.1 is not over 0.5.
    const addedBy = (name: Name): number => Math.round((times[name] - times["an empty script"]) * 10) / 10;
    report.target(
      "Loading `cowbridge/relay`",
      browser,
      "# ms more than an empty script",
      "<=",
      targets.relay,
      addedBy("`cowbridge/relay`"),
      addedBy("a bare listener"),
    );
    report.target(
      "Loading `cowbridge/content`",
      browser,
      "# ms",
      "<=",
      targets.content,
      times["`cowbridge/content`, 100 rules"],
      times["a bare listener"],
    );
  } finally {
    await driver.close();
  }
}
