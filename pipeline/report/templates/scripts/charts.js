// Each kind of figure that the page makes of a selection, as plots.py does for the report.

import {measureOf} from "cells";
import * as curves from "curves";
import {column, instanceOf, is, solverLabel, solverOf, study} from "data";
import {inCommon, legendTitle, namesOf} from "names";
import {Evaluation, quantile, Refusal} from "summaries";
import {counted, grouped} from "wording";

const MOST_STEPS = 30;
const MOST_DOTS = 800;
const lowerIsBetter = statistic =>
  statistic.direction === "lower" || measureOf(statistic).kind === "seconds" || !measureOf(statistic).builtIn;
const isNumber = statistic => measureOf(statistic).kind !== "flag";
// The `x` of a declared figure is a bare name, so it cannot mean a counter that is called like a measure.
const isEffort = statistic =>
  (measureOf(statistic).kind === "seconds" || measureOf(statistic).needsProof) &&
  typeof statistic.declaration === "string";

// `takes` says which statistics suit the kind, and `usual` is its first. `traced` kinds need every point of
// the traces.
export const KINDS = {
  box: {label: "box plot", takes: isNumber, usual: "gap"},
  solved: {label: "instances proven", takes: isEffort, usual: "time"},
  profile: {
    label: "performance profile",
    takes: each => isNumber(each) && lowerIsBetter(each),
    usual: "time",
  },
  gap: {label: "gap over time", traced: true},
  time_to_target: {label: "time to target", traced: true},
  scatter: {label: "solver against solver", takes: isNumber, usual: "time"},
  scaling: {label: "against a parameter", takes: () => true, usual: "elapsed"},
};

// Whether the values are positive and far enough apart for a logarithmic axis.
function spans(values, factor) {
  const least = values.reduce((one, other) => Math.min(one, other), Infinity);
  return least > 0 && values.some(value => value >= least * factor);
}

// The positions of one point in each square of the finest grid that leaves few enough. So no outlier is lost.
function apart(xs, ys, log) {
  const [x, y] = [xs, ys].map(values => (log ? values.map(Math.log) : values));
  const [low, high] = [Math.min, Math.max].map(end => x.concat(y).reduce((one, other) => end(one, other)));
  for (let squares = 200; ; squares *= 0.8) {
    const square = value => Math.floor(((value - low) / (high - low || 1)) * squares);
    const kept = new Map();
    for (let index = 0; index < x.length && kept.size <= MOST_DOTS; index++) {
      kept.set(256 * square(x[index]) + square(y[index]), index);
    }
    if (kept.size <= MOST_DOTS) return [...kept.values()];
  }
}

// `choices` has the `statistic`, the column `x` or the `target`, as the kind needs. `style` gives a solver's
// colour.
export class Plotter {
  constructor(selection, choices, style) {
    const limits = column("time_limit");
    const limit = selection.runs.reduce((most, run) => (limits[run] > most ? limits[run] : most), 0) || null;
    Object.assign(this, {selection, style, limit, count: selection.instances.length, ...choices});
  }

  chart(kind) {
    const chart = {
      kind,
      title: "",
      legend: "",
      logX: true,
      logY: false,
      limit: null,
      top: null,
      categories: [],
      ...this[kind](),
    };
    return kind === "scatter"
      ? chart
      : {...chart, legend: legendTitle(), caption: chart.caption + inCommon()};
  }

  profile() {
    const name = this.statistic.heading.split(" (")[0];
    const series = this.#series(curves.profile(this.selection, this.statistic));
    const caption = `Performance profile: the share of the ${counted(this.count, "instance")} on which a solver's ${name} is within a factor of the best solver's. Higher is better.`;
    return {
      series,
      caption,
      xLabel: `factor of the best ${name}`,
      yLabel: "instances (%)",
      top: 100,
      logX: series.some(line => line.x.at(-1) > 4),
    };
  }

