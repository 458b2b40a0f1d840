// The runs that the reader's filter leaves. A filter is {values}, {min, max} or {text}, by the name of its
// column.

import {column, dimensions, firstRun, instanceCount, instanceOf, solverLabel, solverOf, study} from "data";
import {counted, listed} from "wording";

const filtersOf = state =>
  Object.entries(state.filters)
    .filter(([name]) => dimensions.has(name))
    .map(([name, filter]) => [dimensions.get(name), filter]);

export const isFiltered = state => state.solvers !== null || filtersOf(state).length > 0;

// For each value of the dimension, whether it passes.
export function passing(dimension, filter) {
  if (filter.values) {
    const wanted = new Set(filter.values.map(asStored));
    return dimension.values.map(value => wanted.has(asStored(value)));
  }
  if (filter.text !== undefined) {
    const text = filter.text.toLowerCase();
    return dimension.values.map(
      (value, code) => value !== null && dimension.text(code).toLowerCase().includes(text),
    );
  }
  return dimension.values.map(
    value => value !== null && value >= (filter.min ?? -Infinity) && value <= (filter.max ?? Infinity),
  );
}

// JSON, and so the page's address, has no infinite number.
export const asStored = value =>
  typeof value === "number" && !Number.isFinite(value) ? String(value) : value;

// Runs in their usual order, and in pairs: those of one solver on one instance, from `starts[pair]` to the
// next start.
export class Selection {
  constructor(runs, solvers) {
    const starts = new Int32Array(runs.length + 1);
    const instances = [];
    const met = new Set();
    let pairs = 0;
    for (let index = 0; index < runs.length; index++) {
      const run = runs[index];
      const fresh = instanceOf[run] !== instances.at(-1);
      if (fresh) instances.push(instanceOf[run]);
      if (fresh || solverOf[run] !== solverOf[runs[index - 1]]) {
        starts[pairs++] = index;
        met.add(solverOf[run]);
      }
    }
    starts[pairs] = runs.length;
    Object.assign(this, {runs, pairs, instances, starts, solvers: solvers.filter(solver => met.has(solver))});
  }

  firstOf(pair) {
    return this.runs[this.starts[pair]];
  }

  // Calls `visit` with the range of each instance's pairs.
  eachInstance(visit) {
    for (let from = 0, to = 0; from < this.pairs; from = to) {
      while (to < this.pairs && instanceOf[this.firstOf(to)] === instanceOf[this.firstOf(from)]) to++;
      visit(from, to);
    }
  }

  // Without the instances that some of its solvers did not meet.
  metByAll() {
    if (this.pairs === this.instances.length * this.solvers.length) return this;
    const complete = new Uint8Array(instanceCount);
    this.eachInstance(
      (from, to) => (complete[instanceOf[this.firstOf(from)]] = to - from === this.solvers.length),
    );
    return new Selection(
      this.runs.filter(run => complete[instanceOf[run]]),
      this.solvers,
    );
  }

  where(keeps) {
    return new Selection(this.runs.filter(keeps), this.solvers);
  }
}

// With `ranking`, only its instances and solvers. With `waiting`, the instances that tables leave out, and no
// others.
export function select(state, {ranking, waiting = false} = {}) {
  const problem = study.problems.findIndex(each => each.name === state.problem);
  const problems = column("problem");
  const tabled = column("tabled");
  const members = ranking && column(`ranking ${ranking.position}`);
  const tests = {instance: [], solver: [], run: []};
  for (const [dimension, filter] of filtersOf(state)) {
    const passes = passing(dimension, filter);
    const {codes} = dimension;
    tests[dimension.level].push(owner => passes[codes[owner]]);
  }
  const all = level => (tests[level].length ? owner => tests[level].every(test => test(owner)) : () => true);
  const [instancePasses, solverPasses, runPasses] = ["instance", "solver", "run"].map(all);
  const named = state.solvers && new Set(state.solvers);
  const solvers = (ranking?.solvers ?? [...study.solvers.keys()]).filter(
    solver => solverPasses(solver) && (named?.has(study.solvers[solver].name) ?? true),
  );
  const wanted = new Uint8Array(study.solvers.length);
  const runs = new Int32Array(instanceOf.length);
  for (const solver of solvers) wanted[solver] = 1;
  let count = 0;
  for (let instance = 0; instance < instanceCount; instance++) {
    if (problems[instance] !== problem || Boolean(tabled[instance]) === waiting) continue;
    if ((members && !members[instance]) || !instancePasses(instance)) continue;
    for (let run = firstRun[instance]; run < firstRun[instance + 1]; run++) {
      if (wanted[solverOf[run]] && runPasses(run)) runs[count++] = run;
    }
  }
  return new Selection(runs.subarray(0, count), solvers);
}

