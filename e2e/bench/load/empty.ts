Object.assign(globalThis, { hasRun: true });
