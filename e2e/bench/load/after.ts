const took = performance.now() - (Reflect.get(globalThis, "startedAt") as number);

document.documentElement.dataset.took = `${took}`;
