const names = new Intl.Collator(undefined, {numeric: true});

// A number, a name, or null for a cell without a value. Those stay last in either direction.
function key(cell) {
  if ("value" in cell.dataset) return Number(cell.dataset.value);
  const text = cell.textContent.trim();
  if (text === "" || text.startsWith("\u2013")) return null;
  if (/^<[\d.]+$/.test(text)) return Number(text.slice(1)) / 2;
  return Number.isNaN(Number(text)) ? text : Number(text);
}

function sortBy(heading) {
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  for (const body of heading.closest("table").tBodies) {
    const rows = [...body.rows].map(row => [key(row.cells[heading.cellIndex]), row]);
    rows.sort(([a], [b]) => {
      if (a === null || b === null) return (a === null) - (b === null);
      return sign * (typeof a === "number" && typeof b === "number" ? a - b : names.compare(a, b));
    });
    body.append(...rows.map(([, row]) => row));
  }
}

for (const heading of document.querySelectorAll(".sortable thead tr:last-child th")) {
  heading.addEventListener("click", () => sortBy(heading));
  heading.addEventListener("keydown", event => event.key === "Enter" && sortBy(heading));
}

document.getElementById("find")?.addEventListener("input", event => {
  const wanted = event.target.value.toLowerCase();
  for (const item of document.querySelectorAll(".instance")) {
    item.hidden = !item.firstElementChild.textContent.toLowerCase().includes(wanted);
  }
});
