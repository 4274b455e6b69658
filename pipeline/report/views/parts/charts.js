// @ts-check
// Small charts. Each has its figures in a title or a table too, and tells its series apart by more than colour.
import { scale, ticks } from "views/logic/scales.js";
import { clock, extent, number, shortened } from "views/logic/words.js";
import { h, halfWidth, legend, svg } from "views/parts/dom.js";

const HEIGHT = 200;
const LETTER_WIDTH = 6.6;

export const picture = (id, width, height, label, ...children) =>
  svg("svg", { id, class: "picture", viewBox: `0 0 ${width} ${height}`, role: "group", "aria-label": label }, children);

export const label = (x, y, anchor, words, more = {}) => svg("text", { x, y, "text-anchor": anchor, ...more }, words);

// A name that is cut to fit a width has the whole of it as its tooltip.
export const fitted = (name, width) => [shortened(name, Math.floor(width / LETTER_WIDTH)), svg("title", {}, name)];

export const path = (points) =>
  points.map(([x, y], index) => `${index ? "L" : "M"}${x.toFixed(1)},${y.toFixed(1)}`).join("");

export function timeGrid(x, from, to, top, bottom) {
  const step = [300, 600, 900, 1800, 3600, 7200].find((each) => x(from + each) - x(from) >= 52) ?? 14400;
  const marks = [];
  for (let time = Math.ceil(from / step) * step; time <= to; time += step) {
    marks.push(
      svg("path", { class: "grid", d: `M${x(time)},${top}V${bottom}` }),
      label(x(time), top - 6, "middle", clock(time)),
    );
  }
  return marks;
}

// The axis of values is as wide as its longest figure.
function valueAxis(values, width) {
  const range = extent(values);
  const marked = ticks(range, values.every(Number.isInteger));
  const names = marked.values.map((value) => number(value, marked.digits));
  const left = 10 + LETTER_WIDTH * Math.max(2, ...names.map((name) => name.length));
  const y = scale(range, [HEIGHT - 24, 10]);
  const grid = marked.values.map((value, index) => [
    svg("path", { class: value ? "grid" : "axis", d: `M${left},${y(value)}H${width}` }),
    label(left - 5, y(value) + 4, "end", names[index]),
  ]);
  return { y, left, grid };
}

/**
 * One series is a gain or a loss, and two are today's and the new. `limit` is a level to mark, with its name.
 * @param {{name: string, values: number[]}[]} rows
 */
export function bars(id, title, rows, { width = halfWidth(), limit = null, style = null } = {}) {
  if (!rows.length) return null;
  const { y, left, grid } = valueAxis([0, limit?.value ?? 0, ...rows.flatMap((row) => row.values)], width);
  const slot = (width - left - 12) / rows.length;
  const nameWidth = Math.min(Math.max(...rows.map((row) => row.name.length)) * LETTER_WIDTH + 12, 130);
  const every = Math.ceil(nameWidth / slot);
  const marks = rows.map((row, index) => {
    const each = Math.min((0.8 * slot) / row.values.length, 48);
    const middle = left + (index + 0.5) * slot;
    const drawn = row.values.map((value, series) => {
      const kind = series < row.values.length - 1 ? "before" : value < 0 ? "loss" : "bar";
      const box = {
        x: middle + (series - row.values.length / 2) * each,
        y: y(Math.max(value, 0)),
        width: each,
        height: Math.abs(y(value) - y(0)),
      };
      return svg("rect", { class: kind, ...box }, svg("title", {}, `${row.name}: ${number(value, 1)}`));
    });
    const isNamed = index % every === 0 && middle + nameWidth / 2 - 10 <= width;
    const anchor = middle < nameWidth / 2 - 6 ? "start" : "middle";
    return [
      drawn,
      isNamed && label(anchor === "start" ? 0 : middle, HEIGHT - 6, anchor, fitted(row.name, nameWidth - 8)),
    ];
  });
  const level = limit && [
    svg("path", { class: "limit", d: `M${left},${y(limit.value)}H${width}` }),
    label(width - 2, y(limit.value) + 13, "end", limit.name, { class: "halo" }),
  ];
  return h(
    "figure",
    { style },
    h("figcaption", {}, title),
    picture(id, width, HEIGHT, title, grid, marks, level),
    rows[0].values.length > 1 && legend(["before", "Before"], ["bar", "After"]),
  );
}

/**
 * `marks` are further points to show beside the line, and `across` says what its axis measures.
 * @param {number[][]} points
 * @param {{point: number[], name: string}[]} marks
 */
export function curve(id, title, across, points, marks = [], width = halfWidth()) {
  const all = [...points, ...marks.map((mark) => mark.point)];
  const { y, left, grid } = valueAxis(
    all.map(([, value]) => value),
    width,
  );
  const range = extent(all.map(([value]) => value));
  const x = scale(range, [left + 12, width - 24]);
  const { values, digits } = ticks(range, range.every(Number.isInteger));
  const drawn = picture(
    id,
    width,
    HEIGHT + 16,
    title,
    grid,
    values.map((value) => label(x(value), HEIGHT - 6, "middle", number(value, digits))),
    label((left + width) / 2, HEIGHT + 11, "middle", across),
    svg("path", { class: "curve", d: path(points.map(([a, b]) => [x(a), y(b)])) }),
    marks.map(({ point: [a, b], name }) => {
      const side = x(a) > width - 120 ? -1 : 1;
      return [
        svg("path", { class: "point", d: `M${x(a)},${y(b) - 6}l6,6l-6,6l-6,-6z` }),
        label(x(a) + 10 * side, y(b) + (y(b) > 30 ? -6 : 14), side > 0 ? "start" : "end", name, { class: "halo" }),
      ];
    }),
  );
  return h("figure", {}, h("figcaption", {}, title), drawn);
}
