import { fill } from "./dom.js";
import { area, inputAt, places } from "./grid_selection.js";
import { post } from "./outbox.js";

// What changes a grid's cells. A cell shows what was entered until the server has answered.
export function tell(grid, entry) {
  return post(grid.data.key, { ...entry, layout: grid.data.layout });
}

export function showText(input, text) {
  if (input.type === "checkbox") input.checked = text === "yes";
  else if (input.type === "text") fill(input, text);
  else input.value = text;
}

// With all its digits, which the cell may not show.
export function exactText(input) {
  return input.entered ?? (input.cell.exact || input.cell.text);
}

export function write(grid, cells) {
  const sent = tell(grid, { cells });
  for (const [row, column, text] of cells) {
    const input = inputAt(grid, [row, column]);
    showText(Object.assign(input, { sent, entered: text }), text);
  }
}

// While "typing", an arrow key accepts the cell. While "amending", it moves the caret.
export function setEditing(input, editing) {
  input.editing = editing;
  input.classList.toggle("editing", Boolean(editing));
}

export function amend(input) {
  if (input.type !== "text") return;
  if (!input.editing) input.value = exactText(input);
  setEditing(input, "amending");
  input.setSelectionRange(input.value.length, input.value.length);
}

export function abandon(input) {
  input.typed = false;
  setEditing(input, null);
  showText(input, input.entered ?? input.cell.text);
}

export function accept(grid, input, into = [input.place]) {
  if (!input.editing) return;
  const { typed, value } = input;
  abandon(input);
  if (typed)
    write(
      grid,
      into.map((place) => [...place, value]),
    );
}

export function clear(grid) {
  const typedIn = places(area(grid)).filter((place) => inputAt(grid, place).type === "text");
  write(
    grid,
    typedIn.map((place) => [...place, ""]),
  );
}

// Copies the first row (axis 0) or column of a range over the rest of it.
export function fillFrom(grid, range, axis) {
  const first = [range.top, range.left][axis];
  const cells = places(range)
    .filter((place) => place[axis] > first)
    .map((place) => [...place, exactText(inputAt(grid, place.with(axis, first)))]);
  if (cells.length) write(grid, cells);
}

// As in a spreadsheet, a range of one row or column is filled from the one before it.
export function fillSelection(grid, axis) {
  const range = area(grid);
  const [start, end] = axis ? ["left", "right"] : ["top", "bottom"];
  if (range[start] === range[end]) range[start] = Math.max(range[start] - 1, 0);
  fillFrom(grid, range, axis);
}

let copied = null; // its decimal mark and its direction are known

export function copy(grid, event) {
  const { top, bottom, left, right } = area(grid);
  // A quote keeps a spreadsheet from running a name as a formula.
  const safe = (input) => {
    const text = exactText(input);
    return input.cell.kind === "words" && /^[=+\-@]/.test(text) ? `'${text}` : text;
  };
  const rows = grid.inputs
    .slice(top, bottom + 1)
    .map((row) => row.slice(left, right + 1).map(safe));
  copied = rows.map((row) => row.join("\t")).join("\n");
  event.clipboardData.setData("text/plain", copied);
  event.preventDefault();
}

export function paste(grid, event) {
  const text = event.clipboardData.getData("text/plain").replaceAll("\r\n", "\n");
  if (event.target.editing && !/[\t\n]/.test(text.trim())) return;
  event.preventDefault();
  abandon(event.target);
  tell(grid, { paste: text, ...area(grid), own: text === copied });
}
