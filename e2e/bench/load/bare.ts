// The least that hears a page's greeting: one listener, which is added again when `document.open()` drops it.
const hear = ({ data }: MessageEvent<unknown>): void => void (data === "open" && chrome.runtime.connect());
const listen = (): void => addEventListener("message", hear, true);

listen();
new MutationObserver(listen).observe(document, { childList: true });
