import { createElement, useState } from "react";
import { flushSync } from "react-dom";
import { createRoot } from "react-dom/client";
import { reactive, ref } from "vue";

globalThis.holdInFrameworks = (bridge, wrapper) => {
  const Shown = (props) => `${useState(bridge)[0].local.o.r} ${useState(props.wrapper)[0].r}`;
  const host = document.createElement("div");
  flushSync(() => createRoot(host).render(createElement(Shown, { wrapper })));
  const vue = [
    ref(bridge).value === bridge,
    ref(wrapper).value === wrapper,
    reactive({ local: bridge.local }).local.o.r,
  ];
  return { react: host.textContent, vue };
};
