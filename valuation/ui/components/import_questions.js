import { button, changed, element, refusal } from "./dom.js";
import { part } from "./import_part.js";

export default function (component) {
  const box = part(component, "questions");
  const { title, questions, refusal: refused } = box.data;
  box.hidden = !questions.length && !refused;
  if (!changed(box, [questions, refused])) return;
  const row = ({ id, text, answers }) =>
    element(
      "li",
      {},
      element("span", {}, text),
      ...answers.map((answer) =>
        button(answer, () => box.send("answer", { question: id, answer })),
      ),
    );
  box.replaceChildren(
    element("h2", {}, title),
    element("ul", { role: "alert" }, ...questions.map(row)),
    refusal(refused),
  );
}
