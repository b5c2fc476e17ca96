import * as Vue from "vue";

Object.assign(globalThis, { Vue });
