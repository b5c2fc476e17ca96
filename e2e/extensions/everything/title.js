// oxlint-disable-next-line no-unused-expressions -- An injected file gives its last value.
document.title;
