// Advice for an author would show to users as errors. They have the activity log and the policy editor.
import { keepQuiet } from "../diagnostics/say.js";

keepQuiet();
