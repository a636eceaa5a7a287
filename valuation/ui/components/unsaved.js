// Entries that the work kept in the browser does not hold yet. They outlast a reload of the tab.
const UNSAVED = "concession-lab:unsaved";

export function unsaved() {
  try {
    return JSON.parse(sessionStorage.getItem(UNSAVED)).filter(({ entry }) => entry.id);
  } catch {
    return []; // there are none, or the storage is turned off
  }
}

function keepUnsaved(entries) {
  try {
    sessionStorage.setItem(UNSAVED, JSON.stringify(entries));
  } catch {
    // The page says so when it cannot keep the work itself.
  }
}

export function remember(entry, page) {
  const others = unsaved().filter((old) => !entry.drag || old.entry.drag !== entry.drag);
  keepUnsaved([...others, { entry, page }]);
}

export function forgetUpTo(done) {
  keepUnsaved(unsaved().filter(({ entry }) => entry.id > done));
}
