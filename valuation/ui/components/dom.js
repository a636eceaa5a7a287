// Users' text only ever becomes text nodes.
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter((child) => child !== null && child !== false && child !== ""));
  return made;
}

export function button(text, onclick, properties = {}) {
  return element("button", { type: "button", onclick, ...properties }, text);
}

// A component's own element, which outlives a redraw.
export function ownBox(parent, className) {
  parent.labBox ??= parent.appendChild(element("div", { className }));
  return parent.labBox;
}

export function refusal(text) {
  return element("div", { className: "lab problem", role: "alert", hidden: !text }, text);
}

// Rebuilding what has not changed would lose the focus, and any click that is under way.
export function changed(holder, content) {
  const text = JSON.stringify(content);
  if (holder.drawn === text) return false;
  holder.drawn = text;
  return true;
}

// An empty text hides the element.
export function say(node, text) {
  if (node.textContent !== text) node.textContent = text;
  node.hidden = !text;
}

// Shows a text in an input. If the old one was selected, the next key still replaces it.
export function fill(input, text) {
  if (input.value === text) return;
  const selected = input.selectionEnd - input.selectionStart === input.value.length;
  input.value = text;
  if (selected && document.activeElement === input) input.select();
}
