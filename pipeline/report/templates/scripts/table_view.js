// A table of the page on the screen: sorted by any column, and a page of rows at a time.

import {breakable, button, el, fill, note} from "dom";
import {markEdges} from "edges";
import {csv, latex, offer, reportLines, spans} from "exports";
import {inCommon, legendTitle, namesOf} from "names";
import {isFiltered} from "selection";
import {state} from "state";
import {grouped, inOrder, plain} from "wording";

const PAGE_ROWS = 50;
// By table, the headings of the column that it is sorted by, and the direction. They outlast a change of
// filter.
const sorting = new Map();

export const scopeLine = scope => el("p", {class: `scope${isFiltered(state) ? " filtered" : ""}`}, scope);

// `options` has its `name`, `title`, `scope` and `declaration()`; and `stub(row, column, text)` may give a
// link.
export class TableView {
  constructor(table, options) {
    Object.assign(this, {
      table,
      options,
      page: 0,
      grid: el("table", {id: `live-${options.name}`}),
      pages: el("div", {class: "pages"}),
    });
    const {name, title, scope, declaration} = options;
    const files = [
      ["LaTeX", `${name}.tex`, () => latex(table, this.#withTotals(this.order), title, scope)],
      ["CSV", `${name}.csv`, () => csv(table.unrounded())],
    ];
    this.element = el(
      "div",
      {class: "live-table"},
      (table.warnings ?? []).map(warning => el("p", {class: "notice warning"}, warning)),
      table.layout === "inner" &&
        (legendTitle() || inCommon()) &&
        note(legendTitle() && `Solvers are headed by the values of ${legendTitle()}.`, inCommon()),
      el("div", {class: "scroll", tabindex: 0, role: "group", "aria-label": title}, this.grid),
      this.pages,
      note(table.notes.join(" ")),
      offer(files, declaration && (() => reportLines("tables", name, declaration()))),
    );
    this.grid.append(this.#head());
    this.#sort();
  }

  #head() {
    const {header, stubs} = this.table;
    const upper = spans(header).map(([text, count]) =>
      el("th", {colspan: count, class: text && "group"}, el("span", {}, breakable(text))),
    );
    const lowest = (path, column) => {
      const solver = this.table.solverAt?.(column);
      return solver === undefined
        ? breakable(path.at(-1))
        : el("span", {title: plain(path.at(-1))}, breakable(namesOf(solver).label));
    };
    this.headings = header.map((path, column) =>
      el(
        "th",
        {scope: "col", class: column < stubs && "name"},
        el("button", {type: "button", onclick: () => this.#sortBy(path)}, lowest(path, column)),
      ),
    );
    return el("thead", {}, header[0].length > 1 && el("tr", {}, upper), el("tr", {}, this.headings));
  }

  #sortBy(path) {
    const before = sorting.get(this.options.name);
    const by = JSON.stringify(path);
    sorting.set(this.options.name, {by, sign: before?.by === by ? -before.sign : 1});
    this.#sort();
  }

  #sort() {
    const {table} = this;
    const {by, sign} = sorting.get(this.options.name) ?? {};
    const column = table.header.findIndex(path => JSON.stringify(path) === by);
    this.order = Array.from({length: table.count}, (_, row) => row);
    for (const heading of this.headings) heading.removeAttribute("aria-sort");
    if (column >= 0) {
      const keys = this.order.map(row => table.key(row, column));
      this.order.sort((one, other) => inOrder(keys[one], keys[other], sign));
      this.headings[column].setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    }
    this.#show(0);
  }

  #withTotals(rows) {
    return rows.concat(Array.from({length: this.table.totals}, (_, index) => this.table.count + index));
  }

  #show(page) {
    const {count} = this.table;
    const start = page * PAGE_ROWS;
    const rows = this.order.slice(start, start + PAGE_ROWS);
    const body = own =>
      own.length > 0 &&
      el(
        "tbody",
        {},
        own.map(row => this.#row(row)),
      );
    for (const old of [...this.grid.tBodies]) old.remove();
    this.grid.append(...[body(rows), body(this.#withTotals([]))].filter(Boolean));
    this.grid.parentNode.scrollTop = 0;
    if (count <= PAGE_ROWS) return;
    const last = Math.ceil(count / PAGE_ROWS) - 1;
    const focused = [...this.pages.children].indexOf(document.activeElement);
    const step = (text, to) =>
      button(text, () => to !== page && this.#show(to), {
        class: "button",
        "aria-disabled": String(to === page),
      });
    const steps = [
      step("First", 0),
      step("Previous", Math.max(page - 1, 0)),
      step("Next", Math.min(page + 1, last)),
      step("Last", last),
    ];
    fill(
      this.pages,
      steps,
      `Rows ${grouped(start + 1)} to ${grouped(start + rows.length)} of ${grouped(count)}`,
    );
    steps[focused]?.focus();
    if (this.grid.isConnected) markEdges();
  }

  #row(row) {
    const {table, options} = this;
    return el(
      "tr",
      {},
      table.header.map((_, column) => {
        const {text, bold, mark, bad} = table.cell(row, column);
        if (column >= table.stubs) {
          return el("td", {}, bold ? el("b", {}, text) : text, mark && [" ", el("sup", {}, mark)]);
        }
        const linked = row < table.count && options.stub?.(row, column, breakable(text));
        return el("td", {class: bad ? "name bad" : "name"}, linked || el("span", {}, breakable(text)));
      }),
    );
  }
}
