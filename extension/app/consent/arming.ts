import { useLayoutEffect, useRef, useState } from "preact/hooks";

/** Longer than a double click, and than it takes to notice a new window and hold back. */
const ARM_MS = 1000;

/** The id of the button that gives nothing away, and so works at once. */
export const NOT_NOW = "not-now";

/**
 * A site chooses when its prompt opens, so it could put it under a click or a key meant for something else.
 * The buttons are armed once the request has been in front for a while, and `meant` says whether a press
 * began after that. Input before then starts the wait again, so that fast clicking never gets through.
 */
export function useArming(isShown: boolean): { armed: boolean; meant(event: Event): boolean } {
  const [armed, setArmed] = useState(false);
  const isArmed = useRef(false);

  // Not useEffect, which runs after the buttons are drawn and would miss a press in between.
  useLayoutEffect(() => {
    if (!isShown) return;
    let timer: ReturnType<typeof setTimeout> | undefined;
    const set = (value: boolean): void => setArmed((isArmed.current = value));
    const restart = (): void => {
      clearTimeout(timer);
      set(false);
      if (document.hasFocus() && !document.hidden) timer = setTimeout(() => set(true), ARM_MS);
    };
    const onPress = (event: Event): void => {
      // Moving between the buttons presses none of them.
      const isMove = ["Tab", "Shift"].includes((event as KeyboardEvent).key);
      if (!isArmed.current && !isMove) restart();
      held = !isArmed.current;
    };
    let held = false;
    // A press that began too early may end at any time.
    const onClick = (event: Event): void => {
      if (held && (event.target as Partial<Element>).id !== NOT_NOW) event.stopPropagation();
      held = false;
    };
    const stop = new AbortController();
    const { signal } = stop;
    for (const type of ["focus", "blur", "visibilitychange"]) addEventListener(type, restart, { signal });
    for (const type of ["pointerdown", "keydown"]) addEventListener(type, onPress, { signal, capture: true });
    addEventListener("click", onClick, { signal, capture: true });
    restart();
    return () => {
      stop.abort();
      clearTimeout(timer);
    };
  }, [isShown]);

  return { armed, meant: (event) => event.isTrusted && isArmed.current };
}
