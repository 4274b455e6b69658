// An interchange's time line and a line's time-distance diagram, both from the runs themselves.

function callTimes(group, run, call, isAfter) {
  const arrival = group.starts[run] + group.arrivals[call], held = group.holds[run] ?? [];
  const later = (at) => isAfter * (group.shifts[run] + (held[at] ?? 0));
  return [arrival + later(call - 1), arrival + group.dwells[call] + later(call)];
}
"use strict";

function timeAxis(id, from, span) {
  const every = span / (isNarrow(id) ? 3 : 6);
  const ticks = Array.from({ length: span / every + 1 }, (_, index) => from + index * every);
  return { range: [from - 30, from + span + 30], tickvals: ticks, ticktext: ticks.map(clock), tickangle: 0, zeroline: false };
}

function drawTimeline() {
  const station = onDate(data.stations).find((row) => row.station_id === element("station").value);
  const here = new Set(station ? [station.station_id, ...station.onward_ids].map((id) => placeWithId.get(id)?.number) : []);
  const from = 3600 * element("station-hour").value, span = isNarrow("timeline") ? 1800 : 3600;
  const rows = new Map(), marks = [[], []];
  for (const group of onDate(data.runs)) {
    group.stations.forEach((place, call) => {
      if (!here.has(place)) return;
      const name = `${group.line} to ${group.towards}`;
      group.starts.forEach((start, run) => marks.forEach((list, isAfter) => {
        const [arrival, departure] = callTimes(group, run, call, isAfter);
        if (departure < from || arrival > from + span) return;
        if (!rows.has(name)) rows.set(name, rows.size);
        const y = rows.get(name) + (isAfter ? 0.17 : -0.17);
        if (call > 0) list.push({ x: arrival, y, symbol: "triangle-right-open", note: `${label(name)} arrives` });
        if (call < group.stations.length - 1) list.push({ x: departure, y, symbol: "triangle-right", note: `${label(name)} leaves` });
      }));
    });
  }
  const traces = marks.map((list, isAfter) => ({
    name: isAfter ? "After" : "Before", mode: "markers", hoverinfo: "text", x: list.map((mark) => mark.x), y: list.map((mark) => mark.y),
    hovertext: list.map((mark) => `${mark.note} at ${exactClock(mark.x)}`),
    marker: { color: isAfter ? GAIN : BEFORE, size: isNarrow("timeline") ? 7 : 9, symbol: list.map((mark) => mark.symbol) },
  }));
  const height = 70 + 38 * Math.max(rows.size, 1);
  element("timeline").style.height = `${height}px`;
  return draw("timeline", traces, {
    height,
    showlegend: false,
    shapes: [...rows.values()].filter((row) => row % 2 === 0).map((row) => ({
      type: "rect", xref: "paper", x0: 0, x1: 1, y0: row - 0.5, y1: row + 0.5, fillcolor: "#f4f6f9", line: { width: 0 }, layer: "below",
    })),
    xaxis: timeAxis("timeline", from, span),
    yaxis: {
      range: [rows.size - 0.5, -0.5], tickvals: [...rows.values()], showgrid: false, zeroline: false,
      ticktext: [...rows.keys()].map((name) => label(name, isNarrow("timeline") ? 15 : 36)),
    },
  });
}

// How far along each station lies; evenly spaced where the feed has no places.
function distances(stations) {
  let total = 0;
  return stations.map((number, index) => {
    const a = data.places[stations[index - 1] ?? number], b = data.places[number];
    const km = 111.32 * Math.hypot(a.lat - b.lat, (a.lon - b.lon) * Math.cos((a.lat * Math.PI) / 180));
    return (total += index && (a.lat === null || b.lat === null || !km ? 1 : km));
  });
}

function drawDiagram() {
  const from = 3600 * element("line-hour").value, span = isNarrow("diagram") ? 1800 : 3600;
  const groups = onDate(data.runs).filter((group) => group.line === element("line").value && group.towards === element("direction").value);
  const isShown = (group, start) => start < from + span + 600 && start + group.arrivals.at(-1) > from - 600;
  // The axis is the course with the most calls in this hour. Stations of other branches are left out.
  const calls = (course) => course.reduce((sum, group) => sum + group.stations.length * group.starts.filter((start) => isShown(group, start)).length, 0);
  const courses = [...Map.groupBy(groups, (group) => group.stations.join()).values()];
  const main = courses.toSorted((a, b) => calls(b) - calls(a))[0]?.[0].stations ?? [], km = distances(main);
  const trace = (isAfter, name, line) => {
    const x = [], y = [];
    for (const group of groups) {
      group.starts.forEach((start, run) => {
        if (!isShown(group, start)) return;
        let reached = -1;
        group.stations.forEach((place, call) => {
          const index = main.indexOf(place, reached + 1);
          if (index < 0) return;
          x.push(...callTimes(group, run, call, isAfter));
          y.push(km[index], km[(reached = index)]);
        });
        x.push(null);
        y.push(null);
      });
    }
    return { name, x, y, line, mode: "lines", hoverinfo: "text", hovertext: x.map((time) => (time === null ? "" : `${name}: ${exactClock(time)}`)) };
  };
  const named = [], least = (km.at(-1) * 14) / (element("diagram").clientHeight - 70);
  km.forEach((at, index) => (!named.length || at - km[named.at(-1)] >= least) && named.push(index));
  return draw("diagram", [trace(0, "Before", { color: BEFORE, width: 1.2, dash: "dot" }), trace(1, "After", { color: GAIN, width: 1.6 })], {
    xaxis: timeAxis("diagram", from, span),
    yaxis: {
      autorange: "reversed", zeroline: false, tickvals: named.map((index) => km[index]),
      ticktext: named.map((index) => label(data.places[main[index]].name, isNarrow("diagram") ? 13 : 30)),
    },
  });
}
