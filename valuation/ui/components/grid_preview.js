import { button, changed, element } from "./dom.js";
import { tell } from "./grid_editing.js";
import { inputAt, select } from "./grid_selection.js";

// A paste that does not plainly fit is shown over its cells, and waits for a choice.
function overlay(grid, cells) {
  for (const shown of grid.querySelectorAll(".pasted")) shown.remove();
  for (const [row, column, text] of cells) {
    inputAt(grid, [row, column]).after(element("span", { className: "pasted" }, text));
  }
  if (!cells.length) return;
  // At the top, since the preview may cover the lower rows.
  const row = inputAt(grid, cells[0]).closest("tr");
  grid.scroller.scrollTop = row.offsetTop - grid.table.tHead.offsetHeight - row.offsetHeight;
}

export function showPreview(grid) {
  const { preview, key } = grid.data;
  if (!changed(grid.preview, [preview, preview && grid.data.done])) return;
  grid.preview.hidden = !preview;
  overlay(grid, preview?.ways[0].cells ?? []);
  if (!preview) return;
  let chosen = 0;
  const answer = (way) => {
    tell(grid, { way });
    grid.preview.hidden = true;
    select(grid, grid.anchor);
  };
  const option = ({ name, cells }, way) => {
    const onchange = () => {
      chosen = way;
      overlay(grid, cells);
    };
    const radio = element("input", { type: "radio", name: key, checked: !way, onchange });
    return element("label", {}, radio, name);
  };
  const confirm = button("Paste", () => answer(chosen), { className: "primary" });
  const tools = element(
    "div",
    { className: "tools" },
    confirm,
    button("Cancel", () => answer(null)),
  );
  grid.preview.replaceChildren(element("b", {}, preview.title), ...preview.ways.map(option), tools);
  grid.preview.onkeydown = (event) => {
    if (event.key === "Escape") answer(null);
  };
  const active = document.activeElement;
  if (grid.contains(active) && !active.editing) confirm.focus();
}
