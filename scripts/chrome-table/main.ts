// Refreshes the table of chrome.* from the installed browsers, and writes all that is generated from it.
import { writeFileSync } from "node:fs";
import { ROWS } from "../../extension/chrome/table/rows.js";
import { readChromium } from "./chromium.js";
import { factsOf } from "./facts.js";
import { readFirefox } from "./firefox.js";
import { outputsOf } from "./outputs.js";
import { refresh } from "./refresh.js";

const table = refresh(ROWS, { chromium: factsOf(readChromium()), firefox: factsOf(readFirefox()) });
for (const [file, text] of await outputsOf(table)) writeFileSync(file, text);

const unreviewed = Object.keys(table).filter((name) => !table[name]!.words);
console.log(`The table has ${Object.keys(table).length} rows.`);
if (unreviewed.length > 0) {
  console.log(`Give these a risk and words in extension/chrome/table/rows.ts, then run this again:`);
  console.log(unreviewed.join("\n"));
}
