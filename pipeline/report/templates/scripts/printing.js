// Before printing: what is folded opens, and a table too wide for the paper is split into panels.

import {el} from "dom";
import {fitToPaper} from "plot";

// Of a line, at the smallest size that is still easy to read.
const CHARACTERS = 125;
const LONGEST_NAME = 30;
let opened = [];

// For each column, the characters of its longest cell, or of the longest word in its heading.
function widths(table) {
  const rows = [...table.tBodies].flatMap(body => [...body.rows]);
  return [...table.tHead.lastElementChild.cells].map((heading, column) => {
    const words = heading.textContent.split(/(?<=[ ,])|(?=\[)/);
    const cells = rows.map(row => row.cells[column].textContent.slice(0, LONGEST_NAME));
    return 2 + Math.max(...[...words, ...cells].map(text => text.length));
  });
}

function panel(table, columns, sizes) {
  const copy = table.cloneNode(true);
  const kept = new Set(columns);
  copy.removeAttribute("id");
  copy.style.setProperty(
    "--characters",
    columns.reduce((sum, column) => sum + sizes[column], 0),
  );
  for (const row of copy.rows) {
    let column = 0;
    for (const cell of [...row.cells]) {
      const span = Array.from({length: cell.colSpan}, () => column++).filter(each => kept.has(each)).length;
      if (span) cell.colSpan = span;
      else cell.remove();
    }
  }
  return copy;
}

function split(table) {
  const sizes = widths(table);
  const stubs = [...table.tHead.lastElementChild.querySelectorAll(".name")].map(cell => cell.cellIndex);
  const room = CHARACTERS - stubs.reduce((sum, column) => sum + sizes[column], 0);
  const parts = [[]];
  for (let column = stubs.length, used = 0; column < sizes.length; used += sizes[column++]) {
    if (parts.at(-1).length && used + sizes[column] > room) [used] = [0, parts.push([])];
    parts.at(-1).push(column);
  }
  table.after(
    el(
      "div",
      {class: "panels"},
      parts.map(part => panel(table, [...stubs, ...part], sizes)),
    ),
  );
  table.classList.add("split");
}

function restore() {
  for (const details of opened) details.open = false;
  for (const panels of document.querySelectorAll(".panels")) panels.remove();
  for (const table of document.querySelectorAll(".split")) table.classList.remove("split");
  opened = [];
  fitToPaper(false);
}

export function preparePrinting() {
  addEventListener("afterprint", restore);
  addEventListener("beforeprint", () => {
    restore();
    opened = [...document.querySelectorAll(".fold:not([open]), .table:not([open])")];
    for (const details of opened) details.open = true;
    document.querySelectorAll("table").forEach(split);
    fitToPaper(true);
  });
}
