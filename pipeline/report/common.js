// The data, and what every chart and table shares.
"use strict";

const data = JSON.parse(document.getElementById("data").textContent);
const BEFORE = "#7d8794", GAIN = "#0b62a8", LOSS = "#d96c00";

const element = (id) => document.getElementById(id);
const onDate = (rows) => rows.filter((row) => row.date === element("date").value);
const distinct = (values) => [...new Set(values)];
const isNarrow = (id) => element(id).clientWidth < 520;
const twoDigits = (number) => String(Math.floor(number)).padStart(2, "0");

const whole = (number) => (number === null ? "" : Math.round(number).toLocaleString("en"));
const signed = (number) => (Math.round(number) > 0 ? "+" : "") + whole(Math.round(number) || 0);
const clock = (seconds) => `${twoDigits(seconds / 3600)}:${twoDigits((seconds / 60) % 60)}`;
const exactClock = (seconds) => `${clock(seconds)}:${twoDigits(seconds % 60)}`;
const minutes = (seconds) =>
  seconds === null ? "" : `${seconds < 0 ? "-" : ""}${Math.floor(Math.abs(seconds) / 60)}:${twoDigits(Math.abs(seconds) % 60)}`;

// Plotly reads tags in its labels, so a name from the feed is escaped, and cut to fit.
function label(text, most = 80) {
  const cut = text.length > most ? text.slice(0, most - 1) + "…" : text;
  return cut.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

// Keeps the current choice if it is still on offer.
function offer(id, choices, preferred) {
  const select = element(id), current = select.value;
  select.replaceChildren(...choices.map(([value, text]) => new Option(text, value)));
  const chosen = [current, String(preferred)].find((wanted) => choices.some(([value]) => String(value) === wanted));
  if (chosen !== undefined) select.value = chosen;
}

function draw(id, traces, layout) {
  const axis = (own) => ({ automargin: true, fixedrange: true, gridcolor: "#e7ebf0", zerolinecolor: "#aab2bd", ...own });
  return Plotly.react(id, traces, {
    font: { family: "system-ui, sans-serif", size: 12, color: "#1c2530" },
    margin: { l: 8, r: 8, t: 8, b: 8 },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", itemclick: false, itemdoubleclick: false },
    hovermode: "closest",
    dragmode: false,
    ...layout,
    xaxis: axis(layout.xaxis),
    yaxis: axis(layout.yaxis),
  }, { displayModeBar: false, responsive: true });
}
