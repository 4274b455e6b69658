// A line's measured lateness along its route.
"use strict";

function drawLateness() {
  if (!element("lateness")) return;
  const line = data.lateness[element("late-line").value], x = line.stops.map((_, index) => index);
  const edge = (y, more) => ({ x, y, mode: "lines", line: { width: 0 }, hoverinfo: "skip", ...more });
  const middle = {
    x, y: line.median, mode: "lines+markers", line: { color: GAIN }, hoverinfo: "text",
    hovertext: x.map((at) => `${label(line.stops[at])}<br>${signed(line.median[at])} s, from ${signed(line.low[at])} to ${signed(line.high[at])}`),
  };
  const named = x.filter((at) => at % Math.ceil((x.length * 24) / element("lateness").clientWidth) === 0);
  return draw("lateness", [edge(line.low), edge(line.high, { fill: "tonexty", fillcolor: "rgba(11,98,168,0.15)" }), middle], {
    showlegend: false,
    xaxis: { tickvals: named, ticktext: named.map((at) => label(line.stops[at], 20)), tickangle: -60, zeroline: false },
    yaxis: { title: { text: "Seconds late", standoff: 4 } },
  });
}

if (element("lateness")) {
  offer("late-line", data.lateness.map((line, index) => [index, `${line.line} to ${line.towards}`]));
  element("late-line").addEventListener("change", drawLateness);
}
