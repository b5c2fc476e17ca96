export default { testMatch: "*.inner.ts", timeout: 90_000, workers: 1 };
