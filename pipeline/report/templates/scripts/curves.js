// The points behind the figures, as in stats/curves.py and stats/traces.py, to which the tests hold it.
// Each function takes a selection whose solvers all met the same instances, and gives a Map by solver.

import {measureOf} from "cells";
import {column, instanceOf, is, marksOf, solverOf, study, valuesOf} from "data";
import {joined, quantile, runValues} from "summaries";

const POINTS = 400;
const EARLIEST = 1e-5;
const bySolver = (selection, make) => new Map(selection.solvers.map(solver => [solver, make(solver)]));
const mapped = (found, change) => new Map([...found].map(([solver, own]) => [solver, change(own)]));
const round9 = value => Math.round(value * 1e9) / 1e9;

// Calls `visit` with each run and its share of its pair.
function eachRun(selection, visit) {
  const {runs, starts} = selection;
  for (let pair = 0; pair < selection.pairs; pair++) {
    for (let at = starts[pair]; at < starts[pair + 1]; at++) {
      visit(runs[at], 1 / (starts[pair + 1] - starts[pair]));
    }
  }
}

// Weights at points of the horizontal axis, and the curve of their sums.
class Tally {
  places = [];
  weights = [];

  add(x, weight) {
    if (!Number.isFinite(x)) return;
    this.places.push(x);
    this.weights.push(weight);
  }

  curve() {
    const x = thinned(Float64Array.from(this.places).sort());
    const sums = new Float64Array(x.length);
    this.places.forEach((place, index) => (sums[firstFrom(x, place)] += this.weights[index]));
    let total = 0;
    return {x, y: Array.from(sums, sum => round9((total += sum)))};
  }
}

// The distinct ones of the rising values. Of very many, those at which a curve has moved on along either
// axis.
function thinned(sorted) {
  const distinct = sorted.filter((value, index) => value !== sorted[index - 1]);
  const kept = [];
  const stride = distinct.length > POINTS ? (2 * distinct.length) / POINTS : 1;
  const factor = (Math.max(distinct.at(-1), 1e-9) / Math.max(distinct[0], 1e-9)) ** (2 / POINTS);
  for (let index = 0, last = 0; index < distinct.length; index++) {
    const moved =
      index - last >= stride || (distinct[index] > 0 && distinct[index] > factor * distinct[last]);
    if (moved || index === 0 || index === distinct.length - 1) kept.push(distinct[(last = index)]);
  }
  return kept;
}

