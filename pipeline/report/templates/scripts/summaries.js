// From runs to cells, as in stats/summaries.py and stats/places.py, to which the tests hold it. NaN stands
// for null.

import {column, dimensions, instanceCount, instanceOf, is, marksOf, study, valuesOf} from "data";

export class Refusal extends Error {}

function sum(values) {
  let total = 0;
  for (let index = 0; index < values.length; index++) total += values[index];
  return total;
}

function extreme(values, sign) {
  let found = values.length ? values[0] : NaN;
  for (let index = 1; index < values.length; index++) {
    if (sign * values[index] > sign * found) found = values[index];
  }
  return found;
}

const mean = values => sum(values) / values.length;

export function quantile(sorted, share) {
  if (!sorted.length) return NaN;
  const place = share * (sorted.length - 1);
  const [low, high] = [sorted[Math.floor(place)], sorted[Math.ceil(place)]];
  return low === high ? low : low + (high - low) * (place % 1);
}

// Each takes a list without missing values.
export const SUMMARIES = {
  mean,
  sum,
  count: sum,
  percent: values => 100 * mean(values),
  min: values => extreme(values, -1),
  max: values => extreme(values, 1),
  median: values => quantile(Float64Array.from(values).sort(), 0.5),
  std(values) {
    const centre = mean(values);
    return values.length < 2
      ? NaN
      : Math.sqrt(sum(values.map(value => (value - centre) ** 2)) / (values.length - 1));
  },
  sgm(values) {
    const {shift} = study;
    const [least, most] = [extreme(values, -1), extreme(values, 1)];
    if (least + shift < 0) throw new Refusal(`a shifted geometric mean needs values of ${-shift} or more`);
    const logs = values.map(value => (shift ? Math.log1p(value / shift) : Math.log(value)));
    return Math.min(Math.max(shift ? shift * Math.expm1(mean(logs)) : Math.exp(mean(logs)), least), most);
  },
};

// What decides a pair's rank first, and what then. Failures go first, so that a mean of lucky seeds cannot
// win.
function standing(answers, failures, seeds) {
  const share = failures / (failures + answers.length);
  if (seeds === "best") return [Number(!answers.length), SUMMARIES.min(answers)];
  if (seeds !== "median") return [share, SUMMARIES[seeds === "worst" ? "max" : "mean"](answers)];
  const middle = SUMMARIES.median([...answers, ...Array(failures).fill(Infinity)]);
  return Number.isFinite(middle) ? [0, middle] : [1, NaN];
}

// For each run, its solver's rank on the instance among the selection's. Ties share the mean of their ranks.
function ranks(selection, seeds) {
  const {runs, starts} = selection;
  const objectives = column("objective");
  const tolerances = column("tolerance");
  const found = new Float64Array(instanceOf.length);
  selection.eachInstance((from, to) => {
    const entries = [];
    const tolerance = tolerances[instanceOf[selection.firstOf(from)]];
    for (let pair = from; pair < to; pair++) {
      const answers = [];
      for (let index = starts[pair]; index < starts[pair + 1]; index++) {
        const objective = objectives[runs[index]];
        if (!Number.isNaN(objective) || is.proven(runs[index])) answers.push(objective || 0);
      }
      const [failed, value] = standing(answers, starts[pair + 1] - starts[pair] - answers.length, seeds);
      entries.push({pair, failed, value: value || 0});
    }
    entries.sort((one, other) => one.failed - other.failed || one.value - other.value);
    const tied = place =>
      entries[place].failed === entries[place - 1].failed &&
      entries[place].value - entries[place - 1].value <= tolerance;
    for (let first = 0, end = 1; first < entries.length; first = end++) {
      while (end < entries.length && tied(end)) end++;
      for (let place = first; place < end; place++) {
        const {pair} = entries[place];
        for (let index = starts[pair]; index < starts[pair + 1]; index++) {
          found[runs[index]] = (first + end + 1) / 2;
        }
      }
    }
  });
  return found;
}

// By a selection's runs, and then by the joining of seeds. A ranking asks for the same ones several times.
const knownRanks = new WeakMap();

export function runValues(selection, {measure, seeds}) {
  if (measure !== "rank") return valuesOf(measure);
  if (!knownRanks.has(selection.runs)) knownRanks.set(selection.runs, {});
  return (knownRanks.get(selection.runs)[seeds] ??= ranks(selection, seeds));
}

