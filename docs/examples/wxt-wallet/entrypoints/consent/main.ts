const query = new URLSearchParams(location.search);
const channel = new BroadcastChannel(query.get("id")!);

// As text: `detail` comes from the site.
for (const id of ["origin", "wish", "detail"]) document.getElementById(id)!.textContent = query.get(id);
for (const id of ["refuse", "approve"]) {
  document.getElementById(id)!.onclick = () => channel.postMessage(id === "approve");
}
