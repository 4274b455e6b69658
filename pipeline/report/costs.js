// The waits, the change by hour, and the search's progress.
"use strict";

function drawWaits() {
  const rows = onDate(data.waits), width = (rows[0]?.bin_s ?? 30) / 60;
  const bars = (isAfter, name, marker) => {
    const own = rows.filter((row) => row.is_after === isAfter);
    return {
      type: "bar", name, marker, hoverinfo: "text", x: own.map((row) => (row.bin + 0.5) * width), y: own.map((row) => row.passengers),
      hovertext: own.map((row) => `${name}: ${whole(row.passengers)} wait ${minutes(row.bin * row.bin_s)}` +
        (row.bin < 23 ? ` to ${minutes((row.bin + 1) * row.bin_s)}` : " or more")),
    };
  };
  const curve = {
    name: "Cost of one wait", x: data.curve.waits.map((wait) => wait / 60), y: data.curve.costs, yaxis: "y2", mode: "lines",
    line: { color: "#1c2530", width: 1.5, dash: "dot" }, hoverinfo: "skip",
  };
  return draw("waits", [bars(false, "Before", { color: "#b4bcc7" }), bars(true, "After", { color: GAIN }), curve], {
    xaxis: { title: { text: "Minutes; the last bar holds all longer waits", standoff: 4 }, range: [0, 24 * width] },
    yaxis: { title: { text: "Passengers", standoff: 4 }, rangemode: "tozero" },
    yaxis2: {
      title: { text: "Minutes of riding", standoff: 4 }, overlaying: "y", side: "right", rangemode: "tozero", tickmode: "auto",
      showgrid: false, automargin: true, fixedrange: true,
    },
  });
}

function drawHours() {
  const rows = onDate(data.hours), changes = rows.map((row) => (row.before ? 100 * (1 - row.after / row.before) : 0));
  const bars = {
    type: "bar", x: rows.map((row) => clock(3600 * row.hour)), y: changes, hoverinfo: "text", width: Math.min(0.8, rows.length / 8),
    marker: { color: changes.map((change) => (change < 0 ? LOSS : GAIN)), opacity: rows.map((row) => (row.in_period ? 1 : 0.5)) },
    hovertext: rows.map((row) => `${whole(row.before)} → ${whole(row.after)}${row.in_period ? "" : " (not optimized)"}`),
  };
  return draw("hours", [bars], {
    xaxis: { type: "category", tickangle: 0, dtick: Math.ceil(rows.length / (isNarrow("hours") ? 6 : 9)) || 1 },
    yaxis: { ticksuffix: "%", rangemode: "tozero" },
  });
}

function drawProgress() {
  const steps = {
    x: data.progress.map((row) => row.step), y: data.progress.map((row) => row.cost),
    mode: data.progress.length < 20 ? "lines+markers" : "lines", line: { color: GAIN, shape: "hv" },
    hovertemplate: "%{y:,.0f}<extra></extra>",
  };
  return draw("progress", [steps], {
    xaxis: { title: { text: "Step", standoff: 4 }, tickformat: "d", zeroline: false, dtick: data.progress.length < 8 ? 1 : undefined },
    yaxis: { title: { text: "Best cost", standoff: 4 } },
  });
}
