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
  // Headings are repeated on each page only if they hold no button.
  for (const control of copy.querySelectorAll("th button")) control.replaceWith(...control.childNodes);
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
  const width = columns => columns.reduce((sum, column) => sum + sizes[column], 0);
  const others = [...sizes.keys()].slice(stubs.length);
  // As few panels as will do, of about equal width.
  const count = Math.ceil(width(others) / Math.max(CHARACTERS - width(stubs), LONGEST_NAME));
  const middle = index => width(others.slice(0, index)) + sizes[others[index]] / 2;
  const panels = others.map((_, index) => Math.floor((count * middle(index)) / width(others)));
  const parts = [...new Set(panels)].map(own => others.filter((_, index) => panels[index] === own));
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
