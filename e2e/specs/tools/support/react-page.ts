import * as React from "react";
import { flushSync } from "react-dom";
import { createRoot } from "react-dom/client";
import useSWR from "swr";

Object.assign(globalThis, { React, flushSync, createRoot, useSWR });
