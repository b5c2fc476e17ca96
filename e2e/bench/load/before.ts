// With after.ts, times the loading and running of cowbridge's content script.
Object.assign(globalThis, { startedAt: performance.now() });
