// @ts-check
// The colours of lines.
import { distinct } from "views/logic/words.js";

const PALETTE = "1f6fc5 c8372d 15804f 8a4fbf b85c00 087c88 c2388c 687711 3d4fb8 8c5a35 55708a 8a6f10".split(" ");

const channels = (hex) => [0, 2, 4].map((at) => Number.parseInt(hex.slice(at, at + 2), 16));

// WCAG's relative luminance, from 0 for black to 1 for white.
function luminance(hex) {
  const [red, green, blue] = channels(hex).map((each) =>
    each <= 10 ? each / 3294.6 : ((each / 255 + 0.055) / 1.055) ** 2.4,
  );
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}

// A pale colour is darkened until a thin line of it shows on white.
function strokeOf(hex) {
  if (luminance(hex) <= 0.3) return hex;
  const darker = channels(hex).map((each) =>
    Math.floor(0.9 * each)
      .toString(16)
      .padStart(2, "0"),
  );
  return strokeOf(darker.join(""));
}

/**
 * Each line has the feed's colour, unless the feed gives it none, or gives all lines the same.
 * @param {[line: string, colour: string][]} lines
 */
export function lineColours(lines) {
  const isTelling = lines.length === 1 || distinct(lines.map(([, colour]) => colour)).length > 1;
  return new Map(
    lines.map(([line, given], index) => {
      const isOwn = isTelling && /^[0-9a-f]{6}$/i.test(given) && luminance(given) < 1;
      const hex = isOwn ? given : PALETTE[index % PALETTE.length];
      return [line, { fill: `#${hex}`, stroke: `#${strokeOf(hex)}`, text: luminance(hex) > 0.179 ? "#000" : "#fff" }];
    }),
  );
}
