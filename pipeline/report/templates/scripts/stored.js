// Brings the report's own tables, figures and notices to life: sorting, plots, files, and links to instances.

import {column, dimensions, firstRun, instanceCount, instanceName} from "data";
import {breakable, button, copyButton, el, fill, save} from "dom";
import {csv} from "exports";
import {bytesOf, hasPack, jsonOf} from "packs";
import {drawNew, Plot, pointsOf} from "plot";
import {change, problem, toInstance} from "state";
import {DASH, inOrder, plain} from "wording";

// A number, a name, or null for a cell without a value.
function key(cell) {
  if ("value" in cell.dataset) return Number(cell.dataset.value);
  const text = cell.textContent.trim();
  if (text === "" || text.startsWith(DASH)) return null;
  if (/^<[\d.]+$/.test(text)) return Number(text.slice(1)) / 2;
  return Number.isNaN(Number(text)) ? text : Number(text);
}

function sortBy(heading) {
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  for (const body of heading.closest("table").tBodies) {
    const rows = [...body.rows].map(row => [key(row.cells[heading.cellIndex]), row]);
    body.append(...rows.sort(([one], [other]) => inOrder(one, other, sign)).map(([, row]) => row));
  }
}

// A function from a text to the one instance that `textOf` gives it for, among those of the problem `within`
// if that is given.
function finder(textOf, within) {
  const found = new Map();
  const problems = column("problem");
  for (let instance = 0; instance < instanceCount; instance++) {
    if (within === undefined || problems[instance] === Number(within)) {
      found.set(textOf(instance), found.has(textOf(instance)) ? undefined : instance);
    }
  }
  return text => found.get(text);
}

const opener = (text, instance, properties) => button(text, () => change(toInstance(instance)), properties);

function enliven(table) {
  const headings = [...table.tHead.lastElementChild.cells];
  const named = headings.findIndex(
    heading => heading.matches(".name") && heading.textContent === plain(dimensions.get("instance").label),
  );
  const find =
    named >= 0 &&
    finder(instance => plain(instanceName(instance)), table.closest("[data-problem]")?.dataset.problem);
  for (const heading of headings) {
    fill(
      heading,
      el("button", {type: "button", onclick: () => sortBy(heading)}, breakable(heading.textContent)),
    );
  }
  for (const cell of table.querySelectorAll("td.name")) {
    const instance = cell.cellIndex === named ? find(cell.textContent) : undefined;
    const text = breakable(cell.textContent);
    fill(cell, instance === undefined ? el("span", {}, text) : opener(text, instance));
  }
}

async function draw(figure) {
  const name = figure.dataset.chart;
  if (!hasPack(`chart ${name}`)) return;
  const chart = await jsonOf(`chart ${name}`);
  const lines = figure.querySelector(".lines");
  // The page shows one problem, so its name alone is no title.
  figure.prepend(new Plot(chart.title === problem().name ? {...chart, title: ""} : chart).element);
  lines.before(button("CSV", () => save(`${name}.csv`, csv(pointsOf(chart)))));
  if (chart.layout && chart.instances[0] !== null) {
    lines.before(opener("Open the instance", chart.instances[0]));
  }
  await drawNew();
}

const waiting = new Set(document.querySelectorAll("table.stored, figure[data-chart]"));
const nearSight = new IntersectionObserver(
  entries => {
    for (const {target} of entries.filter(entry => entry.isIntersecting)) wake(target);
  },
  {rootMargin: "200px"},
);

function wake(element) {
  nearSight.unobserve(element);
  return waiting.delete(element) && (element.matches("table") ? enliven(element) : draw(element));
}

// What is in sight is made ready at once, and the rest as it comes near.
export function wakeVisible() {
  const visible = [...waiting].filter(
    element =>
      !element.closest(".away, details:not([open])") && element.getBoundingClientRect().top < innerHeight,
  );
  return Promise.all(visible.map(wake));
}

export function prepareStored() {
  for (const element of waiting) nearSight.observe(element);
  for (const fold of document.querySelectorAll(".fold")) fold.open = false;
  for (const lines of document.querySelectorAll(".lines")) {
    lines.append(copyButton(lines.querySelector("pre")));
  }
  for (const anchor of document.querySelectorAll("a[data-file]")) {
    const {file} = anchor.dataset;
    if (!hasPack(file)) continue;
    anchor.addEventListener("click", async event => {
      event.preventDefault();
      save(file.split("/").at(-1), await bytesOf(file));
    });
  }
  const items = document.querySelectorAll("li[data-instance]");
  const find =
    items.length > 0 && finder(instance => dimensions.get("instance").valueOfRun(firstRun[instance]));
  for (const item of items) {
    const instance = find(item.dataset.instance);
    if (instance !== undefined) {
      item.firstChild.after(" ", opener("Open the instance", instance, {class: "link jump"}));
    }
  }
}
