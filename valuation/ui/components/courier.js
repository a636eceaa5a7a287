import { element } from "./dom.js";
import { outbox, post } from "./outbox.js";
import { unsaved } from "./unsaved.js";

// Carries the outbox to the server. It is mounted first in each run, and on every page.
const RETRY_MS = 2000;

// A double click presses a button once, even if another has moved under the pointer by then.
function ignoreSecondClick(event) {
  if (event.detail > 1 && event.target.closest?.("button:not(.repeats, [role=tab])"))
    event.stopPropagation();
}

function startUp(plotly) {
  outbox.fromBeforeReload = unsaved();
  // A proxy may have served the page without it.
  if (!document.querySelector(`script[src="${plotly}"]`))
    document.head.append(element("script", { src: plotly }));
  document.addEventListener("click", ignoreSecondClick, { capture: true });
  // Buttons in plain HTML, such as a caution's remedy.
  document.addEventListener("click", ({ target }) => {
    if (target.dataset?.entry) post(target.dataset.entry);
  });
}

export default function ({ data, setTriggerValue }) {
  if (!outbox.page) startUp(data.plotly);
  outbox.waiting = outbox.waiting.filter(({ id }) => id > data.done);
  outbox.send = () => {
    clearTimeout(outbox.retry);
    if (!outbox.waiting.length) return;
    // A trigger is sent once. State would be sent again to a restarted server, and repeat.
    setTriggerValue("entries", outbox.waiting);
    outbox.retry = setTimeout(() => outbox.send(), RETRY_MS);
  };
  if (outbox.page === data.page) return;
  outbox.page = data.page;
  outbox.send();
  document.querySelector(".st-key-page")?.scrollIntoView(); // a page opens at its top
}