// The values of a pair's runs. With `seeds`, a run that two folders hold is no second seed.
function known(selection, pair, values, seeds) {
  const {runs, starts} = selection;
  const found = [];
  for (let index = starts[pair], same = []; index < starts[pair + 1]; index++) {
    if (!Number.isNaN(values[runs[index]])) (seeds ? same : found).push(values[runs[index]]);
    const last =
      index + 1 === starts[pair + 1] || seeds?.codeOfRun(runs[index]) !== seeds?.codeOfRun(runs[index + 1]);
    if (last && same.length) found.push(mean(same.splice(0)));
  }
  return found;
}

// For each pair, the `join` of its runs' values.
export function joined(selection, values, join, distinctSeeds = join === "std" || join === "median") {
  const {starts} = selection;
  const seeds = distinctSeeds ? dimensions.get("seed") : undefined;
  const found = new Float64Array(selection.pairs);
  for (let pair = 0; pair < selection.pairs; pair++) {
    const alone = starts[pair + 1] - starts[pair] === 1 && join !== "std";
    found[pair] = alone
      ? values[selection.firstOf(pair)]
      : SUMMARIES[join](known(selection, pair, values, seeds));
  }
  return found;
}

// The exclusive or of these tells sets of instances apart.
const HASHES = Int32Array.from(
  {length: instanceCount},
  (_, instance) => (Math.abs(Math.sin(instance + 1)) * 2 ** 50) % 2 ** 30,
);

// Whether, in a cell of one instance, the summary is taken over that instance's runs.
export const spansRuns = ({summary, seeds}) => seeds === null && (summary === "std" || summary === "median");

// `value` rests on `n` of the `met` instances; `charged` and `undefined` count runs. `score` is the value
// even if all are charged.
class Cell {
  value = NaN;
  score = NaN;
  n = 0;
  met = 0;
  runs = 0;
  charged = 0;
  undefined = 0;
  marks = 0;
  metHash = 0;
  valuedHash = 0;
  values = null;
  pair = 0;
}

// A statistic on a selection, ready to be summed up in any cells.
export class Evaluation {
  constructor(selection, statistic) {
    const values = runValues(selection, statistic);
    Object.assign(this, {selection, statistic, values, byPair: joined(selection, values, statistic.join)});
  }

  get allWhole() {
    return this.selection.runs.every(
      run => Number.isNaN(this.values[run]) || Number.isInteger(this.values[run]),
    );
  }

  // A list with a cell for each number that `cellOf` gives some pair. It leaves a pair out with -1.
  cells(cellOf, count) {
    const {selection, statistic, values, byPair} = this;
    const {runs, starts} = selection;
    const cells = new Array(count);
    const marks = marksOf(statistic.measure);
    const {charged} = study.marks;
    for (let pair = 0; pair < selection.pairs; pair++) {
      const index = cellOf(pair);
      const first = selection.firstOf(pair);
      if (index < 0 || (statistic.provers && !is.prover(first))) continue;
      const cell = (cells[index] ??= new Cell());
      const own = HASHES[instanceOf[first]];
      cell.met++;
      cell.metHash ^= own;
      cell.pair = pair;
      if (!Number.isNaN(byPair[pair])) {
        // Most cells of a long table have one value, and a list made by pushing has room for many.
        if (cell.values) cell.values.push(byPair[pair]);
        else cell.values = [byPair[pair]];
        cell.valuedHash ^= own;
      }
      for (let at = starts[pair]; at < starts[pair + 1]; at++) {
        cell.runs++;
        cell.marks |= marks[runs[at]];
        if (marks[runs[at]] & charged) cell.charged++;
        if (Number.isNaN(values[runs[at]])) cell.undefined++;
      }
    }
    for (const cell of cells) if (cell) this.#finish(cell);
    return cells;
  }

  #finish(cell) {
    const {selection, statistic} = this;
    const alone = cell.met === 1 && spansRuns(statistic);
    cell.values ??= [];
    cell.n = cell.values.length;
    cell.score = SUMMARIES[statistic.summary](
      alone ? known(selection, cell.pair, this.values, dimensions.get("seed")) : cell.values,
    );
    cell.value = cell.runs > cell.charged + cell.undefined ? cell.score : NaN;
    cell.values = null;
  }
}
