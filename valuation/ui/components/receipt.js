import { outbox, post, release, showBusy } from "./outbox.js";
import { forgetUpTo } from "./unsaved.js";

// Mounted last in each run, so it knows when the page shows every entry.
export default function ({ data }) {
  // On another page an entry could mean something else. Without its key, it is reported as lost.
  for (const { entry, page } of outbox.fromBeforeReload?.splice(0) ?? []) {
    forgetUpTo(entry.id);
    post(page === data.page ? entry.key : "", entry);
  }
  if (!outbox.waiting.length) release();
  showBusy(outbox.waiting.length > 0 || (data.done > 0 && data.done < outbox.last));
  document.body.dataset.labPage = data.page; // the address changes before the page is drawn
}
