import "./quiet.js";
import browser from "webextension-polyfill";
import { noop } from "../../page-sdk/wire/builtins.js";
import { DecisionLog } from "../background/decision-log.js";
import { Keeper } from "../background/grants/keeper.js";
import type { Imposed } from "../background/grants/merge.js";
import { createHost } from "../background/index.js";
import { normalisePolicy } from "../policy/normalise.js";
import { Badge } from "./background/badge.js";
import { Consent } from "./background/consent.js";
import { serveControls } from "./background/control-port.js";
import { createControls } from "./background/controls.js";
import { announce, reachOpenTabs } from "./background/tabs.js";

async function loadFixed(): Promise<Imposed | undefined> {
  const policy: unknown = await (await fetch("/extension/app/fixed-policy.json")).json();
  return policy === null ? undefined : { source: "build", policy: normalisePolicy(policy), locked: true };
}

const badge = new Badge();
const log = new DecisionLog(() => notify("log"));
const keeper = new Keeper(loadFixed, () => isReady && enforce());
const consent = new Consent(keeper, (origin) => host.revoke(origin));

let isReady = false;
let enforced = keeper.merged.compiled;

// No page is served before the grants of past visits are gone.
const ready = Promise.all([log.load(), keeper.load().then(() => consent.resumeVisits())]).then(() => {
  isReady = true;
  enforced = keeper.merged.compiled;
  badge.showFault(!!keeper.fault);
  return enforced.source;
});

const host = createHost({ policy: ready, onAsk: consent.onAsk, onRequest: consent.onRequest });
const notify = serveControls(createControls(keeper, log, consent.prompts, host.stats), ready);

function enforce(): void {
  const { compiled } = keeper.merged;
  host.setPolicy(compiled.source);
  log.endRepeat();
  consent.review();
  badge.showFault(!!keeper.fault);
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
reachOpenTabs().catch((error: unknown) => console.warn("cowbridge: open tabs need a reload", error));
