// Builds elements. A string always becomes text, so no name from a feed can be read as markup.

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value !== null && value !== undefined)
      element.setAttribute(name, value === true ? "" : value);
  }
  for (const child of children.flat(Infinity)) if (child || child === 0) element.append(child);
  return element;
}

export const h = (tag, attributes, ...children) => filled(document.createElement(tag), attributes, children);

export const svg = (tag, attributes, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const note = (...text) => h("p", { class: "note" }, text);

export const section = (id, title, ...children) => h("section", { id }, h("h2", {}, title), children);

export const button = (id, text, onclick, more = {}) => h("button", { id, type: "button", onclick, ...more }, text);

export const controls = (...children) => h("div", { class: "controls" }, children);

export const field = (text, input) => h("label", {}, h("span", {}, text), input);

// `choices` are pairs of a value and its text.
export function select(id, choices, chosen, changed) {
  const options = choices.map(([value, text]) =>
    h("option", { value, selected: String(value) === String(chosen) }, text),
  );
  return h("select", { id, autocomplete: "off", onchange: (event) => changed?.(event.target.value) }, options);
}

// `submitted` gets the form's fields by name.
export function form(id, submitted, ...children) {
  const onsubmit = (event) => {
    event.preventDefault();
    submitted(Object.fromEntries(new FormData(event.target)));
  };
  return h("form", { id, class: "controls", autocomplete: "off", onsubmit }, children);
}

export const titled = (pairs) =>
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

// Pictures are drawn at the width that they get, so that their text keeps its size.
export const contentWidth = () => document.querySelector("main").clientWidth;

export const isWide = () => contentWidth() >= 900;
