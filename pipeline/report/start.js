// Offers the choices, the busiest first, and draws the page.
"use strict";

function offerDirections() {
  const groups = onDate(data.runs).filter((group) => group.line === element("line").value);
  offer("direction", distinct(groups.map((group) => group.towards)).map((towards) => [towards, `to ${towards}`]));
}

async function showDate() {
  const hours = onDate(data.hours), busiest = hours.toSorted((a, b) => b.in_period - a.in_period || b.passengers - a.passengers)[0]?.hour;
  const load = new Map();
  for (const row of onDate(data.connections)) {
    for (const line of [row.from_line, row.to_line]) load.set(line, (load.get(line) ?? 0) + row.passengers);
  }
  const lines = distinct(onDate(data.runs).map((group) => group.line)).toSorted((a, b) => (load.get(b) ?? 0) - (load.get(a) ?? 0));
  const periods = distinct(onDate(data.lines).map((row) => row.period));
  offer("station", onDate(data.stations).map((row) => [row.station_id, row.station]));
  offer("line", lines.map((line) => [line, line]));
  offer("period", periods.map((period) => [period, period]), periods.findLast((period) => period.slice(0, 5) <= clock(3600 * busiest + 1800)));
  for (const id of ["station-hour", "line-hour"]) offer(id, hours.map((row) => [row.hour, clock(3600 * row.hour)]), busiest);
  offerDirections();
  showJourneys();
  showChanges();
  showLines();
  await drawAll();
}

const drawAll = () => Promise.all([drawCurve(), drawLateness(), drawOrigins(), drawMap(), drawWaits(), drawHours(), drawTimeline(), drawDiagram(), drawProgress()]);

function whenChanged(ids, action) {
  for (const id of ids) element(id).addEventListener(id === "filter" ? "input" : "change", action);
}

whenChanged(["date"], showDate);
whenChanged(["core"], drawMap);
whenChanged(["period"], showLines);
whenChanged(["station", "station-hour"], drawTimeline);
whenChanged(["line"], offerDirections);
whenChanged(["line", "direction", "line-hour"], drawDiagram);
whenChanged(["who"], () => Object.assign(view, { sortedBy: "Gain", ascending: element("who").value === "loss" }));
whenChanged(["who", "level", "filter"], () => {
  view.shown = PAGE;
  showChanges();
});
element("more").addEventListener("click", () => {
  view.shown *= 4;
  showChanges();
});
// Paper has a width of its own.
matchMedia("print").addEventListener("change", () => {
  for (const chart of document.querySelectorAll(".chart")) Plotly.relayout(chart, { width: chart.clientWidth });
});

offer("date", data.dates.map((date) => [date, `${new Date(`${date}T12:00`).toLocaleDateString("en", { weekday: "long" })} ${date}`]));
showProposals();
showDate().then(() => {
  element("map").on("plotly_click", ({ points }) => {
    element("station").value = points[0].customdata;
    element("station").focus();
    drawTimeline();
  });
  document.body.dataset.drawn = "yes";
});
