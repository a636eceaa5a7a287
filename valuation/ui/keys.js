// Keys do what a spreadsheet user expects, where Streamlit's own would change a number unseen.
const CELL = "#portal textarea";

let table = null; // the table in which typing opened the present cell

// Otherwise 111, down, 222 would leave 111222 in one cell.
function leaveCell(key) {
  const canvas = table;
  for (const type of ["pointerdown", "mousedown"]) {
    document.body.dispatchEvent(new PointerEvent(type, { bubbles: true }));
  }
  const move = () => {
    if (document.querySelector(CELL)) return void setTimeout(move, 5);
    canvas.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
  };
  setTimeout(move, 5);
}

function onKey(event) {
  if (!event.isTrusted || event.isComposing) return;
  const command = event.ctrlKey || event.metaKey;
  const canvas = event.target.closest("canvas");
  if (canvas) table = canvas;
  if (canvas) table.typing = event.key.length === 1 && !command;
  if (event.target.matches(CELL) && event.key.startsWith("Arrow") && !event.shiftKey && !command) {
    if (table && (table.typing || /Up|Down/.test(event.key))) {
      event.preventDefault();
      event.stopPropagation();
      leaveCell(event.key);
    }
  } else if (command && /^[zy]$/i.test(event.key) && !event.target.matches("input, textarea")) {
    const redo = event.shiftKey || /y/i.test(event.key);
    document.querySelector(`.st-key-${redo ? "redo" : "undo"} button`)?.click();
  }
}

// A number field drops commas, so 7,5 would be 75. A comma is a decimal mark, unless three digits
// follow it in a field that is not a percentage.
const isNumber = (field) => field.type === "number";
const mayGroup = (field) => !field.ariaLabel?.includes("%");

function onText(event) {
  const [field, text] = [event.target, event.data?.trim() ?? ""];
  if (!isNumber(field) || !/[,，]/.test(text)) return;
  event.preventDefault();
  const grouped = mayGroup(field) && /^-?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(text);
  const read = grouped ? text.replaceAll(",", "") : text.replaceAll(".", "").replace(/[,，]/, ".");
  field.hadComma = !grouped;
  if (grouped || !/[,，]/.test(read)) document.execCommand("insertText", false, read);
}

function afterText({ target: field }) {
  if (!isNumber(field) || !field.hadComma) return;
  if (/^-?[1-9]\d*\.\d{3}$/.test(field.value) && mayGroup(field)) {
    field.hadComma = false;
    const digits = field.value.replace(".", "");
    field.select();
    document.execCommand("insertText", false, digits);
  }
}

function forgetComma({ target, key }) {
  if (key === undefined || key === "." || key === "Enter") target.hadComma = false;
}

export default function () {
  if (window.concessionLabKeys) return;
  window.concessionLabKeys = true;
  addEventListener("keydown", onKey, true);
  addEventListener("pointerdown", ({ isTrusted, target }) => {
    if (isTrusted) table = target.closest("[data-testid=stDataFrame]")?.querySelector("canvas") ?? table;
    if (isTrusted && table) table.typing = false;
  }, true);
  addEventListener("beforeinput", onText, true);
  addEventListener("input", (event) => setTimeout(afterText, 0, { target: event.target }));
  for (const type of ["keydown", "focusin"]) addEventListener(type, forgetComma, true);
}
