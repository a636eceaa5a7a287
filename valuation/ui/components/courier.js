import { outbox } from "./outbox.js";

// Carries the outbox to the server. It is mounted first in each run, and on every page.
const RETRY_MS = 2000;

export default function ({ data, setTriggerValue }) {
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
