import { button, changed, element, refusal } from "./dom.js";
import { part } from "./import_part.js";

// Only the cells in view are drawn, and the server sends those around them.
const ROW = 24;
const COLUMN = 96;
const HEAD = 38;
const SIDE = 230;
const HINT =
  "Click a row number or a column letter for a whole line, or drag over cells. Then say what they " +
  "are. Blue is counted as revenue, orange as cost and green as net; purple is a timeline.";

const letters = (index) =>
  (index >= 26 ? letters(Math.floor(index / 26) - 1) : "") + String.fromCharCode(65 + (index % 26));
const ordered = (one, other) => [Math.min(one, other), Math.max(one, other)];
const within = (span, index) => !span || (span[0] <= index && index <= span[1]);

// Rows and columns of the selection. Null stands for all of them.
function area({ anchor, focus }) {
  return [0, 1].map((axis) => (anchor[axis] === null ? null : ordered(anchor[axis], focus[axis])));
}

function placed(className, x, y, width, height, title, ...content) {
  const cell = element("div", { className, title }, ...content);
  Object.assign(cell.style, {
    left: `${x}px`,
    top: `${y}px`,
    width: `${width}px`,
    height: `${height}px`,
  });
  return cell;
}

function inView({ scroller, data: { view } }) {
  const [top, left] = [
    Math.floor(scroller.scrollTop / ROW) + 1,
    Math.floor(scroller.scrollLeft / COLUMN),
  ];
  const bottom = Math.min(top + Math.ceil(scroller.clientHeight / ROW), view.height + 1);
  const right = Math.min(left + Math.ceil((scroller.clientWidth - SIDE) / COLUMN), view.width);
  return { top, left, bottom, right };
}

function paint(box) {
  const { scroller, body, side, head, selection } = box;
  const { view } = box.data;
  if (!view) {
    for (const layer of [body, side, head]) layer.replaceChildren();
    return;
  }
  const { top, left, bottom, right } = inView(box);
  const [rows, columns] = selection
    ? area(selection)
    : [
        [-1, -1],
        [-1, -1],
      ];
  const x = (column) => column * COLUMN - scroller.scrollLeft;
  const y = (row) => (row - 1) * ROW - scroller.scrollTop;
  const classes = (kind, about, chosen) =>
    `${kind}${about?.hidden ? " unseen" : ""}${chosen ? " chosen" : ""}`;
  const [cells, numbers, titles] = [[], [], []];
  for (let row = top; row <= bottom; row++) {
    const about = view.rows[row - view.top];
    const label = (about?.hidden ? "(hidden) " : "") + (about?.label ?? "");
    const kind = classes("row-head", about, rows && within(rows, row));
    numbers.push(placed(kind, 0, y(row), SIDE, ROW, label, element("b", {}, String(row)), label));
    for (let column = left; column <= right; column++) {
      const at = (index) => about?.cells[index - view.left];
      const [text, marks, full] = at(column) ?? ["", ""];
      let span = 1; // words run on over empty neighbours, as in a spreadsheet
      while (marks.startsWith("words") && span < 6 && !at(column + span)) span++;
      const chosen = within(rows, row) && within(columns, column);
      const unseen = { hidden: about?.hidden || view.columns[column - view.left]?.hidden };
      const words = element("span", {}, text);
      words.style.width = `${span * COLUMN - 9}px`;
      const title = `${letters(column)}${row}${full ? `: ${full}` : ""}`;
      const cell = placed(
        classes(`cell ${marks}`, unseen, chosen),
        x(column),
        y(row),
        COLUMN,
        ROW,
        title,
        text && words,
      );
      cell.dataset.address = `${letters(column)}${row}`;
      cells.push(cell);
    }
  }
  for (let column = left; column <= right; column++) {
    const about = view.columns[column - view.left];
    const label = (about?.hidden ? "(hidden) " : "") + (about?.label ?? "");
    const kind = classes("column-head", about, columns && within(columns, column));
    titles.push(
      placed(kind, x(column), 0, COLUMN, HEAD, label, element("b", {}, letters(column)), label),
    );
  }
  body.replaceChildren(...cells);
  side.replaceChildren(...numbers);
  head.replaceChildren(...titles);
}

function fetchIfNeeded(box) {
  const { view } = box.data;
  if (!view || box.pending) return;
  const { top, left, bottom, right } = inView(box);
  const rowsKnown = top >= view.top && bottom < view.top + view.rows.length;
  const columnsKnown = left >= view.left && right < view.left + view.columns.length;
  const wanted = `${box.data.sheet} ${top} ${left}`;
  if ((rowsKnown && columnsKnown) || box.asked === wanted) return;
  box.asked = wanted;
  box.send("scroll", { row: top, column: left });
}