function phrase(dimension, filter) {
  if (filter.text !== undefined) return `${dimension.label} has \u201c${filter.text}\u201d`;
  if (filter.values) {
    const texts = passing(dimension, filter).flatMap((passes, code) =>
      passes ? [dimension.text(code)] : [],
    );
    return `${dimension.label}: ${listed(texts) || "none"}`;
  }
  const [low, high] = [filter.min, filter.max].map(end => end !== undefined);
  return `${low ? `${filter.min} \u2264 ` : ""}${dimension.label}${high ? ` \u2264 ${filter.max}` : ""}`;
}

// Which filter a table or figure is under, and what that leaves.
export function scopeOf(state, selection) {
  const phrases = filtersOf(state).map(([dimension, filter]) => phrase(dimension, filter));
  if (state.solvers) {
    const solvers = [...study.solvers.keys()].filter(solver =>
      state.solvers.includes(study.solvers[solver].name),
    );
    phrases.unshift(`${study.solverHeading}: ${listed(solvers.map(solverLabel)) || "none"}`);
  }
  const {label} = study.problems.find(problem => problem.name === state.problem);
  const size = `${counted(selection.runs.length, "run")} of ${counted(selection.solvers.length, "solver")}`;
  return `${phrases.length ? `Filter: ${phrases.join("; ")}` : "No filter"}. ${size} on ${counted(selection.instances.length, `${label} instance`)}.`;
}

// The `where` that leaves a ranking's instances.
function whereOfRanking({position, selectedBy}) {
  const members = column(`ranking ${position}`);
  const instances = [...members.keys()].filter(instance => members[instance]);
  const valuesOf = dimension => [
    ...new Set(instances.map(instance => dimension.valueOfRun(firstRun[instance]))),
  ];
  return Object.fromEntries(selectedBy.map(name => [name, valuesOf(dimensions.get(name))]));
}

// The filter as the `where` of a table or figure, and with `ranking` within the instances of that.
export function whereOf(state, ranking) {
  const base = ranking ? whereOfRanking(ranking) : {};
  const where = {problem: state.problem, ...base};
  for (const [dimension, filter] of filtersOf(state)) {
    const passes = passing(dimension, filter);
    const values = dimension.values.filter((_, code) => passes[code]);
    if (Object.hasOwn(base, dimension.name)) {
      const within = new Set(base[dimension.name]);
      where[dimension.name] = values.filter(value => within.has(value));
    } else {
      where[dimension.name] = condition(dimension, filter, passes, values);
    }
  }
  return where;
}

function condition(dimension, filter, passes, values) {
  if (!filter.values && filter.text === undefined) return filter;
  // A pattern of `where` minds case and knows no labels, and * in a value would match other values too.
  const starred = value => typeof value === "string" && value.includes("*");
  const asPattern = (value, code) => passes[code] === (value !== null && String(value).includes(filter.text));
  if (filter.text !== undefined && !starred(filter.text) && dimension.values.every(asPattern)) {
    return `*${filter.text}*`;
  }
  const others = dimension.values.filter((_, code) => !passes[code]);
  return values.some(starred) && !others.some(starred) ? {not: others} : values;
}
