// The page's frame: the steps, the way between them, and what is said on all of them.

import * as api from "./api.js";
import { focusNext, h, isTyping, show } from "./dom.js";
import { draft, draftForm, isAsking } from "./draft.js";
import { button } from "./fields.js";
import { allProblems, described, isAt, offerProblems, take, untakenProblems } from "./problems.js";
import { reveal, source } from "./source.js";
import { analysesStep } from "./step-analyses.js";
import { beatsStep } from "./step-beats.js";
import { filesStep } from "./step-files.js";
import { methodStep } from "./step-method.js";
import { phasesStep } from "./step-phases.js";
import { followRun, runStep } from "./step-run.js";
import { adopt, inTurn, isChecked, isSaving, lookAtDisk, redraw, state, updates } from "./store.js";
import { countOf, inPageWords, sentence } from "./words.js";

/** @import {Problem} from "./api.js" */
/** @import {Child} from "./dom.js" */

/**
 * @typedef {object} Step
 * @property {string} name
 * @property {string} task What to do there, in a sentence.
 * @property {string[]} keys The keys at the top of the study file that it edits.
 * @property {boolean} [isWide] Whether it also takes the room of the study file, which it does not change.
 * @property {() => Child[]} view
 * @property {() => void} [paint] Draws on its canvas, once that is on the page.
 */

const STEPS = [filesStep, phasesStep, methodStep, analysesStep, beatsStep, runStep];

const place = new URLSearchParams(location.hash.slice(1));
let current = STEPS[Number(place.get("step")) - 1] ?? STEPS[0];
let isDrawDue = false;

/** @param {Step} step */
function go(step) {
  current = step;
  state.remark = "";
  place.set("step", String(STEPS.indexOf(step) + 1));
  history.replaceState(null, "", `#${place}`);
  focusNext("step-name");
  redraw();
}

/** @param {Problem} problem */
const stepOf = (problem) => STEPS.find(({ keys }) => keys.some((key) => isAt(problem, [[key]])));

function header() {
  const links = STEPS.map((step, index) => {
    const count = allProblems().filter((problem) => stepOf(problem) === step).length;
    return h(
      "button",
      { type: "button", "aria-current": step === current && "step", onclick: () => go(step) },
      `${index + 1}. ${step.name}`,
      count > 0 && h("span", { class: "count" }, countOf(count, "problem")),
    );
  });
  return h(
    "header",
    {},
    h("h1", {}, String(state.document?.title ?? state.study.folder)),
    state.check?.simulated && h("p", { class: "notice" }, "These data are simulated."),
    h("nav", { "aria-label": "Steps" }, links),
  );
}

function alertBar() {
  const dismiss = () => {
    state.alert = "";
    focusNext("step-name");
    redraw();
  };
  const text = h("p", { role: "alert" }, inPageWords(sentence(state.alert)));
  return state.alert && h("div", { id: "alert", class: "notice" }, text, button("Dismiss", dismiss));
}

function stepView() {
  if (!state.study.exists) return draftForm();
  if (state.document) return current.view();
  const faults = take(() => true).map((problem) => h("p", {}, withLine(problem)));
  const advice = "Put it right in a text editor, or rename it to have a new one drafted from your files.";
  return [
    h("div", { class: "notice", role: "alert" }, h("strong", {}, "study.toml cannot be read."), faults),
    h("p", {}, advice),
    h("p", {}, button("Look again", lookAtDisk, { class: "primary" })),
  ];
}

/** @param {Problem} problem */
const withLine = (problem) => (problem.line === null ? "" : `study.toml, line ${problem.line}: `) + described(problem);

/** The problems that have no field on this step. */
function otherProblems() {
  const items = untakenProblems().map((problem) => {
    const step = stepOf(problem);
    const isElsewhere = step && step !== current;
    if (isElsewhere)
      return h(
        "li",
        {},
        described(problem),
        button(`Go to ${step.name}`, () => go(step)),
      );
    return h("li", {}, withLine(problem));
  });
  const props = { id: "problems", class: "notice", tabindex: "0", "aria-label": "Other problems" };
  return items.length > 0 && h("ul", props, items);
}

function progress() {
  if (!state.document) return "";
  if (isSaving()) return "Saving…";
  if (!isChecked()) return "Checking the recordings…";
  const count = allProblems().length;
  return `Saved. ${count > 0 ? `${countOf(count, "problem")} to put right. ` : ""}${state.remark}`;
}

function footer() {
  const [before, after] = [-1, 1].map((by) => STEPS[STEPS.indexOf(current) + by]);
  const next = { id: "next", class: "primary", disabled: !state.document };
  return h(
    "footer",
    {},
    before && button("Back", () => go(before), { id: "back" }),
    h("p", { id: "status", role: "status" }, progress()),
    after && button(`Next: ${after.name}`, () => go(after), next),
  );
}

function draw() {
  isDrawDue = false;
  offerProblems();
  const heading = h("h2", { id: "step-name", tabindex: "-1" }, current.name);
  const title = h("div", { class: "step-title" }, heading, h("p", {}, current.task));
  const step = h("section", { id: `step-${STEPS.indexOf(current) + 1}`, class: "step" }, title, stepView());
  const main = h(
    "main",
    { "aria-busy": String(state.study.exists ? !isChecked() : !isAsking()) },
    alertBar(),
    step,
    otherProblems(),
    footer(),
  );
  show(document.body, current.isWide ? [header(), main] : [header(), main, source()]);
  document.title = `${current.name}: ${state.study.folder} (vagal)`;
  current.paint?.();
  reveal(current.keys);
}

updates.addEventListener("change", () => {
  // A field saves as the focus leaves it. Drawing waits until the focus has arrived at the next.
  if (!isDrawDue) setTimeout(draw);
  isDrawDue = true;
});
addEventListener("resize", redraw);
addEventListener("focus", lookAtDisk);
// A new address for the same port differs only in its token, so the browser would keep the old page.
addEventListener("hashchange", () => location.reload());
addEventListener("beforeunload", (event) => {
  if (isSaving() || isTyping()) event.preventDefault();
});

inTurn(async () => {
  const [study, choices] = await Promise.all([api.study(), api.choices()]);
  state.choices = choices;
  adopt(study);
  if (study.exists) return followRun(await api.run());
  current = filesStep;
  draft();
});
