// The table against the installed browsers' own answer.
import { MEMBERS, obstacleTo } from "../../../extension/chrome/table/lookup.js";
import { ROWS } from "../../../extension/chrome/table/rows.js";
import { allowUserScripts, expect, liveMembers, test } from "./support/index.js";

const ADVICE = 'run "npm run chrome-table", and review the new rows';

test("every member has a row, and every row that the browser should have is there", async ({
  driver,
  background,
  browserName,
}) => {
  await allowUserScripts(driver, browserName);
  const live = await background.evaluate(liveMembers);
  expect(live.length).toBeGreaterThan(400);
  expect(
    live.filter((name) => !ROWS[name]?.needs[browserName] && ROWS[name]?.shape !== "namespace"),
    ADVICE,
  ).toEqual([]);
  const usable = MEMBERS.filter(
    (member) =>
      member.row.shape !== "value" &&
      !obstacleTo(
        member,
        browserName,
        (need) => need !== "trialML" && need !== "manifest:replacement_web_app",
      ),
  );
  expect(usable.map(({ name }) => name).filter((name) => !live.includes(name))).toEqual([]);
});
