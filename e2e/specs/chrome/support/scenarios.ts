// The calls of the conformance run. Each scenario leaves the browser as it found it, since it runs twice.
// None may reach past the test's own server, so members that would are called with arguments that they refuse.

const MISSING = 987654;
const PIXEL =
  "data:image/png;base64,iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mP8z8BQDwAEhQGAhKmMIQAAAABJRU5ErkJggg==";

/** Gives the id of a new tab, once it has loaded. */
async function loadedTab({ api, page }) {
  const { promise, resolve } = Promise.withResolvers();
  const listener = (id, change, tab) =>
    void (change.status === "complete" && tab.url === page && resolve(id));
  await api.tabs.onUpdated.addListener(listener);
  await api.tabs.create({ url: page, active: false });
  const id = await promise;
  await api.tabs.onUpdated.removeListener(listener);
  return id;
}

const rest = ([, ...others]) => others;

export const SCENARIOS = {
  async tabs(tools) {
    const { api, call, callBack, make, hear, step, page } = tools;
    const [created, removed, zoomed] = [
      await hear("tabs.onCreated"),
      await hear("tabs.onRemoved"),
      await hear("tabs.onZoomChange", (change) => change.newZoomFactor > 1.4),
    ];
    const committed = await hear("webNavigation.onCommitted", undefined, { url: [{ urlEquals: page }] });
    const requested = await hear("webRequest.onBeforeRequest", ({ url }) => url === page, {
      urls: ["http://*/*"],
    });
    const id = await loadedTab(tools);
    await created(([tab]) => [tab.active, tab.incognito]);
    await committed(([{ url, frameId, transitionType }]) => [url, frameId, transitionType]);
    await requested(([{ method, type }]) => [method, type]);
    await call("tabs.get", id);
    await callBack("tabs.get with a callback", id);
    await call("tabs.get of none", MISSING);
    await callBack("tabs.get of none, with a callback", MISSING);
    await call("tabs.get of a fraction", 1.5);
    await call("tabs.query", { url: "http://*/*", title: "Target" });
    await call("tabs.query by nonsense", { nonsense: true });
    await call("tabs.getCurrent");
    await call("tabs.update", id, { muted: true });
    await call("tabs.update of none", MISSING, { url: page });
    await call("tabs.create of a file", { url: "file:///nowhere", windowId: MISSING });
    await call("tabs.move", id, { index: -1 });
    await call("tabs.setZoom", id, 1.5);
    await zoomed();
    await call("tabs.getZoom", id);
    await call("tabs.setZoom", id, 0);
    await call("tabs.getZoomSettings", id);
    await call("tabs.goBack of none", MISSING);
    await call("tabs.sendMessage", id, {
      baseUrl: "http://localhost:80",
      url: "x",
      tabId: MISSING,
      incognito: true,
    });
    await step("tabs.connect", async () => {
      const port = await api.tabs.connect(id, { name: "echo" });
      const heard = [];
      const { promise, resolve } = Promise.withResolvers();
      await Promise.all([
        port.onMessage.addListener((message) => void (heard.push(message) === 2 && port.postMessage("bye"))),
        port.onDisconnect.addListener(() => resolve()),
        port.postMessage({ n: 1 }),
      ]);
      await promise;
      return [await port.name, heard];
    });
    await call("tabs.hide of none", MISSING);
    await call("tabs.warmup", id);

    const target = { tabId: id };
    await call("scripting.executeScript", { target, files: ["title.js"] });
    await call("scripting.executeScript of a function", { target, func: () => 1 });
    await call("scripting.insertCSS", { target, css: "p { color: red }" });
    await call("scripting.removeCSS", { target, css: "p { color: red }" });
    await call("webNavigation.getAllFrames", target);
    await call("webNavigation.getFrame", { ...target, frameId: 0 });
    await call("webRequest.handlerBehaviorChanged");
    await call("find.find", "needle", target);
    await call("find.removeHighlighting", id);
    await call("sessions.setTabValue", id, "own", { n: 1 });
    await call("sessions.getTabValue", id, "own");
    await call("sessions.removeTabValue", id, "own");
    await call("sessions.getTabValue", id, "own");
    await call("pageAction.show", id);
    await call("pageAction.isShown", target);
    await make("pageCapture.saveAsMHTML", target);
    await call("debugger.attach of none", { tabId: MISSING }, "1.3");
    await call("tabCapture.getCapturedTabs");
    await make("processes.getProcessIdForTab", id);

    const grouped = await hear("tabGroups.onUpdated", ({ title }) => title === "Cows");
    const group = await make("tabs.group", { tabIds: [id] });
    await call("tabGroups.update", group, { title: "Cows", color: "red" });
    await grouped(([{ title }]) => title);
    await call("tabGroups.query", { title: "Cows" });
    await call("tabGroups.get of none", MISSING);
    await call("tabs.ungroup", [id]);
    await call("tabs.remove", id);
    await removed(rest);
  },

  async windows({ api, call, hear, step }) {
    const removed = await hear("windows.onRemoved");
    let id;
    await step("windows.create", async () => {
      const made = await api.windows.create({ url: "about:blank" });
      id = made.id;
      return [made.type, made.incognito, made.tabs.length];
    });
    await step("windows.get", async () => (await api.windows.get(id, { populate: true })).tabs.length);
    await step("windows.getAll", async () => (await api.windows.getAll()).length);
    await call("windows.update of none", MISSING, {});
    await call("windows.remove", id);
    await removed(([gone]) => gone === id);
    await step("windows.WINDOW_ID_CURRENT", () => api.windows.WINDOW_ID_CURRENT);
    await step("windows.WindowType", () => api.windows.WindowType.POPUP);
  },

  async storage({ api, call, callBack, hear, step }) {
    for (const area of ["storage.local", "storage.sync", "storage.session"]) {
      const changed = await hear(`${area}.onChanged`);
      await call(`${area}.set`, {
        o: { a: 5 },
        list: [1, null],
        "": "é<",
        when: new Date(0),
        none: undefined,
      });
      await changed();
      await call(`${area}.get with defaults`, { o: { a: 1, b: 2 }, other: 3, none: 4, gone: undefined });
      for (const keys of [null, "o", ["list", "other"], [], {}, ""]) await call(`${area}.get`, keys);
      await callBack(`${area}.get with a callback`, "o");
      await step(`${area}.getKeys`, async () => (await api.storage[area.slice(8)].getKeys()).sort());
      await call(`${area}.getBytesInUse`, ["o", "other"]);
      await call(`${area}.remove`, ["o", "other"]);
      await call(`${area}.clear`);
      await call(`${area}.get`);
    }
    await call("storage.local.get of a number", 5);
    await call("storage.sync.set of too much", { big: "x".repeat(9000) });
    await step("storage.managed", async () => typeof (await api.storage.managed));
  },

  async alarms({ call, callBack, hear }) {
    const rang = await hear("alarms.onAlarm");
    await call("alarms.create", "later", { delayInMinutes: 5, periodInMinutes: 5 });
    await call("alarms.create unnamed", { delayInMinutes: 5 });
    await call("alarms.create named inside", { name: "inside", delayInMinutes: 5 });
    await call("alarms.create with two times", "bad", { when: 1, delayInMinutes: 1, nonsense: 1 });
    for (const name of ["later", "inside", "none", undefined]) await call("alarms.get", name);
    await call("alarms.clear", "inside");
    await call("alarms.clear");
    await callBack("alarms.getAll");
    await call("alarms.clearAll");
    await call("alarms.clearAll");
    await call("alarms.create", "soon", { when: Date.now() });
    await rang();
    await call("alarms.clear", "none");
  },

  async menus({ call, callBack, has }) {
    for (const menus of ["contextMenus", "menus"].filter(has)) {
      await callBack(`${menus}.create`, { id: "own", title: "Own" });
      await callBack(`${menus}.create with a used id`, { id: "own", title: "Again" });
      await call(`${menus}.create of a child`, { id: "child", parentId: "own", title: "Child" });
      await callBack(`${menus}.create under none`, { id: "orphan", parentId: "none", title: "Orphan" });
      await call(`${menus}.update`, "child", { title: "Other" });
      await call(`${menus}.update of none`, "none", { title: "Other" });
      await call(`${menus}.remove of none`, "none");
      await call(`${menus}.removeAll`);
      await callBack(`${menus}.create`, { id: "own", title: "Own" });
      await call(`${menus}.remove`, "own");
    }
  },

  async notifications({ api, call, make, step, icon }) {
    const options = { type: "basic", title: "Title", message: "Message", iconUrl: PIXEL };
    await call("notifications.create", "own", options);
    await call("notifications.update", "own", { title: "Other" });
    // With no desktop to show it on, Firefox may have closed it already.
    await make("notifications.clear", "own");
    await call("notifications.clear of none", "none");
    await api.notifications.clear(await make("notifications.create unnamed", { ...options, iconUrl: icon }));
    await call("notifications.create of nonsense", "bad", { type: "nonsense" });
    await call("notifications.getPermissionLevel");
    await step("notifications.getAll", async () => "none" in (await api.notifications.getAll()));
  },

  async records({ api, call, hear, step, page }) {
    const url = `${page}?record`;
    const marked = await hear("bookmarks.onCreated");
    const { id } = await call("bookmarks.create", { title: "Marked", url });
    await marked(([, { title }]) => title);
    await call("bookmarks.update", id, { title: "Other" });
    await call("bookmarks.search", { url });
    await call("bookmarks.search for a file", { url: "file:///nowhere" });
    await call("bookmarks.remove", id);
    await call("bookmarks.get of none", `${MISSING}`);

    const visited = await hear("history.onVisited", (item) => item.url === url);
    await call("history.addUrl", { url });
    await visited(([item]) => item.url);
    await step("history.getVisits", async () => (await api.history.getVisits({ url })).length);
    await call("history.deleteUrl", { url });
    await call("history.search", { text: "?record" });

    await call("readingList.addEntry", { url, title: "Read", hasBeenRead: false });
    await call("readingList.query", { url });
    await call("readingList.removeEntry", { url });

    const baked = await hear("cookies.onChanged");
    await call("cookies.set", { url, name: "own", value: "1" });
    await baked();
    await call("cookies.getAll", { name: "own" });
    await call("cookies.remove", { url, name: "own" });
    await step("sessions.getRecentlyClosed", async () =>
      Array.isArray(await api.sessions.getRecentlyClosed()),
    );
    await step("topSites.get", async () => Array.isArray(await api.topSites.get()));
    await call("browsingData.removeFormData", { since: Date.now() });
  },

  async downloads({ api, call, make, hear, step, file }) {
    const done = await hear("downloads.onChanged", ({ state }) => state?.current === "complete");
    const erased = await hear("downloads.onErased");
    const id = await make("downloads.download", { url: file, method: "POST", body: "a=1", saveAs: false });
    await done(([delta]) => delta.id === id);
    await step("downloads.search", async () =>
      (await api.downloads.search({ id })).map(({ url, mime }) => [url, mime]),
    );
    await call("downloads.search for data", { url: "data:text/plain,none" });
    await call("downloads.pause of none", MISSING);
    await call("downloads.setUiOptions", { enabled: true });
    await call("downloads.removeFile", id);
    await step("downloads.erase", async () => (await api.downloads.erase({ id })).length);
    await erased(([gone]) => gone === id);
  },

  async rules({ api, call, callBack, step, has }) {
    const script = {
      id: "own",
      matches: ["http://none.localhost/*"],
      js: ["title.js"],
      persistAcrossSessions: false,
    };
    await call("scripting.registerContentScripts", [script]);
    await call("scripting.registerContentScripts twice", [script]);
    await call("scripting.updateContentScripts", [{ id: "own", allFrames: true }]);
    for (const filter of [undefined, { ids: ["own", "none"] }, { ids: [] }])
      await call("scripting.getRegisteredContentScripts", filter);
    await call("scripting.unregisterContentScripts of none", { ids: ["none"] });
    await call("scripting.unregisterContentScripts", { ids: [] });
    await call("scripting.getRegisteredContentScripts");
    await call("scripting.unregisterContentScripts");

    const userScript = { id: "own", matches: script.matches, js: [{ file: "title.js" }] };
    await call("userScripts.register", [userScript]);
    for (const filter of [undefined, { ids: [] }]) await call("userScripts.getScripts", filter);
    await call("userScripts.unregister", { ids: [] });
    await call("userScripts.getScripts");
    await call("userScripts.unregister");
    await call("userScripts.getScripts");

    const rule = { id: 1, condition: { urlFilter: "none.localhost" }, action: { type: "block" } };
    await call("declarativeNetRequest.updateSessionRules", { addRules: [rule] });
    await call("declarativeNetRequest.updateSessionRules twice", { addRules: [rule] });
    await call("declarativeNetRequest.updateSessionRules anew", { removeRuleIds: [1, 2], addRules: [rule] });
    for (const filter of [undefined, { ruleIds: [2] }])
      await call("declarativeNetRequest.getSessionRules", filter);
    await call("declarativeNetRequest.getDynamicRules");
    await call("declarativeNetRequest.testMatchOutcome", { url: "http://none.localhost/", type: "script" });
    await call("declarativeNetRequest.updateSessionRules", { removeRuleIds: [1] });

    if (!has("declarativeContent")) return;
    const { PageStateMatcher, SetIcon, ShowAction } = api.declarativeContent;
    const matcher = await new PageStateMatcher({ pageUrl: { hostEquals: "none.localhost" } });
    await step("declarativeContent.PageStateMatcher", () => ({ ...matcher }));
    await step(
      "declarativeContent.PageStateMatcher of nonsense",
      () => new PageStateMatcher({ nonsense: 1 }),
    );
    const rules = [{ id: "own", conditions: [matcher], actions: [await new ShowAction()] }];
    const icon = await new SetIcon({ imageData: new ImageData(16, 16) });
    await callBack("declarativeContent.onPageChanged.addRules of an icon", [
      { ...rules[0], id: "own icon", actions: [icon] },
    ]);
    await callBack("declarativeContent.onPageChanged.addRules", rules);
    await callBack("declarativeContent.onPageChanged.addRules twice", rules);
    await callBack("declarativeContent.onPageChanged.getRules", undefined);
    await callBack("declarativeContent.onPageChanged.removeRules", undefined);
    await callBack("declarativeContent.onPageChanged.getRules", ["own"]);
  },

  async surfaces({ call, icon }) {
    for (const button of ["action", "sidebarAction"]) {
      await call(`${button}.setTitle`, { title: "Title" });
      await call(`${button}.getTitle`, {});
      await call(`${button}.getTitle of none`, { tabId: MISSING });
      for (const path of [icon, { 16: icon }, "/icon.png", PIXEL]) await call(`${button}.setIcon`, { path });
    }
    for (const imageData of [new ImageData(16, 16), { 32: new ImageData(32, 32) }])
      await call("action.setIcon of pixels", { imageData });
    await call("action.setIcon of no image", { path: `${icon}.none` });
    await call("action.setBadgeText", { text: "1" });
    await call("action.getBadgeText", {});
    await call("action.setBadgeBackgroundColor", { color: [1, 2, 3, 255] });
    await call("action.getBadgeBackgroundColor", {});
    await call("action.getPopup", {});
    await call("action.isEnabled");
    await call("sidePanel.setOptions", { path: "blank.html" });
    await call("sidePanel.getOptions", {});
    await call("commands.getAll");
    await call("omnibox.setDefaultSuggestion", { description: "Moo" });
    await call("offscreen.createDocument", {
      url: "blank.html",
      reasons: ["TESTING"],
      justification: "A test",
    });
    await call("offscreen.hasDocument");
    await call("offscreen.closeDocument");
    await call("theme.update", { colors: { frame: "red" } });
    await call("theme.getCurrent");
    await call("theme.reset");
  },

  async settings({ api, call, hear, step, has }) {
    for (const setting of [
      "privacy.network.networkPredictionEnabled",
      "accessibilityFeatures.animationPolicy",
      "browserSettings.cacheEnabled",
      "proxy.settings",
    ].filter(has)) {
      const real = setting.split(".").reduce((holder, key) => holder[key], api);
      await step(`${setting}.get`, () => real.get({}));
    }
    const { hyperlinkAuditingEnabled } = api.privacy.websites;
    await step("privacy.websites.set", () => hyperlinkAuditingEnabled.set({ value: false }));
    await step("privacy.websites.get", () => hyperlinkAuditingEnabled.get({}));
    await step("privacy.websites.clear", () => hyperlinkAuditingEnabled.clear({}));
    if (has("contentSettings"))
      await step("contentSettings.images.get", () =>
        api.contentSettings.images.get({ primaryUrl: "http://localhost/" }),
      );
    const resized = await hear("fontSettings.onMinimumFontSizeChanged", ({ pixelSize }) => pixelSize === 7);
    await call("fontSettings.setMinimumFontSize", { pixelSize: 7 });
    await resized();
    await call("fontSettings.clearMinimumFontSize");
    await call("contextualIdentities.query", {});
    await call("contextualIdentities.get of none", "none");
  },

  async facts({ api, call, callBack, make, hear, step, has }) {
    await step("runtime.id", () => api.runtime.id);
    for (const member of `runtime.getManifest runtime.getPlatformInfo runtime.getBrowserInfo runtime.getVersion
      extension.isAllowedIncognitoAccess i18n.getUILanguage i18n.getAcceptLanguages management.getSelf
      permissions.getAll identity.getRedirectURL identity.getProfileUserInfo power.releaseKeepAwake tts.isSpeaking
      tts.stop captivePortal.getState webAuthenticationProxy.detach enterprise.hardwarePlatform.getHardwarePlatformInfo
      system.display.getInfo`.split(/\s+/))
      await call(member);
    for (const member of `system.cpu.getInfo system.memory.getInfo system.storage.getInfo search.get
      system.network.getNetworkInterfaces runtime.getBackgroundPage`.split(/\s+/))
      await make(member);
    await call("runtime.getURL", "a/../b");
    await call("runtime.setUninstallURL", "");
    await call("runtime.sendMessage", { url: "not an address" });
    await call("i18n.getMessage", "@@ui_locale");
    await call("permissions.contains", { permissions: ["tabs"] });
    await make("idle.queryState", 60);
    await call("idle.setDetectionInterval", 60);
    await call("power.requestKeepAwake of nonsense", "nonsense");
    await call("publicSuffix.getDomain", "www.example.co.uk");
    await call("ttsEngine.updateVoices", []);
    await call("pkcs11.isModuleInstalled", "none");
    if (has("desktopCapture")) await callBack("desktopCapture.chooseDesktopMedia with no tab", ["screen"]);
    await call("desktopCapture.cancelChooseDesktopMedia", MISSING);
    await call("dom.openOrClosedShadowRoot", {});
    for (const member of `search.query dns.resolve gcm.register instanceID.getToken clipboard.setImageData
      trial.ml.createEngine`.split(/\s+/))
      await call(`${member} of nonsense`, 1, 2, 3, 4);
    await hear("printerProvider.onGetPrintersRequested");
    await hear("idle.onStateChanged");
  },
};
