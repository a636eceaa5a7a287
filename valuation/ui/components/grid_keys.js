import { abandon, accept, amend, clear, fillSelection, tell } from "./grid_editing.js";
import { area, places, reveal, select } from "./grid_selection.js";

const FAR = 10000;
const PAGE = 12;
const MOVES = {
  ArrowUp: [-1, 0],
  ArrowDown: [1, 0],
  ArrowLeft: [0, -1],
  ArrowRight: [0, 1],
  PageUp: [-PAGE, 0],
  PageDown: [PAGE, 0],
  Home: [0, -FAR],
  End: [0, FAR],
};
const SHORTCUTS = {
  a: (grid) => select(grid, [0, 0], [FAR, FAR]),
  d: (grid) => fillSelection(grid, 0),
  r: (grid) => fillSelection(grid, 1),
  y: (grid) => tell(grid, { history: "redo" }),
  z: (grid, shift) => tell(grid, { history: shift ? "redo" : "undo" }),
};

function go(grid, anchor, corner = anchor) {
  select(grid, anchor, corner);
  reveal(grid, grid.corner);
}

function move(grid, { key, shiftKey }, command) {
  let step = MOVES[key];
  if (command) step = ["Home", "End"].includes(key) ? [step[1], step[1]] : step.map((n) => n * FAR);
  const to = (shiftKey ? grid.corner : grid.anchor).map((index, axis) => index + step[axis]);
  grid.tabbedFrom = null;
  go(grid, shiftKey ? grid.anchor : to, to);
}

// False at either end, where the key leaves the grid.
function tab(grid, backwards) {
  const width = grid.inputs[0].length;
  const next = grid.anchor[0] * width + grid.anchor[1] + (backwards ? -1 : 1);
  if (next < 0 || next >= width * grid.inputs.length) return false;
  const wraps = Math.floor(next / width) !== grid.anchor[0];
  grid.tabbedFrom = wraps || backwards ? null : (grid.tabbedFrom ?? grid.anchor[1]);
  go(grid, [Math.floor(next / width), next % width]);
  return true;
}

function enter(grid, backwards) {
  const column = grid.tabbedFrom ?? grid.anchor[1];
  grid.tabbedFrom = null;
  grid.ranOut = !backwards && grid.data.byYear && grid.anchor[0] === grid.inputs.length - 1;
  go(grid, [grid.anchor[0] + (backwards ? -1 : 1), column]);
}

// Whether the key was the grid's. Any other goes into the cell.
export function press(grid, event) {
  const { key, shiftKey, target: input } = event;
  if (event.isComposing || event.altKey || key === "Shift") return false;
  const command = event.ctrlKey || event.metaKey;
  const leaving = grid.escaped;
  grid.ranOut = false;
  grid.escaped = key === "Escape" && !input.editing;
  if (key === "Escape") {
    abandon(input);
    go(grid, grid.anchor);
  } else if (key === "Enter" && command) {
    accept(grid, input, places(area(grid)));
    select(grid, grid.anchor, grid.corner);
  } else if (key === "Enter") {
    accept(grid, input);
    enter(grid, shiftKey);
  } else if (key === "Tab") {
    accept(grid, input);
    return !leaving && tab(grid, shiftKey);
  } else if (key === "F2") {
    amend(input);
  } else if (key in MOVES && input.editing !== "amending") {
    accept(grid, input);
    move(grid, event, command);
  } else if (input.editing) {
    return false;
  } else if (key === " " && input.type === "text") {
    const [row, column] = grid.anchor;
    if (shiftKey) select(grid, [row, 0], [row, FAR]);
    else if (command) select(grid, [0, column], [FAR, column]);
  } else if (key === "Delete" || (key === "Backspace" && grid.selected.length > 1)) {
    clear(grid);
  } else if (command && key.toLowerCase() in SHORTCUTS) {
    SHORTCUTS[key.toLowerCase()](grid, shiftKey);
  } else {
    return false;
  }
  return true;
}
