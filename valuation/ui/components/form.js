import { button, changed, element, fill, ownBox, say } from "./dom.js";
import { outbox, post, postNewest } from "./outbox.js";

// Fields and buttons. Each sends what was entered as it stands, and shows the server's answer.
const STEPS = { ArrowUp: 1, ArrowDown: -1 };

function send(node, entry) {
  node.sent = post(node.spec.key, entry);
}

function textInput(node) {
  const input = element("input", { type: "text", spellcheck: false, autocomplete: "off" });
  node.commit = () => {
    if (node.typing) send(node, { value: input.value });
    node.typing = false;
  };
  input.oninput = () => {
    node.typing = true;
  };
  // A field that is removed loses the focus too, with half an entry in it.
  input.onblur = () => queueMicrotask(() => input.isConnected && node.commit());
  input.onkeydown = (event) => {
    if (event.isComposing) return;
    if (event.key === "Enter") {
      node.commit();
      input.select();
    } else if (event.key === "Escape") {
      node.typing = false;
      fill(input, node.spec.value);
    } else if (event.key in STEPS && node.step) {
      event.preventDefault();
      node.step(STEPS[event.key]);
    }
  };
  node.show = ({ value }) => node.typing || fill(input, value);
  return input;
}

function numberInput(node) {
  const input = textInput(node);
  const showText = node.show;
  input.role = "spinbutton";
  input.onfocus = () => input.select();
  node.step = (steps) => {
    node.commit();
    send(node, { steps });
  };
  node.show = (spec) => {
    input.ariaValueText = `${spec.value} ${spec.unit}`.trim();
    showText(spec);
    if (node.slider && !node.drag) Object.assign(node.slider, spec.slider);
  };
  return input;
}

function newSlider(node) {
  const slider = element("input", { type: "range" });
  slider.oninput = () => {
    node.drag ||= Date.now();
    node.typing = false;
    node.input.value = slider.value.replace("-", "−");
    node.sent = postNewest(node.spec.key, { value: slider.value, drag: node.drag });
  };
  // A drag that ends where it began has no change event.
  slider.onchange =
    slider.onpointerup =
    slider.onblur =
      () => {
        setTimeout(() => Object.assign(node, { drag: 0 }));
      };
  return slider;
}

function selectInput(node) {
  const select = element("select", { onchange: () => send(node, { value: select.value }) });
  node.show = ({ options, value }) => {
    if (changed(select, options)) {
      select.replaceChildren(...options.map((text) => element("option", { value: text }, text)));
    }
    select.value = value;
  };
  return select;
}

function radioInput(node) {
  const group = element("div", { role: "radiogroup" });
  const option = (text) => {
    const onchange = () => send(node, { value: text });
    const radio = element("input", { type: "radio", name: node.spec.key, value: text, onchange });
    return element("label", {}, radio, text);
  };
  node.show = ({ options, value }) => {
    if (changed(group, options)) group.replaceChildren(...options.map(option));
    for (const radio of group.querySelectorAll("input")) radio.checked = radio.value === value;
  };
  return group;
}

function tabsInput(node) {
  const list = element("div", { role: "tablist" });
  const mark = (value) => {
    for (const tab of list.children) {
      tab.ariaSelected = String(tab.textContent === value);
      tab.tabIndex = tab.textContent === value ? 0 : -1;
    }
  };
  const choose = ({ textContent: value }) => {
    mark(value);
    send(node, { value });
  };
  const tab = (text) => button(text, ({ target }) => choose(target), { role: "tab" });
  list.onkeydown = ({ key, target }) => {
    const next = { ArrowLeft: target.previousSibling, ArrowRight: target.nextSibling }[key];
    next?.focus();
    if (next) choose(next);
  };
  node.show = ({ options, value }) => {
    if (changed(list, options)) list.replaceChildren(...options.map(tab));
    mark(value);
  };
  return list;
}

function switchInput(node) {
  const onchange = () => send(node, { value: input.checked });
  const input = element("input", { type: "checkbox", role: "switch", onchange });
  node.show = ({ value }) => {
    input.checked = value;
  };
  return input;
}

const INPUTS = {
  number: numberInput,
  text: textInput,
  select: selectInput,
  radio: radioInput,
  tabs: tabsInput,
  switch: switchInput,
};

