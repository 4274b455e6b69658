// @ts-check
// The lines in their colours, with marks at some stations. It zooms, and it lights up what a list points at.
import { namePlaces } from "views/logic/scales.js";
import { clamped, extent, shortened } from "views/logic/words.js";
import { label, path, picture } from "views/parts/charts.js";
import { button, fill, h, halfWidth, note, svg } from "views/parts/dom.js";
import { lineStyle } from "views/parts/trips.js";
import { addressFor } from "views/session/address.js";

const SHAPES = {
  gain: (r) => `m${-r},${-0.8 * r}h${2 * r}l${-r},${1.8 * r}z`,
  loss: (r) => `m${-r},${0.8 * r}h${2 * r}l${-r},${-1.8 * r}z`,
  plain: (r) => `m${-r},0a${r},${r} 0 1 0 ${2 * r},0a${r},${r} 0 1 0 ${-2 * r},0`,
};
const MOST_NAMED = 10;
const MOST_ZOOM = 64;
const PAN_KEYS = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] };

// By map: how far it is zoomed, and the point of the whole map that lies in its middle.
const windows = new Map();

// Lights up all that shares a `data-place` or a `data-line` with an element, in lists and maps alike.
export function lightUp(element) {
  const { place, line } = element.closest?.("[data-place], [data-line]")?.dataset ?? {};
  for (const each of document.querySelectorAll(".lit")) each.classList.remove("lit");
  const selector = place ? `[data-place="${CSS.escape(place)}"]` : line && `[data-line="${CSS.escape(line)}"]`;
  if (selector) for (const each of document.querySelectorAll(selector)) each.classList.add("lit");
}

function projection(points, width, height) {
  const [west, east] = extent(points.map(([lon]) => lon));
  const [south, north] = extent(points.map(([, lat]) => lat));
  const squeeze = Math.cos((Math.PI * (south + north)) / 360);
  const size = Math.min((width - 50) / ((east - west) * squeeze || 1e-3), (height - 50) / (north - south || 1e-3));
  return ([lon, lat]) => [(lon - (west + east) / 2) * squeeze * size, ((south + north) / 2 - lat) * size];
}

function drawnMarks(marks, at, width, height) {
  const seen = marks
    .map((mark) => {
      const [x, y] = at([mark.lon, mark.lat]);
      const radius = 2.5 + 9 * Math.sqrt(mark.size / (marks[0].size || 1));
      return { ...mark, x, y, radius, name: shortened(mark.name, Math.floor(width / 16)) };
    })
    .filter(({ x, y }) => x > 0 && x < width && y > 0 && y < height);
  const places = namePlaces(seen.slice(0, MOST_NAMED), width, height);
  const shapes = seen.map(({ x, y, radius, kind, href, title, place }) => {
    const shape = svg(
      "path",
      { class: `mark ${kind}`, d: `M${x},${y}${SHAPES[kind](radius)}`, "data-place": place },
      svg("title", {}, title),
    );
    return href ? svg("a", { href, tabindex: -1, "aria-label": title }, shape) : shape;
  });
  const names = seen.map(({ x, y, radius, name, place }, rank) => {
    const box = places[rank];
    const more = { class: box ? "halo" : "halo shy", "data-place": place };
    if (!box)
      return label(x + (x > width / 2 ? -radius - 4 : radius + 4), y + 4, x > width / 2 ? "end" : "start", name, more);
    const across = { start: box.left, middle: x, end: box.right }[box.anchor];
    return label(across, box.bottom - 3, box.anchor, name, more);
  });
  return [shapes.reverse(), names];
}

function panning(moveBy) {
  return (down) => {
    const listening = new AbortController();
    const options = { signal: listening.signal };
    let last = down;
    const follow = (event) => {
      if (last === down && Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) < 4) return;
      moveBy(event.clientX - last.clientX, event.clientY - last.clientY);
      last = event;
    };
    addEventListener("pointermove", follow, options);
    for (const name of ["pointerup", "pointercancel"]) addEventListener(name, () => listening.abort(), options);
  };
}