// The row and column under the pointer. A heading has null for the other one.
function pointedAt({ scroller }, { clientX, clientY }, dragging) {
  const frame = scroller.getBoundingClientRect();
  const [x, y] = [clientX - frame.left - SIDE, clientY - frame.top - HEAD];
  const row = Math.max(Math.floor((y + scroller.scrollTop) / ROW) + 1, 1);
  const column = Math.max(Math.floor((x + scroller.scrollLeft) / COLUMN), 0);
  return [y < 0 && !dragging ? null : row, x < 0 && !dragging ? null : column];
}

function select(box, place, extend) {
  const anchor = extend && box.selection ? box.selection.anchor : place;
  box.selection = { anchor, focus: place.map((index, axis) => index ?? anchor[axis]) };
  paint(box);
}

function announce(box) {
  box.cells.value = "";
  box.send("select", { area: area(box.selection) });
}

function listen(box) {
  const { scroller } = box;
  let drag = null; // the pointer's last position, while it is down
  const follow = () => {
    if (!drag) return;
    const frame = scroller.getBoundingClientRect();
    const past = (position, low, high) =>
      (Math.min(position - low, 0) + Math.max(position - high, 0)) / 2;
    const [row, column] = box.selection.anchor;
    scroller.scrollBy(
      column === null ? 0 : past(drag.clientX, frame.left + SIDE, frame.right - 16),
      row === null ? 0 : past(drag.clientY, frame.top + HEAD, frame.bottom - 16),
    );
    select(box, pointedAt(box, drag, true), true);
  };
  let timer = null;
  scroller.onscroll = () => {
    paint(box);
    clearTimeout(box.settling);
    box.settling = setTimeout(fetchIfNeeded, 80, box);
  };
  scroller.onpointerdown = (event) => {
    const place = pointedAt(box, event, false);
    if (event.button || event.target === scroller || place.every((index) => index === null)) return;
    select(box, place, event.shiftKey);
    scroller.focus({ preventScroll: true });
    scroller.setPointerCapture(event.pointerId);
    drag = event;
  };
  scroller.onpointermove = (event) => {
    if (!drag) return;
    drag = event;
    timer ??= setInterval(follow, 50);
    follow();
  };
  scroller.onpointerup = scroller.onpointercancel = () => {
    clearInterval(timer);
    if (drag) announce(box);
    drag = timer = null;
  };
  scroller.onkeydown = (event) => {
    const step = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] }[
      event.key
    ];
    if (!step && event.key !== " ") return;
    event.preventDefault();
    const { top, left, bottom, right } = inView(box);
    const [row, column] = (box.selection?.focus ?? [top, left]).map(
      (index, axis) => index ?? [top, left][axis],
    );
    if (step) {
      const next = [Math.max(row + step[0], 1), Math.max(column + step[1], 0)];
      const beyond = (index, low, high) => (index < low ? -1 : index > high - 2 ? 1 : 0);
      scroller.scrollBy(
        COLUMN * beyond(next[1], left, right),
        ROW * beyond(next[0], top, bottom - 1),
      );
      select(box, next, event.shiftKey);
    } else {
      select(box, event.ctrlKey ? [null, column] : [row, null], false);
    }
    announce(box);
  };
  new ResizeObserver(() => fit(box)).observe(scroller);
}

function fit(box) {
  const { clientWidth, clientHeight } = box.scroller;
  Object.assign(box.frame.style, { width: `${clientWidth}px`, height: `${clientHeight}px` });
  paint(box);
}

