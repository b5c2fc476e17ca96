document.documentElement.dataset.contentCost = `${performance.now() - Reflect.get(globalThis, "startedAt")}`;
