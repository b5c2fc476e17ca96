import { h, render } from "preact";
import { afterEach, expect, test, vi } from "vitest";
import { useArming } from "./arming.js";

afterEach(() => vi.unstubAllGlobals());

test("a press is seen from the moment that the buttons exist", () => {
  const window = new EventTarget();
  vi.stubGlobal("addEventListener", window.addEventListener.bind(window));
  vi.stubGlobal("document", { hasFocus: () => false });
  render(
    h(() => (useArming(true), null)),
    { childNodes: [] },
  );
  const click = new Event("click");
  window.dispatchEvent(new Event("pointerdown"));
  const stop = vi.spyOn(click, "stopPropagation");
  window.dispatchEvent(click);
  expect(stop).toHaveBeenCalledOnce();
});
