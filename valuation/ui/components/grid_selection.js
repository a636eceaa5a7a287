// The selected range of a grid: an anchor, which has the focus, and a far corner. Both are
// [row, column].
export function area({ anchor, corner }) {
  const [rows, columns] = [0, 1].map((axis) => [anchor[axis], corner[axis]].sort((a, b) => a - b));
  return { top: rows[0], bottom: rows[1], left: columns[0], right: columns[1] };
}

export function places({ top, bottom, left, right }) {
  const all = [];
  for (let row = top; row <= bottom; row++) {
    for (let column = left; column <= right; column++) all.push([row, column]);
  }
  return all;
}

export function inputAt(grid, [row, column]) {
  return grid.inputs[row][column];
}

export function within(grid, place) {
  const sizes = [grid.inputs.length, grid.inputs[0].length];
  return place.map((index, axis) => Math.min(Math.max(index, 0), sizes[axis] - 1));
}

export function paintSelection(grid) {
  const cells = places(area(grid)).map((place) => inputAt(grid, place).parentElement);
  for (const cell of grid.selected ?? []) cell.ariaSelected = "false";
  for (const cell of cells) cell.ariaSelected = "true";
  grid.selected = cells;
  grid.onSelect();
}

export function select(grid, anchor, corner = anchor) {
  inputAt(grid, grid.anchor).tabIndex = -1;
  grid.anchor = within(grid, anchor);
  grid.corner = within(grid, corner);
  const input = inputAt(grid, grid.anchor);
  input.tabIndex = 0;
  input.focus({ preventScroll: true });
  if (input.type === "text" && !input.editing) input.select();
  paintSelection(grid);
}

export function reveal(grid, place) {
  inputAt(grid, place).parentElement.scrollIntoView({ block: "nearest", inline: "nearest" });
}
