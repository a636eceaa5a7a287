import { changed, ownBox } from "./dom.js";
import { follow } from "./search.js";

// Words of which one part takes a search. The old part stays, dimmed, until the new one is found.
function standIn(box, { waiting }) {
  box.later.inert = true;
  if (!box.later.innerHTML) box.later.innerHTML = waiting;
}

function show(box, { found }) {
  box.later.inert = false;
  if (changed(box.later, found)) box.later.innerHTML = found; // the server escapes these
}

export default function ({ data, parentElement }) {
  const box = ownBox(parentElement, "lab-figure lab-words");
  if (changed(box, data.known)) {
    box.innerHTML = data.known;
    const place = box.querySelector("[data-later]");
    if (box.later) place.replaceWith(box.later);
    else box.later = place;
  }
  follow(box, data, standIn, show);
}
