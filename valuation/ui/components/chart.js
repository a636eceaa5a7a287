import { button, changed, element, ownBox } from "./dom.js";
import { post } from "./outbox.js";
import { follow } from "./search.js";

const LEGEND_PX = 40; // with no more than this in sight, a chart shows no figure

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
  const plot = element("div", { className: "lab-chart" });
  const update = (change) => paint(Object.assign(plot, change));
  const print = () => update({ inSight: true });
  const sight = new IntersectionObserver(
    (seen) => update({ inSight: seen.at(-1).isIntersecting }),
    { rootMargin: `0px 0px -${LEGEND_PX}px` },
  );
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

function show(box, { title, heading, scene, figure, height }) {
  box.hidden = !heading; // the search found nothing to draw
  if (box.hidden) return;
  if (changed(box.heading, heading)) box.heading.innerHTML = heading; // the server escapes these
  box.picture.ariaLabel = title;
  if (figure) {
    box.picture.style.height = `${height}px`;
    box.picture.figure = figure;
    if (!document.querySelector(".verdict")) return paint(box.picture);
    // Plotly is slow, so the verdict and its pictures get on the screen first.
    return requestAnimationFrame(() => setTimeout(paint, 0, box.picture));
  }
  if (changed(box.picture, scene)) box.picture.innerHTML = scene;
}

// The old picture stays, marked as stale, under any new figures that are known already.
function standIn(box, { title, heading, scene, height }) {
  if (height) box.picture.style.height = `${height}px`;
  if (title || !box.heading.drawn) box.heading.innerHTML = heading;
  box.heading.drawn = box.picture.drawn = "stale";
  box.classList.toggle("figures-known", Boolean(scene));
  if (!scene) return;
  box.picture.querySelector(".interim")?.remove();
  box.picture.insertAdjacentHTML("beforeend", scene);
  box.picture.lastChild.classList.add("interim");
}

export default function ({ data, parentElement }) {
  const box = ownBox(parentElement, "lab-figure");
  if (!box.picture) {
    box.heading = element("div");
    box.picture = data.height ? newPlot() : element("div", { className: "lab-scene" });
    box.picture.role = "figure";
    const top = element(
      "div",
      { className: "lab" },
      box.heading,
      exportMenu(data.key, data.exports),
    );
    box.append(top, box.picture);
  }
  follow(box, data, standIn, show);
}
