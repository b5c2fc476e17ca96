import * as Toolkit from "@reduxjs/toolkit";
import * as Query from "@tanstack/query-core";
import * as Immer from "immer";
import { cloneDeep, isEqual, isPlainObject, merge } from "lodash-es";
import * as MobX from "mobx";
import * as Rx from "rxjs";
import * as Valtio from "valtio/vanilla";
import { createStore } from "zustand/vanilla";

const lodash = { cloneDeep, isEqual, isPlainObject, merge };
Object.assign(globalThis, { Toolkit, Query, Immer, lodash, MobX, Rx, Valtio, Zustand: { createStore } });
