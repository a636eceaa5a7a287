// Streamlit's own chart is built anew at every edit. Updating one in place is much quicker,
// and a chart that is out of sight can wait until it is scrolled to or printed.
function paint(box) {
  if (!box.isConnected) return;
  if (!window.Plotly) return void setTimeout(paint, 30, box);
  const wanted = JSON.stringify(box.room) + box.figure;
  if (!box.inSight || !box.room?.width || wanted === box.painted) return;
  box.painted = wanted;
  const { data, layout, config } = JSON.parse(box.figure);
  box.family ??= getComputedStyle(box).fontFamily;
  layout.font.family = box.family;
  window.Plotly.react(box, data, { ...layout, ...box.room }, { ...config, responsive: false });
}

function newBox(parent) {
  const box = parent.appendChild(document.createElement("div"));
  box.className = "lab-chart";
  box.role = "figure";
  const update = (change) => paint(Object.assign(box, change));
  const print = () => update({ inSight: true });
  const sight = new IntersectionObserver((seen) => update({ inSight: seen.at(-1).isIntersecting }));
  const size = new ResizeObserver(([{ contentRect }]) => {
    const room = { width: Math.floor(contentRect.width), height: Math.floor(contentRect.height) };
    if (box.isConnected) return update({ room });
    removeEventListener("beforeprint", print);
    for (const observer of [sight, size]) observer.disconnect();
    window.Plotly?.purge(box);
  });
  addEventListener("beforeprint", print);
  for (const observer of [sight, size]) observer.observe(box);
  return box;
}

export default function ({ data, parentElement }) {
  const box = parentElement.querySelector(".lab-chart") ?? newBox(parentElement);
  box.style.height = `${data.height}px`;
  box.ariaLabel = data.title;
  box.figure = data.figure;
  paint(box);
}
