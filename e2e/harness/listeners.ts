/**
 * From now on, the global `realListeners` holds what is added to the browser's events. A test extension calls it,
 * or a test sends its text to a background, so it can refer to nothing out here.
 */
export function countListeners(): void {
  const scope = globalThis as { realListeners?: Set<unknown>; browser?: object; chrome: object };
  if (scope.realListeners) return;
  const listeners = (scope.realListeners = new Set());
  const api = (scope.browser ?? scope.chrome) as Record<string, Record<string, chrome.events.Event<never>>>;
  for (const name of ["tabs", "windows", "storage", "bookmarks", "history", "alarms"]) {
    for (const key of Object.keys(api[name] ?? {}).filter((member) => /^on[A-Z]/.test(member))) {
      const event = api[name]![key]!;
      const { addListener, removeListener } = event;
      event.addListener = (...args) => void (addListener.apply(event, args), listeners.add(args[0]));
      event.removeListener = (listener) =>
        void (removeListener.call(event, listener), listeners.delete(listener));
    }
  }
}
