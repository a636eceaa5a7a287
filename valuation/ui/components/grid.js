import { button, changed, element, ownBox, say } from "./dom.js";
import {
  accept,
  amend,
  clear,
  copy,
  fillFrom,
  paste,
  setEditing,
  showText,
  tell,
  write,
} from "./grid_editing.js";
import { press } from "./grid_keys.js";
import { showPreview } from "./grid_preview.js";
import { area, inputAt, paintSelection, places, select, within } from "./grid_selection.js";

// A table of plain inputs, so that the browser itself keeps every key.
const MARKS = { computed: "Computed from the assumptions", typed: "Typed over" };

function newInput(grid, { kind, options }, place) {
  const send = (text) => write(grid, [[...place, text]]);
  if (kind === "tick") {
    return element("input", {
      type: "checkbox",
      onchange: ({ target }) => send(target.checked ? "yes" : "no"),
    });
  }
  if (kind === "choice") {
    const choices = options.map((text) => element("option", { value: text }, text));
    return element("select", { onchange: ({ target }) => send(target.value) }, ...choices);
  }
  return element("input", { type: "text", size: 1, spellcheck: false, autocomplete: "off" });
}

function buildTable(grid) {
  const { corner, columns, labels, rows, totals } = grid.data;
  const last = [rows.length - 1, columns.length - 1];
  const heading = (scope, text, anchor, far) =>
    element("th", { scope, onclick: () => select(grid, anchor, far) }, text);
  const side = (cell) => (labels.length ? [cell] : []);
  grid.inputs = rows.map((cells, row) =>
    cells.map((cell, column) =>
      Object.assign(newInput(grid, cell, [row, column]), {
        place: [row, column],
        tabIndex: -1,
        ariaLabel: `${columns[column]}, ${labels[row] ?? `row ${row + 1}`}`,
      }),
    ),
  );
  grid.titles = columns.map((title, column) =>
    heading("col", title, [0, column], [last[0], column]),
  );
  grid.notes = grid.titles.map((title) => title.appendChild(element("small")));
  grid.sums = totals.map(() => element("td"));
  const line = (inputs, row) =>
    element(
      "tr",
      {},
      ...side(heading("row", labels[row], [row, 0], [row, last[1]])),
      ...inputs.map((input) => element("td", {}, input)),
    );
  const foot = element("tr", {}, element("th", { scope: "row" }, "Total"), ...grid.sums);
  grid.table.replaceChildren(
    element(
      "thead",
      {},
      element("tr", {}, ...side(heading("col", corner, [0, 0], last)), ...grid.titles),
    ),
    element("tbody", {}, ...grid.inputs.map(line)),
    element("tfoot", { hidden: !totals.length }, foot),
  );
  grid.anchor = grid.corner = within(grid, grid.anchor);
  inputAt(grid, grid.anchor).tabIndex = 0;
}

// What is being typed goes on in the new table, under the same heading if it has one.
function rebuild(grid, oldColumns) {
  const active = grid.table.contains(document.activeElement) && document.activeElement;
  const { editing, typed, value } = active;
  if (active) setEditing(active, null);
  const column = grid.data.columns.indexOf(oldColumns?.[grid.anchor[1]]);
  if (column >= 0) grid.anchor = [grid.anchor[0], column];
  buildTable(grid);
  showCells(grid);
  if (!active) return;
  select(grid, grid.anchor);
  const input = inputAt(grid, grid.anchor);
  if (!typed || input.type !== "text") return;
  setEditing(Object.assign(input, { typed, value }), editing);
  input.setSelectionRange(value.length, value.length);
}

function showCells(grid) {
  const { rows, notes, totals, done } = grid.data;
  for (const input of grid.inputs.flat()) {
    const cell = rows[input.place[0]][input.place[1]];
    input.cell = cell;
    if (done < input.sent) continue;
    const answered = input.entered !== undefined;
    input.entered = undefined;
    if (!changed(input, cell) && !answered) continue;
    if (!input.editing) showText(input, cell.text);
    input.parentElement.className = `${cell.kind} ${cell.mark ?? ""}`;
    input.title = cell.locked ?? MARKS[cell.mark] ?? "";
    input.readOnly = Boolean(cell.locked);
    input.ariaInvalid = String(cell.mark === "refused");
  }
  grid.titles.forEach((title, column) => {
    const longest = Math.max(4, ...rows.map((cells) => cells[column].text.length));
    title.style.minWidth = `${Math.min(longest, 28) + 2}ch`;
    title.className = rows[0][column].kind;
    say(grid.notes[column], notes[column] ?? "");
  });
  grid.sums.forEach((sum, column) => {
    sum.textContent = totals[column];
  });
}