function showOffers(node, offers) {
  node.offers.hidden = !offers;
  if (!offers || !changed(node.offers, offers)) return;
  const { introduction, choices, source } = offers;
  const offer = ([name, shown, value]) =>
    button(`${name}: ${shown}`, () => send(node, { value }), { className: "link" });
  node.offers.replaceChildren(
    element("p", {}, introduction),
    ...choices.map(offer),
    element("p", {}, source),
  );
}

let built = 0; // one setting may have a field in two places, so its key is no id

function buildField(node) {
  node.input = INPUTS[node.spec.kind](node);
  node.input.id = `lab-${++built}`;
  node.label = element("label", { htmlFor: node.input.id });
  node.help = element("div", { className: "help", hidden: true, id: `lab-help-${built}` });
  const toggle = () => {
    node.help.hidden = !node.help.hidden;
  };
  node.asks = button("?", toggle, { className: "asks", tabIndex: -1, ariaHidden: "true" });
  node.input.setAttribute("aria-describedby", node.help.id);
  node.unit = element("span", { className: "unit", ariaHidden: "true" });
  const stepper = (sign, steps) =>
    button(sign, () => node.step(steps), {
      className: "step repeats",
      tabIndex: -1,
      ariaHidden: "true",
    });
  node.slider = node.spec.slider && newSlider(node);
  node.classList.toggle("slides", Boolean(node.slider));
  const steppers = node.step && !node.slider ? [stepper("−", -1), stepper("+", 1)] : [];
  node.entry = element("div", { className: "entry" }, node.input, node.unit, ...steppers);
  node.meaning = element("p");
  node.offers = element("div");
  node.help.append(node.meaning, node.offers);
  const name = element("div", { className: "name" }, node.label, node.asks);
  node.append(name, node.entry, node.slider ?? "", node.help);
}

// A second press before the first is answered would act on something that the user has not seen.
function newButton(node) {
  const { key, repeats } = node.spec;
  const isWaiting = () => outbox.waiting.some((entry) => entry.key === key);
  const press = () => (repeats || !isWaiting()) && send(node, {});
  return button("", press, { className: repeats ? "repeats" : "" });
}

function build(spec) {
  const node = element("div", { className: `control ${spec.kind}` });
  node.spec = spec;
  node.note = element("p", { className: "said", ariaLive: "polite" });
  node.problem = element("div", { className: "lab problem", role: "alert" });
  if (spec.kind in INPUTS) {
    buildField(node);
  } else {
    node.label = spec.kind === "button" ? newButton(node) : element("h2");
    node.append(node.label);
  }
  node.append(node.note, node.problem);
  return node;
}

function update(node, spec) {
  node.spec = spec;
  if (!changed(node, spec)) return;
  say(node.label, spec.label);
  say(node.note, spec.note);
  say(node.problem, spec.problem);
  node.label.title = spec.help;
  node.label.disabled = spec.disabled;
  if (spec.kind === "number") node.querySelector("input").placeholder = spec.placeholder;
  node.classList.toggle("primary", spec.primary);
  node.classList.toggle("disabled", spec.disabled);
  if (!node.input) return;
  node.input.ariaLabel = spec.unit ? `${spec.label} (${spec.unit})` : spec.label;
  node.input.ariaInvalid = String(Boolean(spec.problem));
  say(node.meaning, spec.help);
  node.asks.hidden = !spec.help && !spec.offers;
  // Its help reaches a screen reader as the field's description, but offers must be opened.
  const opens = { tabIndex: 0, ariaHidden: "false", ariaLabel: `Reference figures: ${spec.label}` };
  if (spec.offers) Object.assign(node.asks, opens);
  if (node.slider) Object.assign(node.slider, { ariaLabel: spec.label, disabled: spec.disabled });
  say(node.unit, spec.unit);
  showOffers(node, spec.offers);
  for (const part of node.querySelectorAll(".entry > *")) part.disabled = spec.disabled;
  if (spec.done >= (node.sent ?? 0)) node.show(spec);
}

export default function ({ data, parentElement }) {
  const box = ownBox(parentElement, `lab lab-form ${data.layout}`);
  const identity = ({ key, kind }) => `${kind} ${key}`;
  const wanted = new Set(data.controls.map(identity));
  for (const node of [...box.children]) if (!wanted.has(identity(node.spec))) node.remove();
  data.controls.forEach((spec, place) => {
    const node =
      [...box.children].find((old) => identity(old.spec) === identity(spec)) ?? build(spec);
    if (box.children[place] !== node) box.insertBefore(node, box.children[place] ?? null);
    update(node, spec);
  });
}
