// What stands between the rules and their effect.
import type { VNode } from "preact";
import browser from "webextension-polyfill";
import type { Overview } from "../background/controls.js";
import { type Attempt, call } from "./controls.js";
import { download, Note } from "./parts.js";

const FAULTS = {
  settings: "Your saved settings cannot be read. They are kept as they are.",
  administrator: "Your administrator's policy cannot be read. If this lasts, please tell them.",
  build: "The policy in this build cannot be read. Install it again.",
};

async function saveStored(): Promise<void> {
  download("cowbridge-settings.json", JSON.stringify(await call("storedSettings"), null, 2));
}

export function Notices({
  overview: { fault, starting, missing },
  attempt,
}: {
  overview: Overview;
  attempt: Attempt;
}): VNode {
  return (
    <>
      {starting && (
        <div id="starting" role="status">
          <Note tone="warning">
            Your browser is still looking for an administrator's rules. Sites wait until it is done, usually a
            few seconds.
          </Note>
        </div>
      )}
      {fault && (
        <div id="fault" role="alert">
          <Note tone="bad">
            <p>
              <b>Every site is denied.</b> {FAULTS[fault.in]}
            </p>
            <p>The cause: {fault.cause}</p>
            {fault.in === "settings" && (
              <div class="buttons">
                <button onClick={() => attempt(saveStored())}>Download them</button>
                <button id="start-again" onClick={() => attempt(call("startAgain"))}>
                  Set them aside and start again
                </button>
              </div>
            )}
          </Note>
        </div>
      )}
      {missing.length > 0 && (
        <Note tone="warning">
          <p>
            Some rules cannot work until the browser lets cowbridge use: <b>{missing.join(", ")}</b>.
          </p>
          <button
            id="give-permissions"
            onClick={() => attempt(browser.permissions.request({ permissions: [...missing] }))}
          >
            Give permission
          </button>
        </Note>
      )}
    </>
  );
}
