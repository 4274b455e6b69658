// Tables that sort, and that show their first rows until someone asks for all.
import { choose, chosen } from "views/address.js";
import { button, h, note } from "views/dom.js";
import { number, signed } from "views/words.js";

// A column has a title and a function from a row to its cell. With `by`, the rows can be sorted by that.
export const text = (title, cell, by) => ({ title, cell, by, kind: "text" });
export const short = (title, cell, by) => ({ title, cell, by, kind: "short" });
export const figure = (title, cell, by) => ({ title, cell, by, kind: "figure" });
export const amount = (title, value, digits = 0) => figure(title, (row) => number(value(row), digits), value);

export function gain(title, value, digits = 0) {
  const cell = (row) => {
    const rounded = Number(value(row).toFixed(digits));
    return h("span", { class: rounded > 0 ? "gain" : rounded < 0 && "loss" }, signed(rounded, digits));
  };
  return figure(title, cell, value);
}

export function table(id, columns, rows, { most = 15, empty = "None.", attributes = () => ({}) } = {}) {
  if (!rows.length) return note(empty);
  const now = chosen();
  const order = Number(now[`sort-${id}`] ?? 0); // The column from 1, and below zero for falling.
  const by = columns[Math.abs(order) - 1]?.by;
  const compare = (a, b) => (typeof a === "string" ? a.localeCompare(b, "en", { numeric: true }) : a - b);
  const sorted = by ? rows.toSorted((a, b) => Math.sign(order) * compare(by(a), by(b))) : rows;
  const shown = now[`all-${id}`] ? sorted : sorted.slice(0, most);
  const head = columns.map((column, index) => {
    const place = index + 1;
    const next = Math.abs(order) === place ? -order : column.kind === "figure" ? -place : place;
    const direction = Math.abs(order) === place && (order > 0 ? "ascending" : "descending");
    const title = column.by
      ? button(`sort-${id}-${place}`, column.title, () => choose({ [`sort-${id}`]: next }))
      : column.title;
    return h("th", { scope: "col", class: column.kind, "aria-sort": direction }, title);
  });
  const cell = (row, column) =>
    h("td", { class: column.kind, "data-title": column.title }, h("span", {}, column.cell(row)));
  const body = shown.map((row) =>
    h(
      "tr",
      attributes(row),
      columns.map((column) => cell(row, column)),
    ),
  );
  return [
    h(
      "div",
      { class: "scroll", id: `scroll-${id}`, tabindex: 0, role: "group", "aria-label": "Table" },
      h("table", { id, class: columns.length > 4 && "many" }, h("thead", {}, h("tr", {}, head)), h("tbody", {}, body)),
    ),
    shown.length < rows.length &&
      note(
        `The first ${shown.length} of ${number(rows.length)}. `,
        button(`all-${id}`, "Show all", () => choose({ [`all-${id}`]: 1 })),
      ),
  ];
}
