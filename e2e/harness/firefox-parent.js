// Runs with system rights in the test Firefox's own window. firefox.ts calls what it leaves in `harness`.
globalThis.startHarness = (childScript) => {
  const { AddonManager } = ChromeUtils.importESModule("resource://gre/modules/AddonManager.sys.mjs");
  const { NavigableManager } = ChromeUtils.importESModule(
    "chrome://remote/content/shared/NavigableManager.sys.mjs",
  );
  const pending = new Map();
  const entries = [];
  const tabErrors = [];
  let lastId = 0;

  Services.ppmm.addMessageListener("harness:log", ({ data }) => entries.push(data));
  Services.ppmm.addMessageListener("harness:tab-error", ({ data }) => tabErrors.push(data));
  Services.ppmm.addMessageListener("harness:answer", ({ data }) => pending.get(data.id)?.settle(data));
  Services.obs.addObserver((gone) => {
    for (const { windowId, settle } of pending.values()) {
      if (windowId === gone.innerWindowId) settle({ error: "The context stopped before it answered." });
    }
  }, "window-global-destroyed");
  Services.ppmm.loadProcessScript(`data:text/javascript,${encodeURIComponent(`{${childScript}}`)}`, true);

  const ask = (browsingContext, command, details) =>
    new Promise((resolve, reject) => {
      const id = ++lastId;
      const { osPid: pid, innerWindowId: windowId } = browsingContext.currentWindowGlobal;
      const settle = ({ value, error }) => {
        pending.delete(id);
        if (error) reject(new Error(error));
        else resolve(value);
      };
      pending.set(id, { windowId, settle });
      Services.ppmm.broadcastAsyncMessage("harness:ask", { id, pid, windowId, command, ...details });
    });

  const extensionOf = (id) => WebExtensionPolicy.getByID(id)?.extension;
  const backgroundOf = (id) => extensionOf(id)?.backgroundContext?.xulBrowser?.browsingContext;

  globalThis.harness = {
    baseUrl: (id) => extensionOf(id).baseURL,
    /** Whether the extension is up, with its background running if it has one. */
    async wake(id) {
      await WebExtensionPolicy.getByID(id)?.readyPromise;
      const extension = extensionOf(id);
      if (!extension?.manifest.background) return Boolean(extension);
      await extension.wakeupBackground?.();
      return extension.backgroundState === "running";
    },
    /** Whether the background that was running is gone. */
    async stop(id) {
      const context = extensionOf(id).backgroundContext;
      await extensionOf(id).terminateBackground({
        disableResetIdleForTest: true,
        ignoreDevToolsAttached: true,
      });
      return !context || context.unloaded;
    },
    manage: async (id, action) => void (await (await AddonManager.getAddonByID(id))[action]()),
    askBackground: (id, command, details) => ask(backgroundOf(id), command, details),
    askFrame: (frame, command, details) =>
      ask(NavigableManager.getBrowsingContextById(frame), command, details),
    async console(id) {
      if (backgroundOf(id)) await ask(backgroundOf(id), "flush").catch(() => {});
      return entries;
    },
    tabErrors(tab) {
      const browserId = NavigableManager.getBrowsingContextById(tab)?.browserId;
      return tabErrors.filter(({ tabs }) => tabs.includes(browserId)).map(({ text }) => text);
    },
    /** For one tab, so that no later test inherits it. WebDriver BiDi has no command for this. */
    setColorScheme(tab, scheme) {
      NavigableManager.getBrowsingContextById(tab).prefersColorSchemeOverride = scheme;
    },
    clearConsole: () => void (entries.length = 0),
  };
};
