const startId = crypto.randomUUID();
Object.assign(globalThis, { startId });
console.log("probe started");

chrome.runtime.onMessage.addListener((_message, _sender, respond) => respond(startId));
