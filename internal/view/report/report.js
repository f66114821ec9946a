// Sorts and filters a report's tables of evaluations, and names the plotted point under the pointer.
// It only ever writes text, as names and failures come from users.
"use strict";

document.documentElement.classList.add("scripted");

// What the reader has asked of each table, by the id of its section.
const wishes = new Map();

const headings = (section) => [...section.querySelectorAll("th")];
const textOf = (cell) => cell.title || cell.textContent;

// A cell's number, with all its digits, or else NaN.
function numberOf(text) {
  return text.trim() === "" ? NaN : Number(text.replace("Inf", "Infinity"));
}

// Numbers come before text, and empty cells stay last either way.
function sortRows(rows, column, direction) {
  const keyed = rows.map((row) => {
    const text = textOf(row.cells[column]);
    const number = numberOf(text);
    return { row, text, number, kind: text === "" ? 2 : Number.isNaN(number) ? 1 : 0, id: Number(row.cells[0].textContent) };
  });
  const compare = (a, b) => (a.kind ? a.text.localeCompare(b.text) : a.number - b.number);
  keyed.sort((a, b) => a.kind - b.kind || direction * compare(a, b) || a.id - b.id);
  return keyed.map(({ row }) => row);
}

const comparisons = {
  "<": (a, b) => a < b, "<=": (a, b) => a <= b, ">": (a, b) => a > b, ">=": (a, b) => a >= b,
  "=": (a, b) => a === b, "==": (a, b) => a === b, "!=": (a, b) => a !== b,
};

// A filter is terms that a row must all meet: a column compared with a value, or text that some cell holds.
function testsOf(filter, names) {
  const find = (name) => (names.includes(name) ? names.indexOf(name) : names.findIndex((n) => n.toLowerCase() === name.toLowerCase()));
  return [...filter.matchAll(/([^\s<>=!]+)\s*([<>=!]=|[<>=])\s*(\S+)|\S+/g)].map(([term, name, sign, value]) => {
    const column = name ? find(name) : -1;
    if (column < 0) {
      const words = term.toLowerCase();
      return (row) => [...row.cells].some((cell) => cell.textContent.toLowerCase().includes(words));
    }
    const read = Number.isNaN(numberOf(value)) ? String : numberOf;
    // Equality goes by the digits that are shown, unless the reader has typed them all.
    const rough = (cell) => !/[<>]/.test(sign) && cell.title !== value;
    return ({ cells: { [column]: cell } }) => comparisons[sign](read(rough(cell) ? cell.textContent : textOf(cell)), read(value));
  });
}

function arrange(section, { sort }) {
  const { column, direction, filter = "" } = wishes.get(section.id) ?? {};
  const body = section.querySelector("tbody");
  if (sort && direction) {
    body.replaceChildren(...sortRows([...body.rows], column, direction));
    for (const th of headings(section)) th.removeAttribute("aria-sort");
    headings(section)[column].setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
  }
  const tests = testsOf(filter, headings(section).map((th) => th.textContent));
  const rows = [...body.rows];
  for (const row of rows) row.hidden = !tests.every((test) => test(row));
  section.querySelector("input").setAttribute("value", filter);
  section.querySelector("output").textContent = tests.length ? `${rows.filter((row) => !row.hidden).length} of ${rows.length} rows` : "";
}

function wish(section, change) {
  wishes.set(section.id, { ...wishes.get(section.id), ...change });
  arrange(section, { sort: "column" in change });
}

document.addEventListener("click", ({ target }) => {
  const th = target.closest(".sortable th");
  if (th) wish(th.closest(".sortable"), { column: th.cellIndex, direction: th.getAttribute("aria-sort") === "ascending" ? -1 : 1 });
});

document.addEventListener("input", ({ target }) => {
  if (target.matches(".sortable input")) wish(target.closest(".sortable"), { filter: target.value });
});

// A dashboard sends this with a newer page, before it shows it.
document.addEventListener("atoll-refresh", ({ detail }) => {
  for (const section of detail.querySelectorAll(".sortable")) arrange(section, { sort: true });
});

// The nearest place to (x, y) on the segment from one point to another.
function footOn([ax, ay], [bx, by], x, y) {
  const along = ((x - ax) * (bx - ax) + (y - ay) * (by - ay)) / ((bx - ax) ** 2 + (by - ay) ** 2) || 0;
  const share = Math.min(1, Math.max(0, along));
  return { x: ax + share * (bx - ax), y: ay + share * (by - ay) };
}

// Each piece of a path is a dot or a line, and has a line of data-names. Of equals, the one on top wins.
function nearestNamed(svg, { x, y }) {
  let nearest = { distance: 12 };
  for (const path of svg.querySelectorAll("[data-names]")) {
    const names = path.dataset.names.split("\n");
    path.getAttribute("d").split("M").slice(1).forEach((piece, i) => {
      const corners = piece.split("L").map((pair) => pair.split(" ").map(parseFloat));
      corners.forEach((corner, k) => {
        const foot = footOn(corner, corners[k + 1] ?? corner, x, y);
        const distance = Math.hypot(foot.x - x, foot.y - y);
        if (names[i] && distance <= nearest.distance) nearest = { ...foot, distance, name: names[i] };
      });
    });
  }
  return nearest;
}

// A name such as #12 is an evaluation, of which the job's table may say more.
function describe(name, job) {
  const mostLines = 16;
  if (!/^#\d+$/.test(name)) return name;
  const title = `Evaluation ${name.slice(1)}`;
  const row = job && document.getElementById(job.id + name);
  if (!row) return title;
  const names = headings(row.closest("table")).map((th) => th.textContent);
  const lines = [...row.cells].map((cell, i) => cell.textContent && `${names[i]}: ${cell.textContent}`).slice(2).filter(Boolean);
  return [`${title}, ${row.cells[1].textContent}`, ...lines.slice(0, mostLines), ...(lines.length > mostLines ? ["…"] : [])].join("\n");
}

const [tip, ring] = ["tip", "ring"].map((id) => document.body.appendChild(Object.assign(document.createElement("div"), { id, hidden: true })));

function hover({ target, clientX, clientY }) {
  const svg = target.closest?.("figure svg");
  const found = svg ? nearestNamed(svg, new DOMPoint(clientX, clientY).matrixTransform(svg.getScreenCTM().inverse())) : {};
  tip.hidden = ring.hidden = !found.name;
  if (!found.name) return;
  tip.textContent = describe(found.name, svg.closest("article"));
  const { x, y } = new DOMPoint(found.x, found.y).matrixTransform(svg.getScreenCTM());
  const put = (element, left, top) => Object.assign(element.style, { left: `${left}px`, top: `${top}px` });
  put(ring, x, y);
  put(tip, 0, 0); // where it has room to take its own size
  const { clientWidth, clientHeight } = document.documentElement;
  const left = x + 14 + tip.offsetWidth > clientWidth ? x - 14 - tip.offsetWidth : x + 14;
  put(tip, Math.max(0, left), Math.max(0, Math.min(y + 10, clientHeight - tip.offsetHeight)));
}

document.addEventListener("pointermove", hover);
document.addEventListener("pointerdown", hover);
document.addEventListener("scroll", () => (tip.hidden = ring.hidden = true), true);
