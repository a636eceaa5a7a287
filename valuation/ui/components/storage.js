import { forgetUpTo } from "./unsaved.js";

const WORK = "concession-lab:work:";
const LAST = "concession-lab:last";
const VIEW = "concession-lab:view";
const RETRY_MS = 2000;

// What this tab last saw in each slot, and where it writes if another tab got there first.
const tab = { seen: {}, moved: {} };

function read(slot) {
  try {
    const { name, when, text } = JSON.parse(localStorage.getItem(WORK + slot));
    return [name, when, text].every((part) => typeof part === "string")
      ? { name, when, text }
      : null;
  } catch {
    return null;
  }
}

const ownKeys = () => Object.keys(localStorage).filter((key) => key.startsWith(WORK));

function found() {
  const slots = {};
  for (const slot of ownKeys().map((key) => key.slice(WORK.length))) {
    const work = read(slot);
    if (work) [slots[slot], tab.seen[slot]] = [work, work.text];
  }
  const last = sessionStorage.getItem(LAST) ?? localStorage.getItem(LAST);
  return { slots, last, view: sessionStorage.getItem(VIEW) };
}

// Deletes kept work or puts it back. Each order is carried out once.
function obey(orders) {
  const done = tab.orders;
  for (const [named, [number, work]] of Object.entries(orders)) {
    if (number <= done) continue;
    const slot = tab.moved[named] ?? named;
    if (work) localStorage.setItem(WORK + slot, JSON.stringify(work));
    else localStorage.removeItem(WORK + slot);
    tab.seen[slot] = work?.text;
    tab.orders = Math.max(tab.orders, number);
  }
}

function keep({ slot: wanted, work, view, orders, wipes }) {
  if (wipes > tab.wipes) for (const key of ownKeys()) localStorage.removeItem(key);
  tab.wipes = wipes;
  obey(orders);
  let slot = tab.moved[wanted] ?? wanted;
  if (work && work.text !== tab.seen[slot]) {
    const stored = read(slot);
    if (stored && stored.text !== tab.seen[slot]) slot = tab.moved[wanted] = `${Date.now()}`;
    localStorage.setItem(WORK + slot, JSON.stringify(work));
    tab.seen[slot] = work.text;
  }
  sessionStorage.setItem(VIEW, view);
  sessionStorage.setItem(LAST, slot);
  localStorage.setItem(LAST, slot);
}

function report() {
  try {
    return found();
  } catch {
    return { slots: {}, last: null }; // the storage is turned off
  }
}

export default function ({ data, setStateValue, setTriggerValue }) {
  if (tab.session !== data.session) {
    Object.assign(tab, {
      session: data.session,
      moved: {},
      wipes: data.wipes,
      orders: 0,
      failed: false,
    });
  }
  clearInterval(tab.reporting);
  if (!data.heard) {
    const send = () => setTriggerValue("found", { session: data.session, ...report() });
    tab.reporting = setInterval(send, RETRY_MS);
    return send();
  }
  let failed = false;
  try {
    keep(data);
  } catch {
    failed = true; // the storage is full, or turned off
  }
  forgetUpTo(data.done);
  if (failed !== tab.failed) setStateValue("failed", failed);
  tab.failed = failed;
}
