// The first draft of a study, and the questions that the files leave open.

import * as api from "./api.js";
import { focusNext, h } from "./dom.js";
import { button, idOf, numberIn, quiet } from "./fields.js";
import { QUESTIONS, questionField } from "./reading.js";
import { adopt, inTurn, redraw, state } from "./store.js";
import { causeAndRemedy } from "./words.js";

const OTHER_FOLDER =
  "Copy the recordings into this folder and look again, or end vagal with Ctrl-C and start it on another folder.";

/** @type {Map<string, string>} Each key that has been asked for, with its answer so far. */
const answers = new Map();
/** @type {api.Question | null} */
let question = null;
let isDrafting = false;

export const isAsking = () => question !== null && !isDrafting;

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
const answerField = ([key, value]) =>
  questionField(key, { path: ["draft", key], value, enter: (text) => answers.set(key, text) });

export function draftForm() {
  const onsubmit = (/** @type {Event} */ event) => {
    event.preventDefault();
    draft();
  };
  // The remedy of a question that has a field is to fill it in.
  const asked = question && causeAndRemedy(answers.has(question.key ?? "") ? { ...question, remedy: "" } : question);
  const action = answers.size > 0 ? "Continue" : question ? "Look again" : "Draft a study from the files";
  return [
    asked && h("p", { class: "notice", role: "alert" }, asked),
    h(
      "form",
      { class: "row", onsubmit },
      [...answers].map(answerField),
      (question || !isDrafting) && button(action, () => {}, { type: "submit", class: "primary" }),
    ),
    question && answers.size === 0 && quiet(OTHER_FOLDER),
    isDrafting && h("p", { role: "status" }, "Reading the files in this folder…"),
  ];
}