  solved() {
    const series = this.#series(curves.solved(this.selection, this.statistic));
    const limit = this.statistic.measure === "time" ? this.limit : null;
    const caption = `Instances proven optimal or infeasible, of ${grouped(this.count)}. Higher is better.`;
    return {
      series,
      caption,
      xLabel: this.statistic.heading,
      yLabel: "instances proven",
      limit,
      top: this.count,
    };
  }

  gap() {
    const caption =
      "The mean primal gap over time; a run counts as 100% until it has a schedule. Lower is better.";
    const series = this.#series(curves.gapOverTime(this.selection));
    return {
      series,
      caption,
      xLabel: "time (s)",
      yLabel: "mean primal gap (%)",
      logY: true,
      limit: this.limit,
      top: 100,
    };
  }

  time_to_target() {
    const goal = this.target ? `within ${this.target}% of the best known value` : "at the best known value";
    const caption = `Time to target: the share of all runs, failed ones too, that are ${goal}. Higher is better.`;
    const series = this.#series(curves.timeToTarget(this.selection, this.target));
    return {series, caption, xLabel: "time (s)", yLabel: `runs ${goal} (%)`, limit: this.limit, top: 100};
  }

  box() {
    const boxes = curves.quartiles(this.selection, this.statistic);
    const marks = box =>
      (box.charged ? ` \u2020${box.charged}` : "") + (box.undefined ? ` \u2021${box.undefined}` : "");
    const series = [...boxes].map(([solver, box]) => {
      const {label, name} = namesOf(solver);
      return {
        label: label + marks(box),
        name: name + marks(box),
        style: this.style(solver),
        x: box.five,
        y: [],
      };
    });
    let caption = `The least value, quartiles and largest value over ${this.statistic.seeds ? "instances" : "runs"}.`;
    if ([...boxes.values()].some(marks)) {
      caption += " \u2020k: k runs are charged; \u2021k: k runs have no value.";
    }
    return {
      series,
      caption,
      xLabel: this.statistic.heading,
      yLabel: "solver",
      logX:
        this.#inSeconds &&
        spans(
          series.flatMap(box => box.x),
          30,
        ),
    };
  }

  scatter() {
    const {selection, statistic} = this;
    const {values, success} = curves.byInstance(selection, statistic);
    if (selection.solvers.length !== 2) throw new Refusal("it needs two solvers that met the same instances");
    const points = [];
    selection.eachInstance(pair => {
      const [x, y] = (solverOf[selection.firstOf(pair)] === selection.solvers[0] ? [0, 1] : [1, 0]).map(
        side => values[pair + side],
      );
      if (!Number.isNaN(x + y)) {
        points.push({
          x,
          y,
          hollow: !(success[pair] && success[pair + 1]),
          instance: instanceOf[selection.firstOf(pair)],
        });
      }
    });
    const names = selection.solvers.map(solverLabel);
    const found = points.length;
    let caption = `A point for each instance; above the diagonal, ${names[0]} has the lower ${statistic.heading}. A hollow point has an unsolved run.`;
    if (found < this.count) {
      caption += ` Left out for want of a value: ${counted(this.count - found, "instance")}.`;
    }
    const [x, y, hollow, instances] = ["x", "y", "hollow", "instance"].map(key =>
      points.map(point => point[key]),
    );
    const [xLabel, yLabel] = names.map(name => `${name}: ${statistic.heading}`);
    const log = spans([...x, ...y], 10);
    const drawn = found > MOST_DOTS ? apart(x, y, log) : undefined;
    if (drawn) {
      const [above, below] = [1, -1].map(sign =>
        grouped(points.filter(point => sign * (point.y - point.x) > 0).length),
      );
      caption += ` Of ${grouped(found)} points, ${above} lie above and ${below} below it. Of those close together only one is drawn; the CSV file has all.`;
    }
    return {
      series: [{label: "", style: 0, x, y, hollow}],
      drawn,
      caption,
      xLabel,
      yLabel,
      instances,
      logX: log,
      logY: log,
      limit: this.#clockLimit,
    };
  }

