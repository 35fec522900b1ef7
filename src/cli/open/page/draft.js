// The first draft of a study, and the questions that the files leave open.

import * as api from "./api.js";
import { focusNext, h } from "./dom.js";
import { button, choiceField, idOf, numberIn, textField } from "./fields.js";
import { adopt, inTurn, redraw, state } from "./store.js";
import { causeAndRemedy, sentence } from "./words.js";

/** @import {Option} from "./fields.js" */

/** @type {Record<string, {label: string, options?: Option[]}>} */
const QUESTIONS = {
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

/** @type {Map<string, string>} Each key that has been asked for, with its answer so far. */
const answers = new Map();
/** @type {api.Question | null} */
let question = null;
let isDrafting = false;

/** @type {(key: string, text: string) => any} */
function valueOf(key, text) {
  if (key === "rate_hz") return numberIn(text);
  return key === "columns" ? { rr: text } : text;
}

export function draft() {
  if (isDrafting) return;
  isDrafting = true;
  state.alert = "";
  redraw();
  inTurn(async () => {
    const given = [...answers].filter(([, text]) => text).map(([key, text]) => [key, valueOf(key, text)]);
    const { study, asks } = await api.draft(Object.fromEntries(given)).finally(() => (isDrafting = false));
    question = asks ?? null;
    if (asks?.key && asks.key in QUESTIONS) {
      answers.set(asks.key, answers.get(asks.key) ?? "");
      focusNext(idOf(["draft", asks.key]));
    }
    if (!study) return;
    state.remark = "The study was drafted from your files. Check each guess against what was done in the lab.";
    focusNext("step-name");
    adopt(study);
  });
}

/** @param {[string, string]} answer */
function answerField([key, value]) {
  const { label, options } = QUESTIONS[key];
  const field = { label, path: ["draft", key], value, enter: (/** @type {string} */ text) => answers.set(key, text) };
  return options ? choiceField(field, options) : textField(field);
}

export function draftForm() {
  const onsubmit = (/** @type {Event} */ event) => {
    event.preventDefault();
    draft();
  };
  // The remedy of a question that has a field is to fill it in.
  const asked = question && (answers.has(question.key ?? "") ? sentence(question.cause) : causeAndRemedy(question));
  const action = answers.size > 0 ? "Continue" : "Look again";
  return [
    asked && h("p", { class: "notice", role: "alert" }, asked),
    h(
      "form",
      { class: "row", onsubmit },
      [...answers].map(answerField),
      (question || !isDrafting) && button(action, () => {}, { type: "submit", class: "primary" }),
    ),
    isDrafting && h("p", { role: "status" }, "Reading the files in this folder…"),
  ];
}
