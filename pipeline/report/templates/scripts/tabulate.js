// A table of the selection, as a `report` key with its `declaration` would make it.
//
// Every table of the page has `stubs`, the number of columns that name a row; `header`, each column's
// headings; `count` rows and then `totals` more; `cell(row, column)`; `key(row, column)`, to sort by;
// `notes`; and `unrounded()`.

import {boldAmong, digitsOf, markColumns, markFewer, measureOf, notesOn, printed} from "cells";
import {firstRun, instanceCount, instanceOf, solverLabel, solverOf, statisticOf, study} from "data";
import {Evaluation, Refusal} from "summaries";

// The selection's instances by their values of `rows`: each group's first instance and size, and each
// instance's group.
function grouping(selection, rows) {
  const keys = new Float64Array(instanceCount);
  const firsts = new Map();
  const groupOf = new Int32Array(instanceCount);
  for (const {codes, values} of rows) {
    for (const instance of selection.instances) {
      keys[instance] = keys[instance] * values.length + codes[instance];
    }
  }
  for (const instance of selection.instances) {
    if (!firsts.has(keys[instance])) firsts.set(keys[instance], instance);
  }
  const instances = [...firsts.values()].sort((one, other) => keys[one] - keys[other]);
  const sizes = instances.map(() => 0);
  instances.forEach((instance, group) => (groupOf[instance] = group));
  for (const instance of selection.instances) {
    sizes[(groupOf[instance] = groupOf[firsts.get(keys[instance])])]++;
  }
  return {instances, sizes, groupOf};
}

