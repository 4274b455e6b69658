// @ts-check
// Tables that sort, and that show their first rows until someone asks for all.

import { inNaturalOrder, number, signed } from "views/logic/words.js";
import { button, h, isPrinting, note } from "views/parts/dom.js";
import { choose, chosen } from "views/session/address.js";

// A column has a title and a function from a row to its cell. With `by`, the rows can be sorted by that.
/** @type {(kind: string) => <T = any>(title: any, cell: (row: T) => any, by?: (row: T) => any) => Column<T>} */
const columnOf = (kind) => (title, cell, by) => ({ title, cell, by, kind });
export const text = columnOf("text");
export const short = columnOf("short");
export const figure = columnOf("figure");
export const action = columnOf("action");

/** @type {<T = any>(title: string, value: (row: T) => number, digits?: number) => Column<T>} */
export const amount = (title, value, digits = 0) => figure(title, (row) => number(value(row), digits), value);

/** @type {<T = any>(title: string, value: (row: T) => number, digits?: number) => Column<T>} */
export function gain(title, value, digits = 0) {
  const cell = (row) => {
    if (value(row) === null) return "";
    const rounded = Number(value(row).toFixed(digits));
    return h("span", { class: rounded > 0 ? "gain" : rounded < 0 && "loss" }, signed(rounded, digits));
  };
  return figure(title, cell, value);
}

/**
 * A column that is false is left out. On paper, a table has all of its rows.
 * @template T
 * @param {(Column<NoInfer<T>> | false)[]} wanted
 * @param {T[]} rows
 * @param {{most?: number, empty?: string, attributes?: (row: T) => object}} options
 */
export function table(id, wanted, rows, options = {}) {
  const { most = 15, empty = "None.", attributes = (_) => ({}) } = options;
  if (!rows.length) return note(empty);
  const columns = wanted.filter((column) => column !== false);
  const now = chosen();
  const order = Number(now[`sort-${id}`] ?? 0); // The column from 1, and below zero for falling.
  const by = columns[Math.abs(order) - 1]?.by;
  const compare = (a, b) => (typeof a === "string" ? inNaturalOrder(a, b) : a - b);
  const sorted = by ? rows.toSorted((a, b) => Math.sign(order) * compare(by(a), by(b))) : rows;
  const shown = now[`all-${id}`] || isPrinting() ? sorted : sorted.slice(0, most);
  const head = columns.map((column, index) => {
    const place = index + 1;
    const next = Math.abs(order) === place ? -order : column.kind === "figure" ? -place : place;
    const direction = Math.abs(order) === place && (order > 0 ? "ascending" : "descending");
    const title =
      column.by && !isPrinting()
        ? button(`sort-${id}-${place}`, column.title, () => choose({ [`sort-${id}`]: next }))
        : column.title;
    return h(
      "th",
      { scope: "col", class: column.kind, "aria-sort": direction },
      column.kind === "action" ? h("span", { class: "unseen" }, title) : title,
    );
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
      {
        class: "scroll",
        id: `scroll-${id}`,
        tabindex: 0,
        role: "group",
        "aria-label": `Table of ${id.replaceAll("-", " ")}`,
      },
      h("table", { id, class: columns.length > 3 && "many" }, h("thead", {}, h("tr", {}, head)), h("tbody", {}, body)),
    ),
    shown.length < rows.length &&
      note(
        `The first ${shown.length} of ${number(rows.length)}. `,
        button(`all-${id}`, "Show all", () => choose({ [`all-${id}`]: 1 })),
      ),
  ];
}
