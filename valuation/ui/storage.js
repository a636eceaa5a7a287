const WORK = "concession-lab:work:";
const LAST = "concession-lab:last";
const PATIENCE_MS = 20000;

// What this tab last saw in each slot, and where it writes if another tab got there first.
const tab = (window.concessionLab ??= { seen: {}, moved: {} });

function read(slot) {
  try {
    const { name, when, text } = JSON.parse(localStorage.getItem(WORK + slot));
    return [name, when, text].every((part) => typeof part === "string") ? { name, when, text } : null;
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
  return { slots, last: sessionStorage.getItem(LAST) ?? localStorage.getItem(LAST) };
}

function keep({ slot: wanted, work, forgotten, wipes }) {
  if (wipes > tab.wipes) for (const key of ownKeys()) localStorage.removeItem(key);
  tab.wipes = wipes;
  for (const gone of forgotten) localStorage.removeItem(WORK + (tab.moved[gone] ?? gone));
  let slot = tab.moved[wanted] ?? wanted;
  if (work && work.text !== tab.seen[slot]) {
    const stored = read(slot);
    if (stored && stored.text !== tab.seen[slot]) slot = tab.moved[wanted] = `${Date.now()}`;
    localStorage.setItem(WORK + slot, JSON.stringify(work));
    tab.seen[slot] = work.text;
  }
  sessionStorage.setItem(LAST, slot);
  localStorage.setItem(LAST, slot);
}

// A restarted server knows nothing of this tab. Edits must wait until it has the work again, or
// they would be dropped, or made to the first example.
function rerunOnReconnecting() {
  const name = "data-test-connection-state";
  const app = document.querySelector(`[${name}]`);
  const watcher = new MutationObserver(() => {
    if (app.getAttribute(name) !== "CONNECTED") return;
    document.body.inert = true;
    setTimeout(() => (document.body.inert = false), PATIENCE_MS);
    tab.rerun();
  });
  if (app) watcher.observe(app, { attributeFilter: [name] });
}

export default function ({ data, setStateValue, setTriggerValue }) {
  if (!tab.rerun) rerunOnReconnecting();
  tab.rerun = () => setTriggerValue("found", { session: null });
  if (tab.session !== data.session) {
    Object.assign(tab, { session: data.session, moved: {}, wipes: data.wipes, failed: false });
  }
  let failed = false;
  try {
    if (data.heard) keep(data);
    else setTriggerValue("found", { session: data.session, ...found() });
  } catch {
    failed = true; // the storage is full, or turned off
  }
  if (data.heard || failed) document.body.inert = false;
  if (failed !== tab.failed) setStateValue("failed", (tab.failed = failed));
}
