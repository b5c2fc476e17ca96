import axios from "axios";
import { withArgs } from "cowbridge/background";
import * as valibot from "valibot";
import { z } from "zod";
import "../bridge/background.js";

Object.assign(globalThis, { axios, valibot, withArgs, z });
