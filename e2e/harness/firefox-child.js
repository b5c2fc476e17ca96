// Runs with system rights in each process of the test Firefox, and answers firefox-parent.js.
// WebDriver BiDi shows neither the background nor content scripts, and their CSP forbids eval. A debugger may evaluate.
const { ExtensionContent } = ChromeUtils.importESModule("resource://gre/modules/ExtensionContent.sys.mjs");
const system = Services.scriptSecurityManager.getSystemPrincipal();
const debuggerGlobal = Cu.Sandbox(system, { freshCompartment: true });
ChromeUtils.importESModule("resource://gre/modules/jsdebugger.sys.mjs").addDebuggerToGlobal(debuggerGlobal);

const windowOf = (id) => WindowGlobalChild.getByInnerWindowId(id)?.browsingContext.window;

const commands = {
  async evaluate({ windowId, contentOf, expression }) {
    const window = windowOf(windowId);
    const global = contentOf ? ExtensionContent.getContextByExtensionId(contentOf, window)?.sandbox : window;
    if (!global) throw new Error("The extension has no script in this frame.");
    const completion = new debuggerGlobal.Debugger()
      .makeGlobalObjectReference(global)
      .executeInGlobal(expression);
    if (!completion.return) throw completion.throw.unsafeDereference();
    // Cloned as its own realm sees it: an Xray would silently hide functions and getters.
    const result = Cu.waiveXrays(await completion.return.unsafeDereference());
    return new StructuredCloneHolder("harness", null, result, global).deserialize(globalThis);
  },
  async collectGarbage() {
    const memory = Cc["@mozilla.org/memory-reporter-manager;1"].getService(Ci.nsIMemoryReporterManager);
    await new Promise((resolve) => memory.minimizeMemoryUsage(resolve));
  },
  flush() {},
};

addMessageListener("harness:ask", async ({ data }) => {
  if (data.pid !== Services.appinfo.processID) return;
  try {
    sendAsyncMessage("harness:answer", { id: data.id, value: await commands[data.command](data) });
  } catch (error) {
    sendAsyncMessage("harness:answer", { id: data.id, error: String(error) });
  }
});

function onExtensionError(listener) {
  Services.console.registerListener((message) => {
    if (!(message instanceof Ci.nsIScriptError) || message.flags !== Ci.nsIScriptError.errorFlag) return;
    const isOurs = /^(moz-extension:|debugger eval code)/.test(message.sourceName);
    if (isOurs || message.errorMessage.includes("lastError")) listener(message);
  });
}

if (Services.appinfo.remoteType === "extension") {
  const isInTab = (id) => {
    const path = Number.isInteger(id) ? windowOf(id)?.location.pathname : undefined;
    return path !== undefined && path !== "/_generated_background_page.html";
  };
  const describe = (value) => {
    try {
      const isData = ["Object", "Array"].includes(ChromeUtils.getClassName(Object(value), true));
      return isData && value ? JSON.stringify(value) : String(value);
    } catch {
      return "[object]";
    }
  };
  Cc["@mozilla.org/consoleAPI-storage;1"].getService(Ci.nsIConsoleAPIStorage).addLogEventListener((event) => {
    if (!event.addonId || isInTab(event.innerID)) return;
    sendAsyncMessage("harness:log", {
      type: event.level,
      text: Array.from(event.arguments, describe).join(" "),
    });
  }, system);
  onExtensionError((error) => {
    if (!isInTab(error.innerWindowID))
      sendAsyncMessage("harness:log", { type: "uncaught", text: error.errorMessage });
  });
} else {
  // WebDriver BiDi drops an error that names no window, as a content script's may. Each tab in this process gets it.
  onExtensionError((error) => {
    if (error.innerWindowID) return;
    const tabs = Array.from(Services.ww.getWindowEnumerator(), (window) => window.browsingContext.browserId);
    sendAsyncMessage("harness:tab-error", { tabs, text: error.errorMessage });
  });
}
