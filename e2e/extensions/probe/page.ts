document.querySelector("output")!.textContent = chrome.runtime.id;
