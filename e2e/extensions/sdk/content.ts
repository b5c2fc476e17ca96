import "../bridge/content.js";
