// One test for both routes. `await` does no harm to a synchronous wrapper, so the page's code is the same.
import { A, ALL, test } from "./index.js";

/**
 * `body` gets `start(setUp, rules, page)`. That runs `setUp` where the objects are, with `host` to expose them on,
 * allows `o.**` beside `rules`, and gives a tab with `o` and `attempt`. `tab.host(fn)` evaluates beside the objects.
 */
export function onBothRoutes(title, body) {
  for (const route of ["remote", "local"]) {
    test(`${title}, on ${route}`, async ({ open, pageUrl, attach, bg, lane }) => {
      test.skip(lane && route === "local", "The synchronous route has no lane");
      const policyOf = (rules) => ({
        version: 1,
        onDenied: "silent",
        rules: [{ path: "o.**", allow: ALL, frames: true }, ...rules].map((rule) => ({
          origins: [A],
          ...rule,
        })),
      });
      async function start(setUp, rules = [], { framed = false } = {}) {
        const url = pageUrl();
        const top = await open(
          framed ? pageUrl({ host: "b.localhost", html: `<iframe src="${url}"></iframe>` }) : url,
        );
        const tab = framed ? await top.frame(url) : top;
        const host = route === "remote" ? bg : (fn, arg) => tab.content.evaluate(fn, arg);
        if (route === "local") await host(() => void (globalThis.host = startContent({ name: "local" })));
        const setRules = (next) => host((policy) => host.setPolicy(policy), policyOf(next));
        await host(setUp);
        await setRules(rules);
        await attach(tab, route === "local" ? { name: "local" } : {});
        await tab.evaluate(async (route) => {
          globalThis.o = await bridge[route].o;
          globalThis.attempt = async (task) => {
            try {
              return await task();
            } catch (error) {
              return error.code ?? error.name;
            }
          };
        }, route);
        return { evaluate: (fn, arg) => tab.evaluate(fn, arg), host, setRules };
      }
      await body({ start, route });
    });
  }
}
