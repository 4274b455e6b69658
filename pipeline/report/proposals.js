// The proposals as a list to tick, with a running total and the command that exports them.
"use strict";

const ticked = new Set();
const gainText = (gain) => `${gain.toLocaleString("en", { maximumFractionDigits: Math.abs(gain) < 100 ? 2 : 0 })} ${data.unit}`;
const onTheClock = (row) => (row.clock_saved_s === null ? "" : ` (${row.clock_saved_s.toFixed(2)} s on the clock)`);
const hoursText = (row) => [["Vehicle hours", row.vehicle_hours_change], ["Drivers' hours", row.driver_hours_change]]
  .filter(([, hours]) => hours !== null).map(([name, hours]) => `${name}: ${signed(60 * hours)} min.`).join(" ");
const sumOf = (rows, name) => rows.reduce((sum, row) => sum + row[name], 0);
const chosenProposals = () => data.proposals.filter((row) => ticked.has(row.proposal));

function timetableOf(row) {
  const table = made("table"), head = table.createTHead().insertRow(), body = table.createTBody();
  for (const title of ["Line", "Towards", "From", "Service", "Before", "After"]) head.append(made("th", title, "text short"));
  for (const run of row.timetable) body.insertRow().append(...run.map((cell) => made("td", cell, "text short")));
  if (row.timetable.length < row.runs) table.createCaption().textContent = `The first ${row.timetable.length} trips`;
  return table;
}

function showProposals() {
  element("proposals")?.replaceChildren(...data.proposals.map((row) => {
    const item = made("div", "", "proposal"), title = made("label");
    const box = Object.assign(made("input"), { type: "checkbox", value: row.proposal });
    box.addEventListener("change", () => {
      ticked[box.checked ? "add" : "delete"](row.proposal);
      drawCurve();
    });
    title.append(box, made("b", ` ${row.proposal}. ${gainText(row.gain)}${onTheClock(row)}, ${whole(row.runs)} ${row.runs === 1 ? "trip" : "trips"}`));
    item.append(title, made("p", row.sentence), made("p", `Who loses: ${row.who_loses}`));
    if (row.assumes) item.append(made("p", `${row.layovers} ${hoursText(row)} Assumes: ${row.assumes}`));
    item.append(unfolding("Before and after", timetableOf(row)));
    return item;
  }));
}

function drawCurve() {
  if (!element("curve")) return;
  const chosen = chosenProposals(), runs = sumOf(chosen, "runs"), gain = sumOf(chosen, "gain");
  element("total").textContent = `${chosen.length} ticked: ${whole(runs)} ${runs === 1 ? "trip moves" : "trips move"}, and riders save about ${gainText(gain)}.`;
  element("command").textContent = chosen.length
    ? `syncline export --db ${data.db} --plan ${data.plan} --only ${chosen.map((row) => row.proposal).join(",")} --out ${data.out}`
    : "Tick a proposal to see its command.";
  const order = data.proposals.toSorted((a, b) => b.gain / b.runs - a.gain / a.runs);
  const soFar = (name) => [0, ...order.map((_, index) => sumOf(order.slice(0, index + 1), name))];
  const curve = {
    name: "Best first", x: soFar("runs"), y: soFar("gain"), mode: "lines+markers", line: { color: GAIN }, hoverinfo: "text",
    hovertext: ["None", ...order.map((row) => `With proposal ${row.proposal}`)],
  };
  const mark = { name: "Ticked", x: [runs], y: [gain], mode: "markers", marker: { color: LOSS, size: 12, symbol: "diamond" }, hoverinfo: "skip" };
  return draw("curve", [curve, mark], {
    xaxis: { title: { text: "Trips moved", standoff: 4 }, rangemode: "tozero" },
    yaxis: { title: { text: data.unit, standoff: 4 }, rangemode: "tozero" },
  });
}
