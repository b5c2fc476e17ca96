import "../bridge/background.js";
import "../../specs/chrome/support/conformance.js";
