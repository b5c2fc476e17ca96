chrome.devtools.panels.create("Parts", "", "surface.html");
