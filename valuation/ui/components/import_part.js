import { ownBox } from "./dom.js";
import { post } from "./outbox.js";

export function part({ data, parentElement }, name) {
  const box = ownBox(parentElement, `lab lab-import lab-${name}`);
  box.data = data;
  box.pending = data.done < (box.sent ?? 0);
  box.ariaBusy = String(box.pending);
  box.send = (kind, details = {}) => {
    box.sent = post(data.key, { kind, ...details });
    box.pending = true;
    box.ariaBusy = "true";
  };
  return box;
}
