// Every entry on every page joins one queue, and stays in it until the server has taken it. So
// entries arrive once and in order, even if their page is left at once or the server restarts.
globalThis.concessionLabOutbox ??= { waiting: [], last: 0, send() {} };
export const outbox = globalThis.concessionLabOutbox;

// A bar at the top of the window, which shows only if the wait lasts.
export function showBusy(busy) {
  outbox.bar ??= Object.assign(document.createElement("div"), { className: "lab-busy" });
  if (!busy) outbox.bar.remove();
  else if (!outbox.bar.isConnected) document.body.append(outbox.bar);
}

// Returns the entry's number. A component's data says which of its entries was taken last.
export function post(key, entry = {}) {
  outbox.last = Math.max(Date.now(), outbox.last + 1);
  outbox.waiting.push({ ...entry, key, id: outbox.last });
  showBusy(true);
  outbox.send();
  return outbox.last;
}
