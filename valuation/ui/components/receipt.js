import { outbox } from "./outbox.js";

// Mounted last in each run, so it knows when the page shows every entry.
let heldDownload = null;

// A file that is asked for straight after an edit must hold that edit.
function holdDownload(event) {
  const holder = event.target.closest?.("[class*=st-key-download-]");
  if (!holder || !document.body.classList.contains("lab-busy")) return;
  event.stopPropagation();
  event.preventDefault();
  heldDownload = [...holder.classList].find((name) => name.startsWith("st-key-"));
}

export default function ({ data }) {
  window.addEventListener("click", holdDownload, true);
  if (data.done < outbox.last && (outbox.waiting.length || data.done)) return;
  document.body.classList.remove("lab-busy");
  if (heldDownload) document.getElementsByClassName(heldDownload)[0]?.querySelector("button")?.click();
  heldDownload = null;
}
