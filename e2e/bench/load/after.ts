const since = (end: number): string => `${end - Reflect.get(globalThis, "startedAt")}`;

Object.assign(document.documentElement.dataset, {
  plain: since(Reflect.get(globalThis, "plainAt")),
  ruled: since(performance.now()),
});
