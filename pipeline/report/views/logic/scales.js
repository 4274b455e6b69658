// @ts-check
// From values to places in a picture.

export const scale =
  ([low, high], [from, to]) =>
  (value) =>
    from + ((value - low) / (high - low || 1)) * (to - from);

// Up to six round values between two bounds, and the digits that they need.
export function ticks([low, high], isWhole = false) {
  const size = 10 ** Math.floor(Math.log10((high - low || 1) / 5));
  const round = [1, 2, 5, 10].map((each) => each * size).find((each) => (high - low) / each <= 5);
  const step = isWhole ? Math.max(round, 1) : round;
  const values = [];
  for (let count = Math.ceil(low / step); count * step <= high; count++) values.push(count * step || 0);
  return { values, digits: Math.max(0, -Math.floor(Math.log10(step))) };
}

const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;

/**
 * Finds room for the names of marks, which come largest first. A name covers no other name and, where it can, no
 * large mark. A mark whose name has no room gets null.
 * @param {{x: number, y: number, radius: number, name: string}[]} marks
 */
export function namePlaces(marks, width, height) {
  const boxes = marks.map(({ x, y, radius }) => ({
    left: x - radius,
    right: x + radius,
    top: y - radius,
    bottom: y + radius,
  }));
  const taken = [];
  return marks.map(({ x, y, radius, name }) => {
    const length = 6 * name.length + 2.4 * name.replace(/\P{Lu}/gu, "").length;
    const gap = radius + 3;
    const corners = [
      { left: x + gap, top: y - 7, anchor: "start" },
      { left: x - gap - length, top: y - 7, anchor: "end" },
      { left: x - length / 2, top: y - gap - 14, anchor: "middle" },
      { left: x - length / 2, top: y + gap, anchor: "middle" },
    ];
    const free = corners
      .map((box) => ({ ...box, right: box.left + length, bottom: box.top + 14 }))
      .filter((box) => box.left >= 0 && box.right <= width && box.top >= 0 && box.bottom <= height)
      .filter((box) => !taken.some((other) => overlap(box, other)));
    const covered = (box) => boxes.findIndex((other) => overlap(box, other));
    const place = free.find((box) => covered(box) < 0) ?? free.find((box) => covered(box) > taken.length) ?? null;
    if (place) taken.push(place);
    return place;
  });
}
