// Leaving a page or tab drops any edit that is still on its way. So a click that follows an edit
// waits until the server has dealt with that edit.
const TABLE_DELAY_MS = 150;
const SENT_MS = 250;
const PATIENCE_MS = 3000;
const TABLE = "[data-testid=stDataFrame], #portal";
const CONTROL = "a, [role=tab], [data-testid^=stBaseButton]";

let editedAt = -Infinity;
let typing = false;

function unsettled() {
  const age = performance.now() - editedAt;
  const idle = document.querySelector("[data-test-script-state=notRunning]");
  return "typingAhead" in document.body.dataset || age < (idle ? SENT_MS : PATIENCE_MS);
}

function noteEdit(event) {
  const inCell = event.target.closest?.(TABLE) || document.querySelector("#portal textarea");
  if (typing || inCell) editedAt = performance.now();
  typing = event.type === "input";
}

function hold(event) {
  const control = event.target.closest?.(CONTROL);
  if (!event.isTrusted || !control || control.closest(TABLE) || !unsettled()) return;
  // Tabs switch as soon as they are pressed.
  if (event.type !== "click" && control.role !== "tab") return;
  event.stopPropagation();
  if (event.type !== "click") return;
  event.preventDefault();
  const retry = () => (unsettled() ? setTimeout(retry, 20) : control.click());
  retry();
}

// A table waits before it sends an edit, for half the time in which the figures should follow.
// Streamlit has no setting for this wait.
function shortenTableDelay() {
  const later = window.setTimeout.bind(window);
  window.setTimeout = (work, delay, ...rest) => {
    const afterEdit = delay === TABLE_DELAY_MS && performance.now() - editedAt < TABLE_DELAY_MS;
    return later(work, afterEdit ? 0 : delay, ...rest);
  };
}

export default function () {
  if (window.concessionLabHoldsClicks) return;
  window.concessionLabHoldsClicks = true;
  shortenTableDelay();
  for (const type of ["input", "keydown", "paste", "pointerdown"]) {
    window.addEventListener(type, noteEdit, true);
  }
  // On the body, so that an open cell still hears of the press and commits.
  for (const type of ["pointerdown", "mousedown", "focusin", "click"]) {
    document.body.addEventListener(type, hold, true);
  }
}
