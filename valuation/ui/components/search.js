import { element } from "./dom.js";
import { whenIdle } from "./outbox.js";

const RETRY_MS = 200;
const PROGRESS_MS = 400; // within this, a bar would only flicker

function ask(token, part = "") {
  return fetch(`lab/searches/${token}${part}`)
    .then((response) => response.json())
    .catch(() => null);
}

function isWanted(box, token) {
  return box.search === token && box.isConnected && box.ariaBusy === "true";
}

async function showProgress(box, token) {
  if (!isWanted(box, token)) return;
  const share = await ask(token, "/progress");
  if (!isWanted(box, token)) return;
  box.progress ??= element("progress", { ariaLabel: "Progress" });
  if (share) box.progress.value = share;
  else box.progress.removeAttribute("value");
  box.prepend(box.progress);
  setTimeout(showProgress, PROGRESS_MS, box, token);
}

async function fetchAnswer(box, token, show) {
  if (!isWanted(box, token)) return;
  const answer = await ask(token);
  if (box.search !== token) return;
  if (answer) found(box, answer, show);
  else setTimeout(whenIdle, RETRY_MS, () => fetchAnswer(box, token, show)); // it was interrupted
}

function found(box, answer, show) {
  box.ariaBusy = "false";
  box.progress?.remove();
  show(box, answer);
}

// Shows a component's data. If that only stands in for a search's answer, the answer is asked for
// once no edit is waiting.
export function follow(box, data, standIn, show) {
  if (data.search && data.search === box.search) return;
  box.search = data.search;
  if (!data.search) return found(box, data, show);
  box.ariaBusy = "true";
  standIn(box, data);
  whenIdle(() => {
    fetchAnswer(box, data.search, show);
    setTimeout(showProgress, PROGRESS_MS, box, data.search);
  });
}
