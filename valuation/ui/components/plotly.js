import { element } from "./dom.js";
import { post } from "./outbox.js";

// The data is the Plotly library, which the server sends until it hears that it has arrived.
let loading = null;

export default async function ({ data }) {
  loading ??= new Promise((onload) => {
    const src = URL.createObjectURL(new Blob([data], { type: "text/javascript;charset=utf-8" }));
    document.head.append(element("script", { src, onload }));
  });
  await loading;
  post("plotly");
}
