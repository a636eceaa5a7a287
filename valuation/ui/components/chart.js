import { button, element, ownBox, say } from "./dom.js";
import { post } from "./outbox.js";

// Streamlit's own chart is built anew at every edit. Updating one in place is much quicker,
// and a chart that is out of sight can wait until it is scrolled to or printed.
function paint(plot) {
  if (!plot.isConnected) return;
  if (!window.Plotly) return void setTimeout(paint, 30, plot);
  const wanted = JSON.stringify(plot.room) + plot.figure;
  if (!plot.inSight || !plot.room?.width || wanted === plot.painted) return;
  plot.painted = wanted;
  const { data, layout, config } = JSON.parse(plot.figure);
  plot.family ??= getComputedStyle(plot).fontFamily;
  layout.font.family = plot.family;
  window.Plotly.react(plot, data, { ...layout, ...plot.room }, { ...config, responsive: false });
}

function newPlot() {
  const plot = element("div", { className: "lab-chart", role: "figure" });
  const update = (change) => paint(Object.assign(plot, change));
  const print = () => update({ inSight: true });
  const sight = new IntersectionObserver((seen) => update({ inSight: seen.at(-1).isIntersecting }));
  const size = new ResizeObserver(([{ contentRect }]) => {
    const room = { width: Math.floor(contentRect.width), height: Math.floor(contentRect.height) };
    if (plot.isConnected) return update({ room });
    removeEventListener("beforeprint", print);
    for (const observer of [sight, size]) observer.disconnect();
    window.Plotly?.purge(plot);
  });
  addEventListener("beforeprint", print);
  for (const observer of [sight, size]) observer.observe(plot);
  return plot;
}

function exportMenu(key, kinds) {
  const list = element("div", { hidden: true });
  const open = (opened) => {
    list.hidden = !opened;
    toggle.ariaExpanded = String(opened);
  };
  const toggle = button("Export ▾", () => open(list.hidden), { ariaExpanded: "false" });
  const save = (kind) => {
    post(key, { kind });
    open(false);
    toggle.focus();
  };
  list.append(...kinds.map((kind) => button(kind.toUpperCase(), () => save(kind))));
  const menu = element("div", { className: "export", hidden: !kinds.length }, toggle, list);
  menu.onkeydown = ({ key: pressed }) => pressed === "Escape" && open(false);
  menu.addEventListener("focusout", ({ relatedTarget }) => {
    if (relatedTarget && !menu.contains(relatedTarget)) open(false);
  });
  return menu;
}

export default function ({ data, parentElement }) {
  const box = ownBox(parentElement, "lab-figure");
  if (!box.plot) {
    box.heading = element("h3");
    box.note = element("p", { className: "note" });
    box.plot = newPlot();
    const words = element("div", {}, box.heading, box.note);
    box.append(
      element("div", { className: "lab" }, words, exportMenu(data.key, data.exports)),
      box.plot,
    );
  }
  say(box.heading, data.title);
  say(box.note, data.note);
  box.plot.style.height = `${data.height}px`;
  box.plot.ariaLabel = data.title;
  box.plot.figure = data.figure;
  paint(box.plot);
}
