// The third step: a preset for artefact correction and spectra, and its usual settings.

import { listOf } from "./document.js";
import { h } from "./dom.js";
import { choiceField, group, numberIn, onlyInFile, otherKeys, quiet, saveAt, textField } from "./fields.js";
import { read, saveIn, state } from "./store.js";
import { someOf } from "./words.js";

/** @import {MethodKey} from "./api.js" */
/** @import {Field, Option} from "./fields.js" */

const METHOD = ["methods", "default"];
const DEFAULT_PRESET = "standard";
/** Only one correction has this setting. */
const LEVEL = "threshold_level";

/** @type {Record<string, string>} Values that the field's papers spell otherwise. */
const NAMES = {
  "lipponen-tarvainen": "Lipponen and Tarvainen",
  "moving-sd": "moving SD",
  welch: "Welch's FFT",
  stft: "short-time FFT",
  ar: "autoregressive",
  "lomb-scargle": "Lomb-Scargle",
  "wigner-ville": "Wigner-Ville",
  true: "yes",
  false: "no",
};

/** @param {any} value */
const nameOf = (value) => NAMES[value] ?? String(value).replaceAll("-", " ");

/** @param {any} value */
const bandText = (value) => listOf(value).join(" to ");

/**
 * Two numbers, as in "0.15 to 0.4" or "0.15-0.4". Other text is kept, so that its problem is shown.
 * @param {string} text
 */
function bandIn(text) {
  const edges = text
    .replace(/^\[\s*|\s*(]|Hz)$/gi, "")
    .split(/\s*(?:to|[-–;]|,\s)\s*|\s+/)
    .map(numberIn);
  return edges.length === 2 && edges.every((edge) => typeof edge === "number") ? edges : text || undefined;
}

/** @param {string} name */
function enterCorrection(name) {
  const level = name === "threshold" ? read([...METHOD, LEVEL]) : undefined;
  saveIn(METHOD, { correction: name || undefined, [LEVEL]: level });
}

/**
 * @param {MethodKey} setting
 * @param {any} preset Its value in the preset.
 */
function settingField({ key, label, about, kind, choices = [] }, preset) {
  const path = [...METHOD, key];
  /** @type {Field} */
  const field = { label, path, hint: about };
  if (kind === "choice" || kind === "bool") {
    /** @type {Option[]} */
    const options = (kind === "bool" ? ["true", "false"] : choices).map((value) => [value, nameOf(value)]);
    if (kind === "bool") field.enter = (text) => saveAt(path, text ? text === "true" : undefined);
    if (key === "correction") field.enter = enterCorrection;
    return choiceField(field, [["", `${nameOf(preset ?? "none")} (preset)`], ...options]);
  }
  const valueIn = kind === "band" ? bandIn : (/** @type {string} */ text) => numberIn(text.replace(/(?<=\d)\s*%$/, ""));
  return textField({
    ...field,
    value: bandText(read(path)),
    placeholder: `${bandText(preset) || "none"} (preset)`,
    enter: (text) => saveAt(path, valueIn(text)),
  });
}

/** @type {import("./main.js").Step} */
export const methodStep = {
  name: "Method",
  task: "Choose how artefacts are corrected and spectra estimated. The standard preset suits most studies.",
  keys: ["methods"],
  view() {
    const { presets, methodKeys } = state.choices;
    const name = String(read([...METHOD, "preset"]) ?? DEFAULT_PRESET);
    const preset = presets.find((other) => other.name === name);
    const others = Object.keys(read(["methods"]) ?? {}).filter((other) => other !== "default");
    const chooser = choiceField(
      { label: "Preset", path: [...METHOD, "preset"], value: name, hint: preset?.about, size: "wide" },
      presets.map(({ name }) => [name, name]),
    );
    const hasLevel = (read([...METHOD, "correction"]) ?? preset?.values.correction) === "threshold";
    const offered = methodKeys.filter(({ key }) => key !== LEVEL || hasLevel || read([...METHOD, key]) !== undefined);
    const settings = offered.map((setting) => settingField(setting, preset?.values[setting.key]));
    return [
      chooser,
      h("div", { class: "heading" }, h("h3", {}, "Settings"), quiet("An empty field keeps the preset's value.")),
      group("Settings", METHOD, h("div", { class: "settings" }, settings)),
      otherKeys(METHOD, ["preset", ...methodKeys.map(({ key }) => key)]),
      others.length > 0 && onlyInFile(`The study has further methods: ${someOf(others)}.`),
    ];
  },
};
