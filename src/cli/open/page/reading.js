// What the files do not say about themselves, such as a sampling rate: asked for a draft, and open to change after it.

import { itemsAt, listOf } from "./document.js";
import { h } from "./dom.js";
import { choiceField, numberIn, saveAt, textField } from "./fields.js";
import { read, redraw, state } from "./store.js";

/** @import {Path} from "./document.js" */
/** @import {Field, Option} from "./fields.js" */

/** @type {Record<string, {label: string, options?: Option[]}>} */
export const QUESTIONS = {
  rate_hz: { label: "Sampling rate (Hz)" },
  unit: {
    label: "The unit of the numbers",
    options: [
      ["ms", "Milliseconds"],
      ["s", "Seconds"],
      ["1/1024s", "1/1024 of a second"],
    ],
  },
  values: {
    label: "What the numbers are",
    options: [
      ["intervals", "RR intervals"],
      ["beat-times", "The times of the beats"],
      ["beat-samples", "The sample numbers of the beats"],
    ],
  },
  ecg: { label: "The ECG channel, by name or number" },
  pulse: { label: "The pulse wave (PPG) channel, by name or number" },
  columns: { label: "The column of RR intervals, by name or number" },
};

/** @type {(key: string, field: Omit<Field, "label">) => import("./dom.js").View} */
export function questionField(key, field) {
  const { label, options } = QUESTIONS[key];
  return options ? choiceField({ ...field, label }, options) : textField({ ...field, label });
}

/**
 * The answers in one `[[recordings]]`. None can be emptied, as its field would go with it.
 * @param {Path} set
 */
function answerFields(set) {
  const given = Object.keys(QUESTIONS).filter((key) => read(placeOf(set, key)) !== undefined);
  return given.map((key) => {
    const path = placeOf(set, key);
    const enter = (/** @type {string} */ text) =>
      text ? saveAt(path, key === "rate_hz" ? numberIn(text) : text) : redraw();
    return questionField(key, { path, enter });
  });
}

/** @type {(set: Path, key: string) => Path} */
const placeOf = (set, key) => (key === "columns" ? [...set, key, "rr"] : [...set, key]);

export function readingFields() {
  const sets = itemsAt(state.document, ["recordings"]);
  return sets.map((set) => {
    const fields = answerFields(set);
    const files = sets.length > 1 && h("small", {}, `For ${listOf(read(set).files).join(" and ")}`);
    return fields.length > 0 && h("div", { class: "row" }, fields, files);
  });
}
