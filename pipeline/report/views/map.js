// The lines on a plain background, with marks at some stations.
import { halfWidth, label, path, picture } from "views/charts.js";
import { note, svg } from "views/dom.js";
import { extent, shortened } from "views/words.js";

const SHAPES = {
  gain: (r) => `m${-r},${-0.8 * r}h${2 * r}l${-r},${1.8 * r}z`,
  loss: (r) => `m${-r},${0.8 * r}h${2 * r}l${-r},${-1.8 * r}z`,
  plain: (r) => `m${-r},0a${r},${r} 0 1 0 ${2 * r},0a${r},${r} 0 1 0 ${-2 * r},0`,
};
const MOST_NAMED = 8;

// A mark has a name, lat, lon, a size, a kind of SHAPES, a title and maybe an href. The largest are named.
export function map(id, title, tracks, marks) {
  const placed = marks.filter((mark) => mark.lat !== null && mark.lon !== null).toSorted((a, b) => b.size - a.size);
  const points = [...tracks.flatMap((track) => track.points), ...placed.map((mark) => [mark.lon, mark.lat])];
  if (!points.length) return note("The feed gives no places for its stops, so there is no map.");
  const width = halfWidth();
  const height = Math.min(width * 1.1, 520);
  const [[west, east], [south, north]] = [0, 1].map((axis) => extent(points.map((point) => point[axis])));
  const squeeze = Math.cos((Math.PI * (south + north)) / 360);
  const zoom = Math.min((width - 40) / ((east - west) * squeeze || 1e-3), (height - 40) / (north - south || 1e-3));
  const at = ([lon, lat]) => [
    width / 2 + (lon - (west + east) / 2) * squeeze * zoom,
    height / 2 - (lat - (south + north) / 2) * zoom,
  ];
  const named = [];
  const drawn = placed.map((mark, rank) => {
    const [x, y] = at([mark.lon, mark.lat]);
    const radius = 2 + 8 * Math.sqrt(mark.size / (placed[0].size || 1));
    if (named.length < MOST_NAMED && rank < 4 * MOST_NAMED && named.every((other) => Math.abs(other.y - y) > 15)) {
      named.push({ x, y, radius, name: mark.name });
    }
    const shape = svg(
      "path",
      { class: `mark ${mark.kind}`, d: `M${x},${y}${SHAPES[mark.kind](radius)}` },
      svg("title", {}, mark.title),
    );
    return mark.href ? svg("a", { href: mark.href, tabindex: -1 }, shape) : shape;
  });
  const names = named.map(({ x, y, radius, name }) => {
    const side = x > width / 2 ? -1 : 1;
    return label(x + side * (radius + 4), y + 4, side < 0 ? "end" : "start", shortened(name, Math.floor(width / 15)), {
      class: "halo",
    });
  });
  const lines = tracks.map((track) =>
    svg("path", { class: "track", d: path(track.points.map(at)) }, svg("title", {}, track.line)),
  );
  const drawing = picture(id, width, height, title, lines, drawn.reverse(), names);
  drawing.classList.add("map");
  return drawing;
}
