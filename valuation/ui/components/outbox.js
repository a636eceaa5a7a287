import { remember } from "./unsaved.js";

// Every entry on every page joins one queue, and stays in it until the server has taken it. So
// entries arrive once and in order, even if their page is left at once or the server restarts.
globalThis.concessionLabOutbox ??= { waiting: [], last: 0, idlers: [], send() {} };
export const outbox = globalThis.concessionLabOutbox;

// A bar at the top of the window, which shows only if the wait lasts.
export function showBusy(busy) {
  outbox.bar ??= Object.assign(document.createElement("div"), { className: "lab-busy" });
  if (!busy) outbox.bar.remove();
  else if (!outbox.bar.isConnected) document.body.append(outbox.bar);
  if (!busy) for (const work of outbox.idlers.splice(0)) work();
}

// Does the work once the page shows every entry.
export function whenIdle(work) {
  if (outbox.bar && !outbox.bar.isConnected) work();
  else outbox.idlers.push(work);
}

function numbered(key, entry) {
  outbox.last = Math.max(Date.now(), outbox.last + 1);
  const whole = { ...entry, key, id: outbox.last };
  remember(whole, outbox.page);
  return whole;
}

export function release() {
  if (!outbox.held) return;
  outbox.waiting.push(outbox.held);
  outbox.held = null;
  outbox.send();
}

// Returns the entry's number. A component's data says which of its entries was taken last.
export function post(key, entry = {}) {
  release();
  outbox.waiting.push(numbered(key, entry));
  showBusy(true);
  outbox.send();
  return outbox.last;
}

// For a drag. While the server is busy, only the newest position waits its turn.
export function postNewest(key, entry) {
  if (!outbox.bar?.isConnected) return post(key, entry);
  if (outbox.held?.drag !== entry.drag) release();
  outbox.held = numbered(key, entry);
  return outbox.last;
}