// The position of the first of the rising values that is at least `value`.
function firstFrom(sorted, value) {
  let low = 0;
  let high = sorted.length - 1;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

function cumulative(selection, count) {
  const tallies = bySolver(selection, () => new Tally());
  count((run, x, weight) => tallies.get(solverOf[run]).add(x, weight));
  return mapped(tallies, tally => tally.curve());
}

// For each pair its joined value, and whether its runs came to an end.
export function byInstance(selection, statistic) {
  const {runs, starts} = selection;
  const each = runValues(selection, statistic);
  const objectives = column("objective");
  const {needsProof} = measureOf(statistic);
  const success = new Uint8Array(selection.pairs);
  const ended = run =>
    (is.proven(run) || (!needsProof && !Number.isNaN(objectives[run]))) && !Number.isNaN(each[run]);
  for (let pair = 0; pair < selection.pairs; pair++) {
    let count = 0;
    for (let at = starts[pair]; at < starts[pair + 1]; at++) count += ended(runs[at]);
    success[pair] = count >= (statistic.seeds === "best" ? 1 : starts[pair + 1] - starts[pair]);
  }
  return {values: joined(selection, each, statistic.join, false), success};
}

export function profile(selection, statistic) {
  const {values, success} = byInstance(selection, statistic);
  const floor = measureOf(statistic).kind === "seconds" ? study.clockFloor : -Infinity;
  const counted = values.map((value, pair) => (success[pair] ? Math.max(value, floor) : NaN));
  return cumulative(selection, add =>
    selection.eachInstance((from, to) => {
      let least = Infinity;
      for (let pair = from; pair < to; pair++) if (counted[pair] < least) least = counted[pair];
      for (let pair = from; pair < to; pair++) {
        const factor = counted[pair] === least ? 1 : 1 + (counted[pair] - least) / Math.abs(least);
        add(selection.firstOf(pair), factor, 100 / selection.instances.length);
      }
    }),
  );
}

export function solved(selection, statistic) {
  const values = runValues(selection, statistic);
  return cumulative(selection, add =>
    eachRun(selection, (run, share) => is.proven(run) && add(run, values[run], share)),
  );
}

// The five numbers of a box, and how many runs are charged and left out.
export function quartiles(selection, statistic) {
  const values = runValues(selection, statistic);
  const marks = marksOf(statistic.measure);
  const boxes = bySolver(selection, () => ({values: [], charged: 0, undefined: 0}));
  const keep = (run, value) => Number.isNaN(value) || boxes.get(solverOf[run]).values.push(value);
  for (const run of selection.runs) {
    if (marks[run] & study.marks.charged) boxes.get(solverOf[run]).charged++;
    if (Number.isNaN(values[run])) boxes.get(solverOf[run]).undefined++;
    if (!statistic.seeds) keep(run, values[run]);
  }
  if (statistic.seeds) {
    byInstance(selection, statistic).values.forEach((value, pair) => keep(selection.firstOf(pair), value));
  }
  return mapped(boxes, box => {
    const sorted = Float64Array.from(box.values).sort();
    return {...box, five: sorted.length ? [0, 1, 2, 3, 4].map(share => quantile(sorted, share / 4)) : []};
  });
}

let traceStarts;

// A run's points in the columns of the traces are those from its entry up to the next one's.
export function traceRanges() {
  if (!traceStarts) {
    traceStarts = new Int32Array(instanceOf.length + 1);
    column("trace_length").forEach((length, run) => (traceStarts[run + 1] = traceStarts[run] + length));
  }
  return traceStarts;
}

// A function that calls `visit` with the moment and the objective of each schedule that a run found.
function stepper() {
  const starts = traceRanges();
  const [moments, steps, objectives, times, limits] = [
    "trace_time",
    "trace_objective",
    "objective",
    "time",
    "time_limit",
  ].map(column);
  return (run, visit) => {
    for (let at = starts[run]; at < starts[run + 1]; at++) {
      if (steps[at] >= objectives[run]) {
        visit(Math.max(Math.min(moments[at], limits[run]), EARLIEST), steps[at]);
      }
    }
    const untraced = starts[run] === starts[run + 1] || Number.isNaN(steps[starts[run + 1] - 1]);
    if (untraced && !Number.isNaN(objectives[run])) {
      visit(Math.max(Math.min(times[run], limits[run]), EARLIEST), objectives[run]);
    }
  };
}

export function timeToTarget(all, gap) {
  const bests = valuesOf("best_known");
  const tolerances = column("tolerance");
  const eachStep = stepper();
  const selection = all.where(run => !Number.isNaN(bests[run]));
  return cumulative(all, add =>
    eachRun(selection, (run, share) => {
      const target = bests[run] + (Math.abs(bests[run]) * gap) / 100 + tolerances[instanceOf[run]];
      let first = Infinity;
      eachStep(run, (moment, step) => step <= target && (first = Math.min(first, moment)));
      add(run, first, (100 * share) / selection.instances.length);
    }),
  );
}

export function gapOverTime(selection) {
  const bests = valuesOf("best_known");
  const eachStep = stepper();
  const [tolerances, objectives, times, limits] = ["tolerance", "objective", "time", "time_limit"].map(
    column,
  );
  // Drops are gathered at 100 moments a decade, by the number of the moment.
  const drops = bySolver(selection, () => new Map());
  eachRun(selection, (run, share) => {
    const own = drops.get(solverOf[run]);
    const best = bests[run];
    let before = 1;
    const fall = (moment, gap) => {
      const step = Math.ceil(round9(100 * Math.log10(moment)));
      if (gap !== before) own.set(step, (own.get(step) ?? 0) + (before - gap) * share);
      before = gap;
    };
    eachStep(run, (moment, objective) => {
      const ratio = (objective - best) / Math.max(Math.abs(objective), Math.abs(best));
      fall(
        moment,
        Math.abs(objective - best) <= tolerances[instanceOf[run]] ? 0 : Math.min(Math.max(ratio, -1), 1),
      );
    });
    if (is.proven(run) && Number.isNaN(objectives[run])) {
      fall(Math.max(Math.min(times[run], limits[run]), EARLIEST), 0);
    }
  });
  return mapped(drops, own => {
    const tally = new Tally();
    for (const [step, drop] of own) tally.add(10 ** (step / 100), (100 * drop) / selection.instances.length);
    const {x, y} = tally.curve();
    return {x, y: y.map(fallen => Math.max(round9(100 - fallen), 0))};
  });
}