function build(box) {
  const field = (name, label, properties = {}) => {
    box[name] = element("input", { className: name, spellcheck: false, ...properties });
    return element("label", {}, label, box[name]);
  };
  const noteCounted = () => {
    const typed = [box.cells, box.when, box.factor].map((input) => [input, input.value]);
    box.counted = { typed, selection: box.selection };
  };
  const count = (role) => {
    const typed = Object.fromEntries(
      ["cells", "when", "phase", "factor"].map((name) => [name, box[name].value]),
    );
    box.send("count", { role, ...typed });
    noteCounted();
  };
  const useAsTimeline = () => {
    box.send("timeline", { area: box.selection && area(box.selection), cells: box.cells.value });
    noteCounted();
  };
  [box.body, box.side, box.head] = ["body", "side", "head"].map((className) =>
    element("div", { className }),
  );
  Object.assign(box.body.style, { left: `${SIDE}px`, top: `${HEAD}px` });
  Object.assign(box.side.style, { width: `${SIDE}px`, top: `${HEAD}px` });
  Object.assign(box.head.style, { left: `${SIDE}px`, height: `${HEAD}px` });
  box.frame = element("div", { className: "frame" }, box.body, box.side, box.head);
  box.extent = element("div", { className: "extent" }, box.frame);
  const ariaLabel =
    "The sheet. Arrow keys select cells, Space a row, and Control with Space a column.";
  box.scroller = element(
    "div",
    { className: "scroller", tabIndex: 0, role: "application", ariaLabel },
    box.extent,
  );
  box.tabs = element("div", { className: "bar" });
  box.known = element("datalist", { id: "lab-phases" });
  box.remarks = element("div", { ariaLive: "polite" });
  box.append(
    element("h2", {}, "Point at the cells"),
    element("p", { className: "note" }, HINT),
    box.tabs,
    box.scroller,
    element(
      "div",
      { className: "bar" },
      field("cells", "Cells"),
      field("when", "Years"),
      field("phase", "Phase"),
      field("factor", "Factor", { placeholder: "1" }),
      box.known,
    ),
    element(
      "div",
      { className: "bar" },
      "Count as",
      ...box.data.roles.map(([role, name]) => button(name, () => count(role))),
      "or use as",
      button("The timeline", useAsTimeline),
    ),
    box.remarks,
  );
  box.phase.setAttribute("list", box.known.id);
  listen(box);
}

function drawTabs(box) {
  const { sheets, sheet } = box.data;
  if (!changed(box.tabs, [sheets, sheet])) return;
  const tab = ({ name, hidden, likely }) =>
    button(
      name + (hidden ? " (hidden)" : likely && sheets.length > 1 ? " (likeliest)" : ""),
      () => box.send("sheet", { sheet: name }),
      {
        className: "tab",
        ariaPressed: String(name === sheet),
      },
    );
  const other = sheets.some(({ name, likely }) => name === sheet && !likely);
  const propose = button("Start again from this sheet", () => box.send("propose"), {
    className: "link",
  });
  box.tabs.replaceChildren(...sheets.map(tab), ...(other ? [propose] : []));
}

// The next line may have been begun before the answer came.
function clearCounted(box) {
  const { typed, selection } = box.counted;
  for (const [input, text] of typed) if (input.value === text) input.value = "";
  if (box.selection === selection) box.selection = null;
}

function drawForm(box) {
  const { selected, phases, timeline, status, unreadable, refusal: refused } = box.data;
  if (box.counted && !box.pending) {
    if (!refused) clearCounted(box);
    box.counted = null;
  }
  const several = selected.length > 1 ? ` and ${selected.length - 1} more` : "";
  box.cells.placeholder = selected.length
    ? selected[0][0] + several
    : "Select cells, or type an address or an amount";
  box.when.placeholder = selected[0]?.[1] || "A year, 2030..2040 or a timeline's cells";
  for (const [input, given] of [
    [box.cells, selected.length],
    [box.when, selected[0]?.[1]],
    [box.phase, phases.length < 2],
  ]) {
    input.classList.toggle("suggested", Boolean(given));
  }
  box.phase.placeholder = phases.length > 1 ? "Which one?" : (phases[0] ?? "Phase 1");
  if (!changed(box.remarks, [phases, timeline, status, unreadable, refused])) return;
  box.known.replaceChildren(...phases.map((value) => element("option", { value })));
  const forget = button("Let the reader find it", () => box.send("no timeline"), {
    className: "link",
  });
  box.remarks.replaceChildren(
    refusal(refused || unreadable),
    element(
      "p",
      { className: "note" },
      status,
      ...(timeline ? [` The timeline is ${timeline}. `, forget] : []),
    ),
  );
}

export default function (component) {
  const box = part(component, "sheet");
  if (!box.scroller) build(box);
  const { view, sheet, jump } = box.data;
  drawTabs(box);
  drawForm(box);
  const [height, width] = [
    HEAD + ((view?.height ?? 0) + 1) * ROW,
    SIDE + ((view?.width ?? 0) + 1) * COLUMN,
  ];
  Object.assign(box.extent.style, { height: `${height}px`, width: `${width}px` });
  box.scroller.style.height = `${Math.min(height + 18, 420)}px`;
  if (changed(box.scroller, [sheet, jump[0]])) {
    const [row, column] = jump[1];
    box.selection = null;
    box.scroller.scrollTo((column < 4 ? 0 : column - 2) * COLUMN, row < 12 ? 0 : (row - 5) * ROW);
  }
  fit(box);
  fetchIfNeeded(box);
}
