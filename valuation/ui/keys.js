// Keys in a table do what a spreadsheet user expects. Left alone, the table loses those pressed
// while a cell opens or closes, and takes 111, down, 222 as 111222 in one cell.
const PATIENCE_MS = 1500;

const ahead = []; // keys that wait their turn
let table = null;
let openedByTyping = false;
let pointerAway = false;

const busy = () => "typingAhead" in document.body.dataset;
const inCell = () => document.activeElement.closest("#portal") !== null;
const onTable = () => document.activeElement.closest("canvas");
const closed = () => !document.querySelector("#portal textarea");
const printable = ({ key }) => key.length === 1;
const pause = () => new Promise((resume) => requestAnimationFrame(() => setTimeout(resume)));

async function until(ready) {
  const deadline = performance.now() + PATIENCE_MS;
  do await pause();
  while (!ready() && performance.now() < deadline);
  return ready();
}

function press(target, { key, keyCode, shiftKey }) {
  const options = { key, keyCode, shiftKey, bubbles: true, cancelable: true };
  target.dispatchEvent(new KeyboardEvent("keydown", options));
}

function leavesCell({ key, shiftKey }) {
  const arrows = openedByTyping ? /^Arrow/ : /^Arrow(Up|Down)/;
  return arrows.test(key) && !shiftKey && document.activeElement.matches("#portal textarea");
}

function opensOrCloses(event) {
  if (onTable()) return event.key === "Enter" || (printable(event) && event.key !== " ");
  return !closed() && (/^(Enter|Tab|Escape)$/.test(event.key) || leavesCell(event));
}

async function play(event) {
  const waits = opensOrCloses(event);
  if (onTable()) {
    [table, openedByTyping] = [onTable(), printable(event)];
    press(table, event);
    // A cell that cannot be edited never opens.
    if (!(await until(() => !waits || inCell()))) ahead.length = 0;
  } else if (!inCell()) {
    ahead.length = 0;
  } else if (printable(event) || event.key === "Backspace") {
    document.execCommand(printable(event) ? "insertText" : "delete", false, event.key);
  } else if (leavesCell(event) && table) {
    for (const type of ["pointerdown", "mousedown"]) {
      document.body.dispatchEvent(new PointerEvent(type, { bubbles: true }));
    }
    await until(() => closed() && onTable());
    press(table, event);
    await pause();
  } else {
    await pause();
    press(document.activeElement, event);
    await until(() => !waits || (closed() && onTable()));
  }
}

async function playAll() {
  document.body.dataset.typingAhead = "";
  try {
    while (ahead.length) await play(ahead.shift());
  } finally {
    delete document.body.dataset.typingAhead;
  }
}

function onKey(event) {
  if (!event.isTrusted || event.isComposing || event.altKey) return;
  if (event.ctrlKey || event.metaKey) return void undoOrRedo(event);
  if (!busy() && !((onTable() || inCell()) && opensOrCloses(event))) return;
  event.preventDefault();
  event.stopPropagation();
  ahead.push(event);
  if (!busy()) playAll();
}

function undoOrRedo({ key, shiftKey, target }) {
  if (!/^[zy]$/i.test(key) || target.matches("input, textarea")) return;
  document.querySelector(`.st-key-${shiftKey || /y/i.test(key) ? "redo" : "undo"} button`)?.click();
}

function onPointer(event) {
  if (!event.isTrusted) return;
  const canvas = event.target.closest("[data-testid=stDataFrame]")?.querySelector("canvas");
  if (ahead.length) {
    // It would accept half a number, or send the rest to another cell.
    if (event.type === "mousedown") event.preventDefault();
    event.stopPropagation();
  } else if (canvas) {
    [table, openedByTyping] = [canvas, false];
  }
}

// A table that sees the pointer leave stops following the keyboard, and drops what is typed.
function onMove(event) {
  if (!event.isTrusted || event.buttons || !(busy() || onTable() || inCell())) return;
  const left = !event.target.matches(".dvn-scroller");
  if (left) event.stopPropagation();
  if (left && !pointerAway && table) {
    // On its way out it may have crossed the scroll bar, which counts as leaving.
    const { x, y } = table.getBoundingClientRect();
    const inside = { clientX: x + 10, clientY: y + 10, pointerType: "mouse", bubbles: true };
    table.dispatchEvent(new PointerEvent("pointermove", inside));
  }
  pointerAway = left;
}

export default function () {
  if (window.concessionLabKeys) return;
  window.concessionLabKeys = true;
  addEventListener("keydown", onKey, true);
  for (const type of ["pointerdown", "mousedown"]) addEventListener(type, onPointer, true);
  document.documentElement.addEventListener("pointermove", onMove);
}
