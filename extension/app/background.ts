import "./quiet.js";
import browser from "webextension-polyfill";
import { noop } from "../../page-sdk/wire/builtins.js";
import { DecisionLog } from "../background/decision-log.js";
import { Keeper } from "../background/grants/keeper.js";
import { type Imposed, NO_RULES } from "../background/grants/merge.js";
import { createHost } from "../background/index.js";
import { normalisePolicy } from "../policy/normalise.js";
import { Badge } from "./background/badge.js";
import { Consent } from "./background/consent.js";
import { serveControls } from "./background/control-port.js";
import { createControls } from "./background/controls.js";
import { doorThat } from "./background/door.js";
import { welcome } from "./background/practice.js";
import { announce, reachOpenTabs } from "./background/tabs.js";
import { Waiting } from "./background/waiting.js";

async function loadFixed(): Promise<Imposed | undefined> {
  const policy: unknown = await (await fetch("/extension/app/fixed-policy.json")).json();
  return policy === null ? undefined : { source: "build", policy: normalisePolicy(policy), locked: true };
}

const badge = new Badge();
const log = new DecisionLog(() => notify("log"));
const keeper = new Keeper(loadFixed(), () => isReady && enforce());
const consent = new Consent(keeper, (origin) => host.revoke(origin));

let isReady = false;
let enforced = keeper.merged.compiled;

// Sites can connect, and the extension's pages have something to show.
const ready = Promise.all([log.load(), keeper.start()]).then(() => {
  isReady = true;
  enforced = keeper.merged.compiled;
  badge.showFault(!!keeper.fault);
  return enforced.source;
});

// No operation runs before the administrator's policy is known, and the grants of past visits are gone.
const open = ready
  .then(() => keeper.settled)
  .then(() => consent.resumeVisits())
  .catch((error: unknown) => {
    console.error(
      "cowbridge: everything is denied, because the grants of past visits cannot be removed",
      error,
    );
    isReady = false;
    host.setPolicy(NO_RULES);
  });

const { onAsk, onRequest, prompts } = consent;
const host = createHost({ policy: ready, onAsk, onRequest, door: doorThat(open) });
const waiting = new Waiting(keeper, badge, ready, () => notify("settings"));
const notify = serveControls(createControls(keeper, log, prompts, host.stats), ready);

function enforce(): void {
  const { compiled } = keeper.merged;
  host.setPolicy(compiled.source);
  log.endRepeat();
  consent.review();
  badge.showFault(!!keeper.fault);
  waiting.review();
  notify("settings");
  announce(enforced, compiled).catch(noop);
  enforced = compiled;
}

host.exposeChrome();
host.on("decision", (decision) => {
  log.add(decision, keeper.merged.retell);
  badge.count(decision);
});

// A fixed build may have no storage permission, and Firefox has no such event: it reads policies at its start.
browser.storage?.managed?.onChanged?.addListener(() => void keeper.load());
browser.permissions.onAdded.addListener(() => notify("settings"));
browser.permissions.onRemoved.addListener(() => notify("settings"));
browser.runtime.onInstalled.addListener((details) =>
  welcome(details).catch((error: unknown) => console.warn("cowbridge: the welcome page did not open", error)),
);
reachOpenTabs().catch((error: unknown) => console.warn("cowbridge: open tabs need a reload", error));
