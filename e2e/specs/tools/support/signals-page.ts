import * as Solid from "solid-js";
import * as SolidStore from "solid-js/store";
import { render } from "solid-js/web";
import { mount } from "svelte";
import Note from "./Note.svelte";

Object.assign(globalThis, { Solid: { ...Solid, ...SolidStore, render }, Svelte: { mount, Note } });
