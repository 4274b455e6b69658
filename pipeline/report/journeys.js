// Riders: a map of who gains and loses, and single journeys leg by leg.
"use strict";

const made = (tag, textContent = "", className = "") => Object.assign(document.createElement(tag), { textContent, className });

function drawOrigins() {
  if (!element("origins")) return;
  const rows = onDate(data.origins), most = Math.max(1, ...rows.map((row) => row.riders));
  const sizes = rows.map((row) => Math.abs(row.saved)).toSorted((a, b) => a - b);
  const widest = Math.max(1, sizes[Math.floor(0.95 * sizes.length)] ?? 1);
  const markers = {
    x: rows.map((row) => row.lon), y: rows.map((row) => row.lat), mode: "markers", hoverinfo: "text",
    hovertext: rows.map((row) => `${label(row.name)}<br>${whole(row.riders)} riders<br>${signed(row.saved)} weighted s saved each`),
    marker: {
      size: rows.map((row) => 6 + (rows.length > CROWDED ? 12 : 24) * Math.sqrt(row.riders / most)),
      symbol: rows.map((row) => (row.saved > 0.5 ? "triangle-down" : row.saved < -0.5 ? "triangle-up" : "circle")),
      color: rows.map((row) => row.saved), cmin: -widest, cmax: widest, opacity: 0.95,
      colorscale: [[0, LOSS], [0.5, "#f2f2f2"], [1, GAIN]], line: { color: "#1c2530", width: 0.6 },
      colorbar: { orientation: "h", thickness: 8, len: 0.6, y: 0, yanchor: "top", ticksuffix: " s", outlinewidth: 0 },
    },
  };
  const stretch = 1 / Math.cos(((rows[0]?.lat ?? 0) * Math.PI) / 180);
  return draw("origins", [...trackTraces(), markers], {
    showlegend: false, xaxis: { visible: false }, yaxis: { visible: false, scaleanchor: "x", scaleratio: stretch },
  });
}

function legsOf(title, start, legs) {
  const list = made("ol");
  let since = start;
  for (const leg of legs) {
    list.append(made("li", `${minutes(leg.leaves - since)} until ${leg.line}: ${leg.origin} ${exactClock(leg.leaves)} → ${leg.destination} ${exactClock(leg.arrives)}`));
    since = leg.arrives;
  }
  return [made("p", `${title}, setting out at ${exactClock(start)}`), list];
}

function showJourneys() {
  element("journeys")?.replaceChildren(...onDate(data.journeys).map((row) => {
    const details = made("details", "", "journey"), summary = made("summary");
    summary.append(
      made("b", `${signed(row.saved)} s`, row.saved > 0 ? "gain" : "loss"),
      ` ${row.origin} → ${row.destination}, ${clock(row.start - (row.start % 3600))}, ${whole(row.riders)} riders`);
    details.append(summary, ...legsOf("Before", row.start, row.before), ...legsOf("After", row.start, row.after));
    return details;
  }));
}
