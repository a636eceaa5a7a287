import { element } from "./dom.js";
import { post } from "./outbox.js";

// Saves a file that the server sends until it hears that it has arrived.
const KEPT_MS = 60000;
const saved = new Set();

export default function ({ data }) {
  if (saved.has(data.id)) return;
  saved.add(data.id);
  const bytes = Uint8Array.from(atob(data.content), (letter) => letter.charCodeAt(0));
  const href = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }));
  element("a", { href, download: data.name }).click();
  setTimeout(URL.revokeObjectURL, KEPT_MS, href);
  post("downloaded", { file: data.id });
}
