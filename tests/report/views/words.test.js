// Reading what someone types, and saying figures.
import assert from "node:assert/strict";
import { test } from "node:test";
import { lineColours } from "../../../pipeline/report/views/logic/colours.js";
import { finder } from "../../../pipeline/report/views/logic/finding.js";
import { namePlaces, ticks } from "../../../pipeline/report/views/logic/scales.js";
import { amountOfTime, clock, secondsOf, secondsOfMove } from "../../../pipeline/report/views/logic/words.js";

test("times are read as people write them", () => {
  const read = (...texts) => texts.map((text) => clock(secondsOf(text)));
  assert.deepEqual(read("8", "8h", "0805", "8.05", " 8:05:30 "), ["08:00", "08:00", "08:05", "08:05", "08:05:30"]);
  assert.deepEqual(read("2:30 PM", "12 am", "12pm", "25:10"), ["14:30", "00:00", "12:00", "25:10"]);
  assert.deepEqual(["", "8:61", "13 pm", "99", "soon"].map(secondsOf), [null, null, null, null, null]);
});

test("every time that is shown can be typed again", () => {
  for (let seconds = 0; seconds < 48 * 3600; seconds += 937) assert.equal(secondsOf(clock(seconds)), seconds);
});

test("a move is a new time or some minutes, and takes the short way round midnight", () => {
  const moves = ["9:20", "0920", "3", "+12", "−1,5", "2 min", "later"].map((text) => secondsOfMove(text, 33360));
  assert.deepEqual(moves, [240, 240, 180, 720, -90, 120, null]);
  assert.equal(secondsOfMove("00:05", 24 * 3600), 300);
});

test("a total always has its unit", () => {
  const said = [45, -14820, 3000, 400000].map((seconds) => amountOfTime(seconds).replace("\u00a0", " "));
  assert.deepEqual(said, ["45 s", "4.1 hours", "50 min", "111 hours"]);
});

test("an axis has round values within its range", () => {
  assert.deepEqual(ticks([1_410_000, 1_620_000]).values, [1_450_000, 1_500_000, 1_550_000, 1_600_000]);
  assert.deepEqual(ticks([-0.3, 0.5]), { values: [-0.2, 0, 0.2, 0.4], digits: 1 });
  assert.deepEqual(ticks([0, 2], true).values, [0, 1, 2]);
});

test("two large interchanges side by side are both named, and neither name covers the other", () => {
  const mark = (x, name) => ({ x, y: 100, radius: 10, name });
  const [first, second] = namePlaces([mark(200, "Abbott Street"), mark(240, "Raintrees")], 500, 200);
  assert.deepEqual([first.anchor, second.anchor], ["end", "start"]);
});

test("a stop comes before the lines that are named after it", () => {
  const find = finder([
    { name: "123", also: "City - JCU via Raintrees" },
    { name: "Old Raintrees Road", also: "7" },
    { name: "Ráintrees Centre", also: "123456" },
  ]);
  const names = (query) => find(query).map((entry) => entry.name);
  assert.deepEqual(names("raintrees"), ["Ráintrees Centre", "Old Raintrees Road", "123"]);
  assert.deepEqual([names("123")[0], names(" ")], ["123", []]);
});

test("lines keep their own colours, unless those tell them apart from nothing", () => {
  const own = lineColours([
    ["A", "FFE000"],
    ["B", "002060"],
    ["C", '"><b>'],
  ]);
  assert.deepEqual([own.get("A").fill, own.get("A").text, own.get("B").text], ["#FFE000", "#000", "#fff"]);
  assert.notEqual(own.get("A").stroke, "#FFE000");
  assert.match(own.get("C").fill, /^#[0-9a-f]{6}$/);
  const alike = lineColours([
    ["A", "7BC142"],
    ["B", "7BC142"],
  ]);
  assert.notEqual(alike.get("A").fill, alike.get("B").fill);
});
