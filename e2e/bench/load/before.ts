// With after.ts, times the loading and running of the content script between the two.
Object.assign(globalThis, { startedAt: performance.now() });