  scaling() {
    const {selection, statistic} = this;
    const {places, placeOf, categories, ranges} = this.#axis();
    const width = study.solvers.length;
    const cellOf = pair =>
      placeOf(selection.firstOf(pair)) < 0
        ? -1
        : placeOf(selection.firstOf(pair)) * width + solverOf[selection.firstOf(pair)];
    const cells = new Evaluation(selection, statistic).cells(cellOf, places.length * width);
    const unproven = new Uint8Array(cells.length);
    for (const run of selection.runs) {
      if (!is.proven(run) && placeOf(run) >= 0) unproven[placeOf(run) * width + solverOf[run]] = 1;
    }
    const series = this.#series(
      new Map(
        selection.solvers.map(solver => {
          const own = places
            .map((x, place) => ({x, index: place * width + solver}))
            .filter(({index}) => !Number.isNaN(cells[index]?.value ?? NaN));
          const hollow = own.map(
            ({index}) =>
              (this.#inSeconds ? unproven[index] : cells[index].charged + cells[index].undefined) > 0,
          );
          return [solver, {x: own.map(({x}) => x), y: own.map(({index}) => cells[index].value), hollow}];
        }),
      ),
    );
    let caption = `The ${statistic.heading} against ${this.x.label}. A hollow mark has runs that are `;
    caption += this.#inSeconds ? "not proven; a dotted line is the longest limit." : "charged or left out.";
    if (ranges) {
      caption += ` Instances are grouped into ${MOST_STEPS} ranges at most, each drawn at its median.`;
    }
    const [logX, logY] = [
      !categories.length && spans(places, 30),
      spans(
        series.flatMap(line => line.y),
        30,
      ),
    ];
    return {
      series,
      caption,
      xLabel: this.x.label,
      yLabel: statistic.heading,
      logX,
      logY,
      categories,
      limit: this.#clockLimit,
    };
  }

  // The `places` along the axis, and for a run the position of its own among them, or -1.
  #axis() {
    const {x: dimension, selection} = this;
    const {codes, values} = dimension;
    const sizes = new Map();
    const positions = new Int32Array(values.length).fill(-1);
    const placeOf = run => positions[codes[instanceOf[run]]];
    for (const run of selection.runs) {
      sizes.set(codes[instanceOf[run]], (sizes.get(codes[instanceOf[run]]) ?? 0) + 1);
    }
    const met = [...sizes.keys()].filter(code => values[code] !== null);
    const ranges = dimension.numeric && sizes.size > MOST_STEPS;
    if (!dimension.numeric && met.length > MOST_STEPS) {
      throw new Refusal(`${dimension.label} has over ${MOST_STEPS} values that are not numbers`);
    }
    if (dimension.numeric) met.sort((one, other) => one - other);
    const groups = [];
    let before = 0;
    let range = -1;
    for (const code of met) {
      const own = ranges ? Math.floor((before * MOST_STEPS) / selection.runs.length) : range + 1;
      if (own !== range) groups.push([]);
      [range, before, positions[code]] = [own, before + sizes.get(code), groups.length - 1];
      for (let copy = ranges ? sizes.get(code) : 1; copy > 0; copy--) groups.at(-1).push(values[code]);
    }
    const places = groups.map((group, place) => (dimension.numeric ? quantile(group, 0.5) : place));
    return {
      places,
      placeOf,
      ranges,
      categories: dimension.numeric ? [] : met.map(code => dimension.text(code)),
    };
  }

  get #inSeconds() {
    return measureOf(this.statistic).kind === "seconds";
  }

  get #clockLimit() {
    return ["time", "elapsed"].includes(this.statistic.measure) ? this.limit : null;
  }

  #series(found) {
    return [...found].map(([solver, curve]) => ({...namesOf(solver), style: this.style(solver), ...curve}));
  }
}
