// Small charts. Each has its figures in a title or a table too, and tells its series apart by more than colour.
import { contentWidth, h, isWide, svg } from "views/dom.js";
import { clock, extent, number } from "views/words.js";

export const scale =
  ([low, high], [from, to]) =>
  (value) =>
    from + ((value - low) / (high - low || 1)) * (to - from);

export const halfWidth = () => (isWide() ? (contentWidth() - 32) / 2 : contentWidth());

export const picture = (id, width, height, label, ...children) =>
  svg("svg", { id, class: "picture", viewBox: `0 0 ${width} ${height}`, role: "group", "aria-label": label }, children);

export const label = (x, y, anchor, words, more = {}) => svg("text", { x, y, "text-anchor": anchor, ...more }, words);

export const path = (points) =>
  points.map(([x, y], index) => `${index ? "L" : "M"}${x.toFixed(1)},${y.toFixed(1)}`).join("");

export function timeGrid(x, from, to, top, bottom) {
  const step = [300, 600, 900, 1800, 3600].find((each) => x(from + each) - x(from) >= 52) ?? 7200;
  const marks = [];
  for (let time = Math.ceil(from / step) * step; time <= to; time += step) {
    marks.push(
      svg("path", { class: "grid", d: `M${x(time)},${top}V${bottom}` }),
      label(x(time), top - 6, "middle", clock(time)),
    );
  }
  return marks;
}

function valueGrid(y, [low, high], left, right) {
  const size = 10 ** Math.floor(Math.log10((high - low || 1) / 4));
  const step = [1, 2, 5, 10].map((each) => each * size).find((each) => (high - low) / each <= 5) ?? size;
  const marks = [];
  for (let count = Math.ceil(low / step); count * step <= high; count++) {
    const at = y(count * step);
    const digits = Math.max(0, -Math.floor(Math.log10(step)));
    marks.push(
      svg("path", { class: count ? "grid" : "axis", d: `M${left},${at}H${right}` }),
      label(left - 5, at + 4, "end", number(count * step, digits)),
    );
  }
  return marks;
}

const HEIGHT = 200;
const LEFT = 52;

// Each of `rows` has a `name` and `values`. One series is a gain or a loss; two are before and after.
export function bars(id, title, rows, width = halfWidth()) {
  if (!rows.length) return null;
  const range = extent([0, ...rows.flatMap((row) => row.values)]);
  const y = scale(range, [HEIGHT - 24, 8]);
  const slot = (width - LEFT - 12) / rows.length;
  const every = Math.ceil(44 / slot);
  const marks = rows.map((row, index) => {
    const each = (0.8 * slot) / row.values.length;
    const drawn = row.values.map((value, series) => {
      const kind = row.values.length > 1 ? ["before", "gain"][series] : value < 0 ? "loss" : "gain";
      const box = {
        x: LEFT + (index + 0.1) * slot + series * each,
        y: y(Math.max(value, 0)),
        width: each,
        height: Math.abs(y(value) - y(0)),
      };
      return svg("rect", { class: kind, ...box }, svg("title", {}, `${row.name}: ${number(value, 1)}`));
    });
    return [drawn, index % every === 0 && label(LEFT + (index + 0.5) * slot, HEIGHT - 6, "middle", row.name)];
  });
  return h(
    "figure",
    {},
    h("figcaption", {}, title),
    picture(id, width, HEIGHT, title, valueGrid(y, range, LEFT, width), marks),
  );
}

// `mark` is a further point to show beside the line.
export function curve(id, title, points, mark, width = halfWidth()) {
  const all = mark ? [...points, mark] : points;
  const [across, range] = [0, 1].map((axis) => extent(all.map((point) => point[axis])));
  const x = scale(across, [LEFT + 6, width - 24]);
  const y = scale(range, [HEIGHT - 24, 10]);
  const drawn = picture(
    id,
    width,
    HEIGHT,
    title,
    valueGrid(y, range, LEFT, width),
    across.map((value) => label(x(value), HEIGHT - 6, "middle", number(value))),
    svg("path", { class: "curve", d: path(points.map(([a, b]) => [x(a), y(b)])) }),
    mark && svg("path", { class: "loss", d: `M${x(mark[0])},${y(mark[1]) - 7}l7,7l-7,7l-7,-7z` }),
  );
  return h("figure", {}, h("figcaption", {}, title), drawn);
}
