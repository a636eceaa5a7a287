// A number field drops commas, so 7,5 would be 75. Here a comma is a decimal mark, unless three
// digits follow it in a field that is not a percentage.
const COMMA = /[,，]/;
const mayGroup = (field) => !field.ariaLabel?.includes("%");
const insert = (text) => document.execCommand("insertText", false, text);

let afterComma = null; // the field whose decimal point was typed as a comma

function beforeText(event) {
  const [field, text] = [event.target, event.data?.trim() ?? ""];
  if (field.type !== "number") return;
  if (text === ".") afterComma = null;
  if (!COMMA.test(text)) return;
  event.preventDefault();
  if (/^-?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(text) && mayGroup(field)) {
    insert(text.replaceAll(",", ""));
  } else if (/^-?(\d{1,3}(\.\d{3})+|\d*)[,，]\d*$/.test(text)) {
    insert(text.replaceAll(".", "").replace(COMMA, "."));
    afterComma = field;
  }
}

function afterText({ target: field }) {
  if (field !== afterComma || !mayGroup(field) || !/^-?[1-9]\d*\.\d{3}$/.test(field.value)) return;
  const digits = field.value.replace(".", "");
  afterComma = null;
  field.select();
  insert(digits);
}

export default function () {
  if (window.concessionLabCommas) return;
  window.concessionLabCommas = true;
  addEventListener("beforeinput", beforeText, true);
  addEventListener("input", afterText);
  addEventListener("focusin", () => (afterComma = null));
}
