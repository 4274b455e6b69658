// Who gains and who loses, and the lines. Cells are only ever filled as text.
"use strict";

const PAGE = 12;
const view = { sortedBy: "Gain", ascending: false, shown: PAGE };
const gainOf = (row) => row.before - row.after;
const text = (title, value, kind = "") => ({ title, value, format: (cell) => cell ?? "", kind: `text ${kind}` });
const number = (title, value, format = whole) => ({ title, value, format, kind: "" });

function unfolding(summary, detail) {
  const details = document.createElement("details");
  details.append(Object.assign(document.createElement("summary"), { textContent: summary }), detail);
  return details;
}

function fillTable(id, columns, rows, onSort) {
  const head = document.createElement("tr");
  for (const column of columns) {
    const cell = Object.assign(document.createElement("th"), { scope: "col", className: column.kind });
    const title = onSort ? cell.appendChild(document.createElement("button")) : cell;
    title.textContent = column.title;
    if (onSort) title.addEventListener("click", () => onSort(column));
    if (onSort && column.title === view.sortedBy) cell.setAttribute("aria-sort", view.ascending ? "ascending" : "descending");
    head.append(cell);
  }
  element(id).tHead.replaceChildren(head);
  element(id).tBodies[0].replaceChildren(...rows.map((row) => {
    const line = document.createElement("tr");
    for (const column of columns) {
      const value = column.value(row), tone = column.isChange && Math.abs(value) >= 0.5 ? (value > 0 ? "gain" : "loss") : "";
      const cell = Object.assign(line.insertCell(), { className: `${column.kind} ${tone}` });
      cell.append(value && column.detail ? unfolding(value, column.detail(row)) : column.format(value));
    }
    return line;
  }));
}

function showChanges() {
  const level = element("level").value, who = element("who").value;
  const plain = (words) => words.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
  const names = [text("Station", (row) => row.station)];
  const ends = level === "stations" ? [] : [
    text("From", (row) => `${row.from_line} to ${row.from_towards}`), text("To", (row) => `${row.to_line} to ${row.to_towards}`),
  ];
  const columns = [
    ...names,
    ...ends,
    { ...number("Gain", gainOf, signed), isChange: true },
    { ...number("%", (row) => (row.before ? (100 * gainOf(row)) / row.before : 0), signed), isChange: true },
    number("Passengers", (row) => row.passengers),
    number("Cost before", (row) => row.before),
    number("Cost after", (row) => row.after),
    number("Wait before", (row) => row.wait_before, minutes),
    number("Wait after", (row) => row.wait_after, minutes),
  ];
  const wanted = plain(element("filter").value.trim());
  const found = onDate(data[level]).filter((row) => [...names, ...ends].some((column) => plain(column.value(row)).includes(wanted)));
  const groups = { all: found, gain: found.filter((row) => gainOf(row) > 0), loss: found.filter((row) => gainOf(row) < 0) };
  const key = (columns.find((column) => column.title === view.sortedBy) ?? columns[0]).value;
  const order = (a, b) => (typeof a === "string" ? a.localeCompare(b, undefined, { numeric: true }) : a - b);
  const rows = groups[who].toSorted((a, b) => order(key(a), key(b)) * (view.ascending ? 1 : -1));
  fillTable("changes", columns, rows.slice(0, view.shown), (column) => {
    Object.assign(view, { sortedBy: column.title, ascending: column.title !== view.sortedBy || !view.ascending });
    showChanges();
    element("changes").querySelector("th[aria-sort] button").focus();
  });
  element("tally").textContent =
    `${whole(groups.gain.length)} gain and ${whole(groups.loss.length)} lose. Showing ${Math.min(view.shown, rows.length)} of ${whole(rows.length)}.`;
  element("more").hidden = rows.length <= view.shown;
}

function showLines() {
  const rows = onDate(data.lines).filter((row) => row.period === element("period").value);
  const isFirst = (row) => rows.find((other) => other.line === row.line) === row;
  fillTable("lines", [
    text("Line", (row) => row.line, "short"),
    text("Towards", (row) => row.towards),
    number("Headway", (row) => row.headway, minutes),
    number("Travel", (row) => row.travel, minutes),
    number("Reentry", (row) => (row.inferred ? "~" : "") + minutes(row.reentry), String),
    number("Offset before", (row) => row.offset_before, minutes),
    number("Offset after", (row) => row.offset_after, minutes),
    { ...text("Held back by", (row) => (isFirst(row) ? row.binding : ""), "long"), detail: (row) => row.explanation },
  ], rows);
}
