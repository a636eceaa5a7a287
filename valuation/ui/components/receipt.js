import { outbox, showBusy } from "./outbox.js";

// Mounted last in each run, so it knows when the page shows every entry.
export default function ({ data }) {
  showBusy(outbox.waiting.length > 0 || (data.done > 0 && data.done < outbox.last));
  document.body.dataset.labPage = data.page; // the address changes before the page is drawn
}
