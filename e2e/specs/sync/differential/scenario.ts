// A scenario is three functions that travel as text. They share one object of the page, called `s`.
//   page(s)      fills it, in the page
//   content(env) acts in the content script: `x` is an Xray of `s`, `w` its waiver, `win` an Xray of the window
//   after(s)     looks at the result, in the page
// What `content` and `after` return or throw is the outcome. `t(task)` turns a throw into a value.

/** These run in the browser too. Engines word their own TypeErrors differently, so only the name counts. */
function t(task) {
  const describe = (error) =>
    error === null || typeof error !== "object"
      ? `threw ${error}`
      : `threw ${/^(Type|Range)Error$/.test(error.name) ? error.name : error.message}`;
  try {
    const value = task();
    return value instanceof Promise ? value.catch(describe) : value;
  } catch (error) {
    return describe(error);
  }
}

/** Runs a list of scenarios in one tab, each phase in one evaluation. `helpers` gives the content script's. */
export async function runScenarios(tab, scenarios, helpers, prepare = () => {}) {
  const phase = (name) => scenarios.map((scenario) => scenario[name]);
  await tab.evaluate(
    ({ steps, prepare }) => {
      globalThis.shared = steps.map((step) => {
        const s = {};
        step?.(s);
        return s;
      });
      prepare();
    },
    { steps: phase("page"), prepare },
  );
  const inContent = await tab.content.evaluate(
    async ({ steps, helpers, t }) => {
      const env = { ...helpers(), t };
      const outcomes = [];
      for (const [index, step] of steps.entries()) {
        const w = env.win.wrappedJSObject.shared[index];
        outcomes.push(
          JSON.stringify(
            await t(() => step({ ...env, w, x: env.unwaive(w) })),
            (_, value) => value ?? `${value}`,
          ),
        );
      }
      return outcomes;
    },
    { steps: phase("content"), helpers, t },
  );
  const inPage = await tab.evaluate(
    async ({ steps, t }) => {
      globalThis.undo?.();
      const outcomes = [];
      for (const [index, step] of steps.entries()) {
        outcomes.push(
          step && JSON.stringify(await t(() => step(shared[index])), (_, value) => value ?? `${value}`),
        );
      }
      return outcomes;
    },
    { steps: phase("after"), t },
  );
  return scenarios.map((_, index) => [inContent[index], inPage[index]].filter(Boolean).join(" then "));
}

export const scenario = (name, page, content, after) => ({ name, page, content, after });