function listen(grid) {
  const { table } = grid;
  const placeOf = ({ target }) => target.closest("tbody td")?.firstChild.place;
  table.onkeydown = (event) => {
    if (press(grid, event)) event.preventDefault();
  };
  table.oninput = ({ target }) => {
    if (target.type !== "text") return;
    target.typed = true;
    setEditing(target, target.editing ?? "typing");
  };
  table.addEventListener("focusout", ({ target }) => {
    // A table that is removed loses the focus too, with half an entry in it.
    queueMicrotask(() => target.isConnected && accept(grid, target));
  });
  table.addEventListener("focusin", ({ target }) => {
    const same = target === inputAt(grid, grid.anchor);
    if (target.place) select(grid, target.place, same ? grid.corner : target.place);
  });
  table.onmousedown = (event) => {
    const place = placeOf(event);
    const inSelection = event.target.parentElement.ariaSelected === "true";
    if (!place || event.target.editing || (event.button && inSelection)) return;
    if (event.target.type === "text" || event.shiftKey) event.preventDefault();
    accept(grid, inputAt(grid, grid.anchor));
    grid.tabbedFrom = null;
    grid.dragging = true;
    select(grid, event.shiftKey ? grid.anchor : place, place);
  };
  table.onmouseover = (event) => {
    grid.dragging &&= event.buttons === 1;
    if (grid.dragging && placeOf(event)) select(grid, grid.anchor, placeOf(event));
  };
  table.ondblclick = ({ target }) => target.place && !target.editing && amend(target);
  table.oncopy = (event) => event.target.editing || copy(grid, event);
  table.oncut = (event) => {
    if (event.target.editing) return;
    copy(grid, event);
    clear(grid);
  };
  table.onpaste = (event) => paste(grid, event);
}

function buildTools(grid) {
  const typedOver = (all) => all.filter((place) => inputAt(grid, place).cell.mark === "typed");
  const everywhere = () => typedOver(grid.inputs.flat().map((input) => input.place));
  const selected = () => typedOver(places(area(grid)));
  const tool = (text, work) =>
    button(text, () => {
      work();
      select(grid, grid.anchor, grid.corner);
    });
  const fillDown = tool("Fill down", () => {
    const range = area(grid);
    const bottom = range.top === range.bottom ? grid.inputs.length - 1 : range.bottom;
    fillFrom(grid, { ...range, bottom }, 0);
  });
  fillDown.title = "Copies the top of the selection down through it, or one row down to the end";
  const takeBack = tool("Take back", () => tell(grid, { back: selected() }));
  takeBack.title = "Computes the selected cells from the assumptions again";
  const takeAll = tool("", () => tell(grid, { back: everywhere() }));
  grid.onSelect = () => {
    const count = everywhere().length;
    fillDown.hidden = !grid.data.byYear;
    takeBack.hidden = count < 2;
    takeBack.disabled = !selected().length;
    const which = count > 1 ? `all ${count} typed-over cells` : "the typed-over cell";
    say(takeAll, count ? `Take back ${which}` : "");
  };
  return element("div", { className: "tools" }, fillDown, takeBack, takeAll);
}

function build(grid) {
  grid.anchor = [0, 0];
  grid.table = element("table", { role: "grid", ariaMultiSelectable: "true" });
  grid.scroller = element("div", { className: "scroller" }, grid.table);
  grid.preview = element("div", {
    className: "preview",
    role: "group",
    ariaLabel: "Paste preview",
  });
  grid.said = element("div", { className: "said", role: "status" });
  grid.problem = element("div", { className: "lab problem", role: "alert" });
  const tools = buildTools(grid);
  // Below the table, so that no message moves a cell from under the pointer.
  const messages = element("div", { className: "messages" }, grid.said, grid.problem, grid.preview);
  grid.append(tools, grid.scroller, messages);
  listen(grid);
}

export default function ({ data, parentElement }) {
  const grid = ownBox(parentElement, "lab lab-grid");
  if (!grid.table) build(grid);
  const oldColumns = grid.data?.columns;
  grid.data = data;
  const choices = data.rows.flat().map((cell) => cell.options);
  const shape = [data.layout, data.columns, data.labels, choices];
  if (changed(grid.table, shape)) rebuild(grid, oldColumns);
  else showCells(grid);
  grid.table.ariaLabel = data.title;
  grid.classList.toggle("by-year", data.byYear);
  say(grid.said, grid.ranOut ? `This is the last row. ${data.said}` : data.said);
  say(grid.problem, data.problem);
  paintSelection(grid);
  showPreview(grid);
}
