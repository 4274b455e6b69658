// The network from the feed's own geometry, with its interchanges.
"use strict";

const CROWDED = 40;
const placeWithId = new Map(Object.entries(data.places).map(([number, place]) => [place.id, { ...place, number: +number }]));

function trackTraces() {
  const byColour = Map.groupBy(data.tracks, (track) =>
    !track.connects ? "#e3e7ec" : /^(?!F{6})[0-9A-F]{6}$/.test(track.colour) ? `#${track.colour}` : BEFORE);
  return [...byColour].map(([color, group]) => {
    const points = group.flatMap((track) => [...track.points, [null, null]]);
    return {
      x: points.map((point) => point[0]), y: points.map((point) => point[1]), mode: "lines", hoverinfo: "skip",
      line: { color, width: 2 }, opacity: group[0].connects ? 0.45 : 1,
    };
  });
}

function drawMap() {
  const stations = onDate(data.stations)
    .map((row) => ({ ...placeWithId.get(row.station_id), ...row, change: row.before ? row.after / row.before - 1 : 0 }))
    .filter((row) => row.lat != null && row.lon != null);
  const most = Math.max(1, ...stations.map((row) => row.passengers));
  const widest = Math.min(0.3, Math.max(0.02, ...stations.map((row) => Math.abs(row.change))));
  const biggest = stations.length > CROWDED ? 16 : 28;

  const markers = {
    x: stations.map((row) => row.lon), y: stations.map((row) => row.lat), mode: "markers", hoverinfo: "text",
    customdata: stations.map((row) => row.station_id),
    hovertext: stations.map((row) =>
      `${label(row.station)}<br>${whole(row.passengers)} passengers<br>Gain ${signed(row.before - row.after)} weighted min (${signed(-100 * row.change)}%)`),
    marker: {
      size: stations.map((row) => 6 + biggest * Math.sqrt(row.passengers / most)),
      symbol: stations.map((row) => (row.change < -0.005 ? "triangle-down" : row.change > 0.005 ? "triangle-up" : "circle")),
      color: stations.map((row) => -100 * row.change), cmin: -100 * widest, cmax: 100 * widest, opacity: 0.95,
      colorscale: [[0, LOSS], [0.5, "#f2f2f2"], [1, GAIN]], line: { color: "#1c2530", width: 0.8 },
      colorbar: { orientation: "h", thickness: 8, len: 0.6, y: 0, yanchor: "top", ticksuffix: "%", outlinewidth: 0 },
    },
  };
  const latitude = stations[0]?.lat ?? 0, stretch = 1 / Math.cos((latitude * Math.PI) / 180);
  element("zooming").hidden = stations.length <= CROWDED;
  const shown = stations.length > CROWDED && element("core").checked ? core(stations, stretch) : stations;
  const [across, up] = ["lon", "lat"].map((name, axis) => frame(shown.map((row) => row[name]), axis));
  return draw("map", [...trackTraces(), markers], {
    showlegend: false,
    annotations: namesThatFit(shown, across, up, stretch),
    xaxis: { visible: false, range: across },
    yaxis: { visible: false, range: up, scaleanchor: "x", scaleratio: stretch },
  });
}

// The interchanges nearest to the busiest, in their own order, until they have two thirds of the passengers.
function core(stations, stretch) {
  const away = (row) => Math.hypot(row.lon - stations[0].lon, (row.lat - stations[0].lat) * stretch);
  let left = (2 / 3) * stations.reduce((sum, row) => sum + row.passengers, 0);
  const farthest = stations.toSorted((a, b) => away(a) - away(b)).find((row) => (left -= row.passengers) <= 0);
  return stations.filter((row) => away(row) <= away(farthest));
}

// The interchanges with some of the lines around them: far-off terminals would shrink the part that matters.
function frame(values, axis) {
  const all = data.tracks.filter((track) => track.connects || !values.length).flatMap((track) => track.points.map((point) => point[axis]));
  const [least, most] = [Math.min, Math.max].map((pick) => all.concat(values).reduce((a, b) => pick(a, b), all[0] ?? values[0] ?? 0));
  const [low, high] = values.length > 3 ? [Math.min(...values), Math.max(...values)] : [least, most];
  const margin = Math.max(0.15 * (high - low), 0.005);
  return [low - margin, high + margin];
}

// The busiest first, and none on top of another.
function namesThatFit(stations, across, up, stretch) {
  const box = element("map");
  const scale = Math.min(box.clientWidth / (across[1] - across[0]), (box.clientHeight - 60) / ((up[1] - up[0]) * stretch));
  const named = [];
  for (const row of stations) {
    const isClear = named.every((other) =>
      Math.abs(other.lon - row.lon) * scale > 110 || Math.abs(other.lat - row.lat) * stretch * scale > 34);
    if (isClear && named.length < 8) named.push(row);
  }
  return named.map((row) => ({
    x: row.lon, y: row.lat, text: label(row.name, 20), showarrow: false, yshift: 21, bgcolor: "rgba(255,255,255,0.75)",
    font: { size: 11 },
  }));
}
