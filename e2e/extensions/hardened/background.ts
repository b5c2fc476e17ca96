import "./lockdown.js";
import "../bridge/background.js";