export class Table {
  // `solvers` go "down", across as the "outer" headings, or as the "inner" ones.
  constructor(selection, {rows, solvers, statistics, total = false, counts = true}) {
    Object.assign(this, {selection, rows, layout: solvers, down: solvers === "down", counts, warnings: []});
    this.groups = grouping(selection, rows);
    this.total = total && this.groups.sizes.length > 1;
    this.places = new Int32Array(study.solvers.length);
    selection.solvers.forEach((solver, place) => (this.places[solver] = place));
    const instances = this.#evaluated(statisticOf("instances"));
    const shared = statistic => measureOf(statistic).shared;
    this.evaluated = [...statistics.filter(shared), ...statistics.filter(each => !shared(each))].flatMap(
      each => this.#tried(each, instances),
    );
    this.lines = this.#lines(instances.cells);
    const counted = counts && instances.cells.some(cell => cell.met > 1);
    this.columns = this.#columns([...(counted ? [instances] : []), ...this.evaluated]);
    this.totals = this.lines.filter(line => line.group === this.groups.sizes.length).length;
    this.count = this.lines.length - this.totals;
    const names = [...rows.map(row => row.label), ...(this.down ? [study.solverHeading] : [])];
    this.stubs = names.length;
    this.header = [
      ...names.map(name => (this.down ? [name] : ["", name])),
      ...this.columns.map(each => this.#headings(each, "heading")),
    ];
    this.notes = [
      ...new Set(
        this.columns.flatMap(each => [...notesOn(each.statistic, this.#cellsOf(each).filter(Boolean))]),
      ),
    ];
  }

  get declaration() {
    const across = {down: [], outer: ["solver"], inner: ["statistic", "solver"]}[this.layout];
    return {
      rows: [...this.rows.map(row => row.name), ...(this.down ? ["solver"] : [])],
      columns: across,
      statistics: this.evaluated.map(each => each.statistic.declaration),
      solvers: this.selection.solvers.map(solver => study.solvers[solver].name),
      ...(this.total && {total: true}),
      ...(!this.counts && {counts: false}),
    };
  }

  cell(row, index) {
    const line = this.lines[row];
    if (index < this.stubs) return {text: this.#stub(line, index)};
    const column = this.columns[index - this.stubs];
    const cell = this.#at(column, line);
    if (!cell) return {text: ""};
    column.bold[line.group] ??= boldAmong(this.#rivals(column, line.group), column.statistic, column.digits);
    return {
      ...printed(cell, column.statistic, column.digits),
      value: cell.value,
      bold: column.bold[line.group].includes(cell),
    };
  }

  key(row, index) {
    const line = this.lines[row];
    const dimension = this.rows[index];
    if (dimension?.numeric) return dimension.valueOfRun(firstRun[this.groups.instances[line.group]]);
    if (index < this.stubs) return this.#stub(line, index);
    const value = this.#at(this.columns[index - this.stubs], line)?.value ?? NaN;
    return Number.isNaN(value) ? null : value;
  }

  // The solver that the column's lowest heading names, if it names one.
  solverAt(index) {
    const column = this.columns[index - this.stubs];
    return this.layout === "inner" && column?.apart ? this.selection.solvers[column.place] : undefined;
  }

  // The row's first instance, and how many it has; nothing for a total.
  instancesOf(row) {
    const {group} = this.lines[row];
    return {first: this.groups.instances[group], size: this.groups.sizes[group]};
  }

  // Columns of a heading and a value for each row, with marks as columns of their own.
  unrounded() {
    const found = this.header
      .slice(0, this.stubs)
      .map((path, index) => [path.at(-1), this.lines.map(line => this.#stub(line, index))]);
    for (const column of this.columns) {
      const name = this.#headings(column, "csvHeading").filter(Boolean).join(" / ");
      const cells = this.#cellsOf(column);
      found.push([name, cells.map(cell => cell?.value)]);
      for (const [mark, valueOf] of markColumns(cells.filter(Boolean))) {
        found.push([`${name} / ${mark}`, cells.map(valueOf)]);
      }
    }
    return found;
  }

  #tried(statistic, instances) {
    try {
      // A time to a proof has no cell if the filter leaves no solver that proves.
      return [this.#evaluated(statistic, instances)].filter(({cells}) => cells.some(Boolean));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.warnings.push(`${statistic.heading} is left out: ${error.message}.`);
      return [];
    }
  }

  // Its cells, group after group with the total last: `width` of them a group. The `instances` give each its
  // size.
  #evaluated(statistic, instances) {
    const {selection, places} = this;
    const {groupOf, sizes} = this.groups;
    const {shared} = measureOf(statistic);
    const evaluation = new Evaluation(selection, statistic);
    const apart = this.down || !shared;
    const width = apart ? selection.solvers.length : 1;
    const instance = pair => instanceOf[selection.firstOf(pair)];
    const cellOf = groupOfPair => pair => {
      if (apart) return groupOfPair(pair) * width + places[solverOf[selection.firstOf(pair)]];
      return pair > 0 && instance(pair) === instance(pair - 1) ? -1 : groupOfPair(pair);
    };
    let cells = evaluation.cells(
      cellOf(pair => groupOf[instance(pair)]),
      sizes.length * width,
    );
    if (this.total) {
      cells = cells.concat(
        evaluation.cells(
          cellOf(() => 0),
          width,
        ),
      );
    }
    cells.forEach((cell, index) => {
      cell.size = (instances?.cells ?? cells)[this.down ? index : Math.floor(index / width)].met;
      if (shared) cell.undefined = cell.met - cell.n;
    });
    const made = {statistic, cells, width, apart, digits: digitsOf(evaluation, cells), bold: []};
    for (let group = 0; study.repeated && group * width < cells.length; group++) {
      markFewer(this.#rivals(made, group), statistic);
    }
    return made;
  }

  #lines(counts) {
    const width = this.down ? this.selection.solvers.length : 1;
    const lines = [];
    counts.forEach((_, index) => lines.push({group: Math.floor(index / width), place: index % width}));
    return lines;
  }

  #columns(evaluated) {
    if (this.down) return evaluated;
    const shared = evaluated.filter(each => !each.apart).map(each => ({...each, place: 0}));
    const own = evaluated
      .filter(each => each.apart)
      .flatMap(each => this.selection.solvers.map((_, place) => ({...each, place})));
    return [
      ...shared,
      ...(this.layout === "outer" ? own.sort((one, other) => one.place - other.place) : own),
    ];
  }

  #headings({statistic, apart, place}, form) {
    if (this.down) return [statistic[form]];
    if (!apart) return ["", statistic[form]];
    const both = [solverLabel(this.selection.solvers[place]), statistic[form]];
    return this.layout === "outer" ? both : both.reverse();
  }

  #stub({group, place}, index) {
    if (index === this.rows.length) return solverLabel(this.selection.solvers[place]);
    const instance = this.groups.instances[group];
    return instance === undefined ? (index ? "" : "all") : this.rows[index].textOfRun(firstRun[instance]);
  }

  #at(column, line) {
    return column.cells[line.group * column.width + (column.place ?? line.place)];
  }

  #cellsOf(column) {
    return this.lines.map(line => this.#at(column, line));
  }

  #rivals({cells, width}, group) {
    return cells.slice(group * width, (group + 1) * width).filter(Boolean);
  }
}
