// @ts-check
// Builds elements. A string always becomes text, so no name from a feed can be read as markup.
import { addressFor, chosen } from "views/session/address.js";

const PAPER_WIDTH = 700;
const LEAST_WIDTH = 240;

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value !== null && value !== undefined)
      element.setAttribute(name, value === true ? "" : value);
  }
  for (const child of children.flat(Infinity)) if (child || child === 0) element.append(child);
  return element;
}

/** @type {<K extends keyof HTMLElementTagNameMap>(tag: K, attributes?: object, ...children: any[]) => HTMLElementTagNameMap[K]} */
export const h = (tag, attributes, ...children) => filled(document.createElement(tag), attributes, children);

/** @type {(tag: string, attributes?: object, ...children: any[]) => SVGSVGElement} */
export const svg = (tag, attributes, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const fill = (element, ...children) => element.replaceChildren(...h("div", {}, children).childNodes);

export const link = (view, values, ...text) => h("a", { href: addressFor(view, values) }, text);

// Links that choose what a section shows. `choices` are pairs of a value and its text, and the first is the default.
export function tabs(view, name, choices) {
  const [shown] = choices.find(([value]) => value === chosen()[name]) ?? choices[0];
  const tab = ([value, text]) => [
    h(
      "a",
      {
        id: `${name}-${value || "first"}`,
        href: addressFor(view, { [name]: value }),
        "aria-current": value === shown && "true",
      },
      text,
    ),
    " ",
  ];
  return h("span", { class: "tabs" }, choices.map(tab));
}

export const title = (heading, ...lead) =>
  h("div", { class: "title" }, h("h1", {}, heading), lead.some(Boolean) && h("p", {}, lead));

export const pair = (...children) => h("div", { class: "pair" }, children);

export const note = (...text) => h("p", { class: "note" }, text);

export const section = (id, title, ...children) => h("section", { id }, h("h2", {}, title), children);

export const button = (id, text, onclick, more = {}) => h("button", { id, type: "button", onclick, ...more }, text);

export const submit = (id, text, more = {}) => h("button", { id, ...more }, text);

export const controls = (...children) => h("div", { class: "controls" }, children);

export const field = (text, input) => h("label", {}, h("span", {}, text), input);

export const unlabelled = (text, input) => h("label", {}, h("span", { class: "unseen" }, text), input);

export const headingRow = (heading, ...tools) =>
  h("div", { class: "title-row" }, h("h2", {}, heading), controls(tools));

// An input's name in its form is its id.
export const input = (text, id, more = {}) => field(text, h("input", { id, name: id, size: 6, ...more }));

// `choices` are pairs of a value and its text.
export function select(id, choices, chosen = null, changed = null) {
  const options = choices.map(([value, text]) =>
    h("option", { value, selected: String(value) === String(chosen) }, text),
  );
  return h(
    "select",
    { id, name: id, autocomplete: "off", onchange: (event) => changed?.(event.target.value) },
    options,
  );
}

/**
 * `submitted` gets the form's fields by name, and the form.
 * @param {(fields: any, form: HTMLFormElement) => void} submitted
 */
export function form(id, submitted, ...children) {
  const onsubmit = (event) => {
    event.preventDefault();
    submitted(Object.fromEntries(new FormData(event.target)), event.target);
  };
  return h("form", { id, class: "controls", autocomplete: "off", onsubmit }, children);
}

export const titled = (pairs) =>
  pairs.some(([, text]) => text) &&
  h(
    "dl",
    { class: "titled" },
    pairs.map(([title, text]) => text && [h("dt", {}, title), h("dd", {}, text)]),
  );

export const warnings = (texts) =>
  texts?.length > 0 &&
  h(
    "ul",
    { class: "warnings" },
    texts.map((text) => h("li", {}, h("b", {}, "Warning: "), text)),
  );

/** @param {Figure[]} figures */
export const tiles = (figures) =>
  h(
    "ul",
    { class: "tiles" },
    figures.map(({ name, value, detail, tone }) =>
      h("li", { "data-figure": name }, h("b", { class: tone }, value), " ", h("small", { title: detail }, detail)),
    ),
  );

// What a picture's marks mean. Each entry is the class of a small sample, and its words.
export const legend = (...entries) =>
  h(
    "ul",
    { class: "legend" },
    entries.filter(Boolean).map(([kind, words]) => h("li", {}, h("span", { class: `sample ${kind}` }), words)),
  );

export const isPrinting = () => document.body.classList.contains("printing");

// Pictures are drawn at the width that they get inside a section, so that their text keeps its size.
export function contentWidth() {
  const main = document.querySelector("main");
  if (isPrinting()) return PAPER_WIDTH;
  const inset = Number.parseFloat(getComputedStyle(main).getPropertyValue("--inset"));
  return Math.max(main.clientWidth - 2 * inset, LEAST_WIDTH);
}

export const isWide = () => contentWidth() >= 900;

// The width inside one section of a pair.
export const halfWidth = () => (isWide() ? contentWidth() / 2 - 28 : contentWidth());
