// The sweep, as explorer/payload.py describes it. Runs are sorted by instance, solver and seed.

import {bytesOf, decoded, jsonOf} from "packs";

export const study = await jsonOf("study");

const inflating = Object.keys(study.columns).map(async name => [name, await bytesOf(name)]);
const columns = new Map();
const inflated = new Map(await Promise.all(inflating));

// Decoded when it is first asked for.
export function column(name) {
  if (!columns.has(name)) {
    const layout = study.columns[name];
    columns.set(name, decoded(inflated.get(name), layout, layout.base === null ? null : column(layout.base)));
    inflated.delete(name);
  }
  return columns.get(name);
}

export const instanceOf = Int32Array.from(column("instance"));
export const solverOf = Int32Array.from(column("solver"));
export const instanceCount = column("problem").length;
const flags = Uint8Array.from(column("flags"));

// Whether a run is proven, refuted, unchecked, disputed, disturbed or of a prover.
export const is = Object.fromEntries(
  Object.entries(study.flags).map(([name, bit]) => [name, run => (flags[run] & bit) > 0]),
);

// The runs of an instance are those from its entry up to the next one's.
export const firstRun = new Int32Array(instanceCount + 1).fill(instanceOf.length);
for (let run = instanceOf.length - 1; run >= 0; run--) firstRun[instanceOf[run]] = run;

export const valuesOf = measure => column(`measure ${measure}`);
export const marksOf = measure => column(`marks of ${measure}`);
export const solverLabel = solver => study.solvers[solver].label;

// A column to filter and group by. Each instance, solver or run, as `level` says, has the code of a value.
class Dimension {
  constructor(described, {values, texts}) {
    Object.assign(this, described);
    this.values = this.numeric ? values.map(value => (value === null ? null : Number(value))) : values;
    this.texts = texts;
  }

  get codes() {
    return column(this.key);
  }

  text(code) {
    return this.texts[code] ?? String(this.values[code]);
  }

  codeOfRun(run) {
    return this.codes[
      this.level === "instance" ? instanceOf[run] : this.level === "solver" ? solverOf[run] : run
    ];
  }

  textOfRun(run) {
    return this.text(this.codeOfRun(run));
  }

  valueOfRun(run) {
    return this.values[this.codeOfRun(run)];
  }
}

const reading = study.dimensions.map(async each => [
  each.name,
  new Dimension(each, await jsonOf(`${each.key} values`)),
]);
export const dimensions = new Map(await Promise.all(reading));

export const instanceName = instance => dimensions.get("instance").textOfRun(firstRun[instance]);

// The values that tell an instance from the others of its problem. Unlike its number, they outlast a new
// report.
export const identityOf = instance =>
  study.naming.map(name => dimensions.get(name).valueOfRun(firstRun[instance]));

export function instanceWith(problem, identity) {
  const naming = study.naming.map(name => dimensions.get(name));
  const problems = column("problem");
  const codes = naming.map((dimension, index) => dimension.values.indexOf(identity[index]));
  const fits = instance =>
    naming.every((dimension, index) => dimension.codeOfRun(firstRun[instance]) === codes[index]);
  return problems.findIndex((own, instance) => own === problem && fits(instance));
}

// A statistic by its key, MEASURE.SUMMARY.SEEDS, or with the measure's usual summary.
export function statisticOf(measure, summary, seeds) {
  const usual = study.measures[measure]?.kind === "flag" ? "count" : "mean";
  return study.statistics[`${measure}.${summary ?? usual}.${seeds ?? ""}`];
}

export const keyOf = statistic => `${statistic.measure}.${statistic.summary}.${statistic.seeds ?? ""}`;

// The rankings of a problem, each with its position among the report's.
export function rankingsOf(problem) {
  const all = study.rankings.map((ranking, position) => ({...ranking, position}));
  return all.filter(ranking => ranking.problem === study.problems[problem].name);
}
