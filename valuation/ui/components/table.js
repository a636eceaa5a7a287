import { button, changed, element, ownBox } from "./dom.js";
import { post } from "./outbox.js";

const ROW_PX = 30;
// A table can have 40,000 cells, so only the rows in sight and a few on each side are on the page.
const ROWS_IN_SIGHT = 13;
const SPARE_ROWS = 4;
const WIDEST_HEADING = 24; // characters
const NEXT_ORDER = { none: "ascending", ascending: "descending", descending: "none" };
const collator = new Intl.Collator(undefined, { numeric: true });

// The rows' positions in the chosen order. Words such as "never" follow the figures either way.
function sorted({ data: { rows, numbers }, sort: { column, order } }) {
  const positions = [...rows.keys()];
  if (order === "none") return positions;
  const sign = order === "ascending" ? 1 : -1;
  return positions.sort((a, b) => {
    const [first, second] = [numbers[a][column], numbers[b][column]];
    if (first !== null && second !== null) return sign * (first - second);
    if (first !== second) return first === null ? 1 : -1;
    return sign * collator.compare(rows[a][column], rows[b][column]);
  });
}

function tableCell(box, column, content, scope) {
  const isLabel = column < box.data.labelCount;
  const cell = element(scope === "col" || isLabel ? "th" : "td", { scope }, content);
  cell.classList.toggle("number", box.numeric[column]);
  if (isLabel) {
    cell.classList.add("pinned");
    cell.style.left = `var(--left-${column}, 0)`;
  }
  return cell;
}

function emptyRow(box, properties) {
  const cells = box.numeric.map((_, column) => tableCell(box, column, new Text(), "row"));
  return element("tr", properties, ...cells);
}

function write(line, texts) {
  for (const [column, cell] of [...line.cells].entries()) {
    if (cell.firstChild.data === texts[column]) continue;
    cell.firstChild.data = texts[column];
    if (cell.tagName === "TH") cell.title = texts[column]; // a long name is cut short
  }
}

// An edit or a scroll only rewrites these rows' texts, which is much quicker than making them anew.
function makeRows(box, count) {
  box.lines = Array.from({ length: count }, () => emptyRow(box));
  [box.above, box.below] = [0, 1].map(() => element("tr", { ariaHidden: "true" }));
  // An unseen row of each column's longest text keeps the widths steady as the rows change.
  box.widths = emptyRow(box, { className: "widths", ariaHidden: "true" });
  box.body.replaceChildren(box.above, ...box.lines, box.below, box.widths);
}

function drawRows(box) {
  const { rows } = box.data;
  const undrawn = rows.length - box.lines.length;
  const first = Math.max(Math.min(box.topRow - SPARE_ROWS, undrawn), 0);
  for (const [place, line] of box.lines.entries()) {
    line.ariaRowIndex = first + place + 2; // they count from one, and the headings are the first
    write(line, rows[box.positions[first + place]]);
  }
  box.above.style.height = `${first * ROW_PX}px`;
  box.below.style.height = `${(undrawn - first) * ROW_PX}px`;
}

function drawSorted(box) {
  for (const cell of box.head.cells) {
    cell.ariaSort = cell.cellIndex === box.sort.column ? box.sort.order : "none";
  }
  box.positions = sorted(box);
  drawRows(box);
}

function drawHeadings(box) {
  box.sort = { order: "none" };
  const cells = box.data.headings.map((text, column) => {
    // A long heading takes about two lines, however narrow its figures are.
    const label = element("button", { type: "button" }, text);
    label.style.minWidth = `${Math.min(text.length / 2 + 3, WIDEST_HEADING)}ch`;
    const cell = tableCell(box, column, label, "col");
    cell.onclick = () => {
      box.sort = { column, order: NEXT_ORDER[cell.ariaSort] };
      box.scroller.scrollTop = box.topRow = 0;
      drawSorted(box);
    };
    return cell;
  });
  box.head.replaceChildren(...cells);
  box.labelWidths.disconnect();
  for (const cell of cells.slice(0, box.data.labelCount)) box.labelWidths.observe(cell);
}

// Each column of labels stops where the one before it ends.
function pinLabels(box) {
  let left = 0;
  for (const cell of box.head.querySelectorAll(".pinned")) {
    box.table.style.setProperty(`--left-${cell.cellIndex}`, `${left}px`);
    left += cell.getBoundingClientRect().width;
  }
  box.scroller.style.scrollPaddingLeft = `${left}px`;
}

function build(box, key) {
  box.heading = element("div");
  box.head = element("tr", { ariaRowIndex: 1 });
  box.body = element("tbody");
  box.table = element("table", {}, element("thead", {}, box.head), box.body);
  box.scroller = element("div", { className: "lab rows", role: "region", tabIndex: 0 }, box.table);
  box.scroller.style = `--row: ${ROW_PX}px; max-height: ${ROWS_IN_SIGHT * ROW_PX}px`;
  box.topRow = 0;
  box.scroller.onscroll = () => {
    const topRow = Math.floor(box.scroller.scrollTop / ROW_PX);
    if (Math.abs(topRow - box.topRow) < SPARE_ROWS / 2) return;
    box.topRow = topRow;
    drawRows(box);
  };
  box.labelWidths = new ResizeObserver(() => pinLabels(box));
  const csv = button("CSV", () => post(key, {}), { className: "csv" });
  box.append(element("div", { className: "lab top" }, box.heading, csv), box.scroller);
}

export default function ({ data, parentElement }) {
  const box = ownBox(parentElement, "lab-table");
  if (!box.table) build(box, data.key);
  if (!changed(box, data)) return;
  const { title, heading, headings, rows, numbers, labelCount } = data;
  box.data = data;
  box.numeric = headings.map((_, column) => numbers.some((row) => row[column] !== null));
  const longest = headings.map((_, column) =>
    rows.reduce((most, row) => (row[column].length > most.length ? row[column] : most), ""),
  );
  if (changed(box.heading, heading)) box.heading.innerHTML = heading; // the server escapes these
  box.scroller.ariaLabel = title;
  box.table.ariaRowCount = rows.length + 1;
  if (changed(box.head, [headings, box.numeric, labelCount])) drawHeadings(box);
  const count = Math.min(rows.length, ROWS_IN_SIGHT + 2 * SPARE_ROWS);
  if (changed(box.body, [count, box.numeric, labelCount])) makeRows(box, count);
  write(box.widths, longest);
  drawSorted(box);
}