/**
 * @param {Track[]} tracks
 * @param {Mark[]} marks
 */
export function map(id, title, tracks, marks) {
  const placed = marks.filter((mark) => mark.lat !== null && mark.lon !== null).toSorted((a, b) => b.size - a.size);
  const points = [...tracks.flatMap((track) => track.points), ...placed.map((mark) => [mark.lon, mark.lat])];
  if (!points.length) return note("The feed gives no places for its stops, so there is no map.");
  const width = halfWidth();
  const height = Math.min(width * 1.1, 560);
  const project = projection(points, width, height);
  if (!windows.has(id)) windows.set(id, { zoom: 1, x: 0, y: 0 });
  const shown = windows.get(id);
  const at = (point) => {
    const [x, y] = project(point);
    return [width / 2 + (x - shown.x) * shown.zoom, height / 2 + (y - shown.y) * shown.zoom];
  };
  const drawing = picture(id, width, height, `${title} Zoom with + and −, and move with the arrow keys.`);
  const draw = () => {
    const lines = tracks.map(({ line, points }) =>
      svg(
        "a",
        { href: addressFor("line", { line }), tabindex: -1, "aria-label": `Line ${line}` },
        svg(
          "path",
          { class: "track", d: path(points.map(at)), style: lineStyle(line), "data-line": line },
          svg("title", {}, `Line ${line}`),
        ),
      ),
    );
    fill(drawing, lines, drawnMarks(placed, at, width, height));
    drawing.classList.toggle("zoomed", shown.zoom > 1);
  };
  const moveBy = (right, down) => {
    const room = (1 - 1 / shown.zoom) / 2;
    shown.x = clamped(shown.x - right / shown.zoom, -room * width, room * width);
    shown.y = clamped(shown.y - down / shown.zoom, -room * height, room * height);
    draw();
  };
  // The point that lies `right` and `down` from the middle stays where it is.
  const zoomBy = (factor, right = 0, down = 0) => {
    const before = shown.zoom;
    shown.zoom = clamped(before * factor, 1, MOST_ZOOM);
    moveBy(right * (1 - shown.zoom / before), down * (1 - shown.zoom / before));
  };
  const zoomIn = () => {
    // From the whole map, the first step goes to the largest mark, since a network's middle is often empty.
    const [x, y] = shown.zoom === 1 && placed.length ? project([placed[0].lon, placed[0].lat]) : [0, 0];
    zoomBy(2, 2 * x, 2 * y);
  };
  const zoomAt = (event, factor) => {
    const box = drawing.getBoundingClientRect();
    event.preventDefault();
    zoomBy(factor, event.clientX - box.left - box.width / 2, event.clientY - box.top - box.height / 2);
  };
  drawing.classList.add("map");
  drawing.tabIndex = 0;
  drawing.onpointerdown = panning(moveBy);
  drawing.ondblclick = (event) => zoomAt(event, 2);
  drawing.onwheel = (event) => {
    if (event.ctrlKey || document.activeElement === drawing) zoomAt(event, 0.995 ** event.deltaY);
  };
  drawing.onkeydown = (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key in PAN_KEYS) moveBy(PAN_KEYS[event.key][0], PAN_KEYS[event.key][1]);
    else if (event.key === "+" || event.key === "=") zoomIn();
    else if (event.key === "-") zoomBy(0.5);
    else return;
    event.preventDefault();
  };
  draw();
  const zoomButton = (name, text, words, action) =>
    button(`${id}-${name}`, text, action, { "aria-label": words, title: words, "data-repeats": true });
  return h(
    "div",
    { class: "map-frame" },
    drawing,
    h(
      "div",
      { class: "zoom" },
      zoomButton("in", "+", "Zoom in", zoomIn),
      zoomButton("out", "−", "Zoom out", () => zoomBy(0.5)),
      zoomButton("whole", "⤢", "Show the whole map", () => zoomBy(0)),
    ),
  );
}
