// The view of one instance: what is known of it, its runs, their progress, and its best schedule.

import {traceRanges} from "curves";
import {
  column,
  dimensions,
  firstRun,
  identityOf,
  instanceName,
  is,
  rankingsOf,
  solverOf,
  study,
  valuesOf,
} from "data";
import {breakable, button, el, fill, note, verbatim} from "dom";
import {reportLines} from "exports";
import {legendTitle, namesOf} from "names";
import {jsonOf} from "packs";
import {figureOf} from "plot";
import {facts, isTrouble, runDetails, runName, runsTable} from "runs";
import {select} from "selection";
import {link, problemIndex, state, toInstance} from "state";
import {TableView} from "table_view";
import {brief, counted} from "wording";

const MOST_CURVES = 240;
const FIRST_TROUBLES = 5;
const EARLIEST = 1e-5;
const CHART = {title: "", legend: "", logX: false, logY: false, categories: [], series: []};

function whereOf(instance) {
  const identity = identityOf(instance);
  return {
    problem: state.problem,
    ...Object.fromEntries(study.naming.map((name, index) => [name, identity[index]])),
  };
}

function description(instance) {
  const first = firstRun[instance];
  const [best, bound] = ["best_known", "best_bound"].map(measure => valuesOf(measure)[first]);
  const closed = bound >= best - column("tolerance")[instance];
  const standing = column("infeasible")[instance]
    ? "infeasible"
    : Number.isNaN(best)
      ? "no schedule"
      : closed
        ? "optimal"
        : "open";
  const values = ["best_known", "best_bound", "published_lower", "published_upper"].filter(
    key => study.measures[key] && !Number.isNaN(valuesOf(key)[first]),
  );
  const own = [...dimensions.values()].filter(
    each => each.level === "instance" && each.name !== "instance" && each.valueOfRun(first) !== null,
  );
  return [
    facts([
      ["state", el("b", {}, standing)],
      ...values.map(key => [study.measures[key].label, el("b", {}, brief(valuesOf(key)[first]))]),
    ]),
    facts(own.map(each => [each.label, each.textOfRun(first)])),
  ];
}

// Links to the list, and to the instances before and after this one in it.
function neighbours(instance) {
  const {instances} = select(state);
  const place = instances.indexOf(instance);
  const step = (offset, text) =>
    place >= 0 &&
    instances[place + offset] !== undefined &&
    link(toInstance(instances[place + offset]), text, {id: `step-${text}`});
  return el(
    "div",
    {class: "bar"},
    link({instance: null}, "All instances"),
    step(-1, "Previous"),
    step(1, "Next"),
  );
}

// The run's objectives and its bounds, each up to its end.
function curvesOf(run) {
  const starts = traceRanges();
  const times = column("trace_time");
  return ["objective", "bound"].flatMap(name => {
    const values = column(`trace_${name}`);
    const points = [];
    for (let at = starts[run]; at < starts[run + 1]; at++) {
      if (Number.isFinite(values[at]) && values[at] !== points.at(-1)?.[1]) {
        points.push([times[at], values[at]]);
      }
    }
    const [end, last] = [column("time")[run], column(name)[run]];
    if (Number.isFinite(last) && end >= 0) points.push([Math.max(end, points.at(-1)?.[0] ?? 0), last]);
    const [x, y] = [points.map(([time]) => Math.max(time, EARLIEST)), points.map(([, value]) => value)];
    return points.length ? [{name: runName(run), bound: name === "bound", x, y}] : [];
  });
}

function progress(instance, runs) {
  const {tracePoints, traced} = study.held;
  const lacksPoints = () => traceRanges()[runs[0]] === traceRanges()[runs.at(-1) + 1];
  if (traced === 0 || (traced !== null && lacksPoints())) {
    return note(
      `The page has room for the progress of runs on ${counted(traced, "instance")}, and has none on this one.`,
      " The columns trace_time, trace_objective and trace_bound of results.parquet have it all.",
    );
  }
  const own = runs.filter(run => !Number.isNaN(column("time_limit")[run]));
  const solvers = [...new Set(own.map(run => solverOf[run]))];
  const ranking = rankingsOf(problemIndex()).find(each => column(`ranking ${each.position}`)[instance]);
  const everyone = [...new Set([...(ranking?.solvers ?? []), ...solvers])].sort((one, other) => one - other);
  const each = Math.ceil(MOST_CURVES / solvers.length);
  const series = (ranking?.solvers ?? solvers)
    .filter(solver => solvers.includes(solver))
    .map(solver => ({
      ...namesOf(solver),
      style: everyone.indexOf(solver),
      curves: own
        .filter(run => solverOf[run] === solver)
        .slice(0, each)
        .flatMap(curvesOf),
    }))
    .filter(({curves}) => curves.length);
  if (!series.length) return note("No run has a schedule or a bound.");
  let caption =
    "Each run's objective, and dotted its bound, over time. The grey line is the best known value.";
  if (tracePoints) caption += ` To fit the page, a run keeps ${tracePoints} of its points at most.`;
  if (own.length > each * solvers.length) {
    caption += ` Each solver's first ${counted(each, "run")} are drawn.`;
  }
  const level = valuesOf("best_known")[runs[0]];
  return figureOf(
    {
      ...CHART,
      kind: "progress",
      series,
      caption,
      level,
      legend: legendTitle(),
      logX: true,
      xLabel: "time (s)",
      yLabel: "objective",
    },
    "progress",
    null,
    380,
  );
}

async function schedule(instance, runs) {
  const pack = study.held.schedules[instance];
  const lines = () => reportLines("figures", "schedule", {kind: "gantt", where: whereOf(instance)});
  if (pack === undefined) {
    if (!runs.some(run => !is.unchecked(run) && !Number.isNaN(column("objective")[run]))) {
      return note("No run has a checked schedule.");
    }
    return [
      note(
        `The page holds the schedules of ${counted(Object.keys(study.held.schedules).length, "instance")}, and not this one. These lines draw it:`,
      ),
      verbatim(lines()),
    ];
  }
  const layout = (await jsonOf(`schedules ${pack}`))[instance];
  const caption = `A schedule of ${brief(column("objective")[layout.run])} by ${runName(layout.run)}; colours stand for jobs. ${layout.note}`;
  return figureOf(
    {...CHART, kind: "gantt", layout, caption, xLabel: "time", yLabel: "lanes"},
    "schedule",
    column("tabled")[instance] ? lines : null,
  );
}

export async function instanceView(instance) {
  const runs = Array.from(
    {length: firstRun[instance + 1] - firstRun[instance]},
    (_, offset) => firstRun[instance] + offset,
  );
  const table = runsTable(runs);
  const troubles = runs.filter(isTrouble);
  const tabled = column("tabled")[instance];
  const details = el(
    "div",
    {id: "details"},
    await Promise.all(troubles.slice(0, FIRST_TROUBLES).map(runDetails)),
  );
  const open = async run => fill(details, await runDetails(run)).firstChild.focus();
  const scope = `No filter applies here: ${counted(runs.length, "run")}. ${tabled ? "" : "Others are still to come, so the tables leave this instance out."}`;
  const view = new TableView(table, {
    name: "runs",
    title: `Runs on ${instanceName(instance)}`,
    scope,
    declaration: tabled ? () => ({...table.declaration, where: whereOf(instance)}) : null,
    stub: (row, index, text) => index === 0 && button(text, () => open(runs[row])),
  });
  view.element.classList.add("standings");
  view.element.prepend(
    el("h3", {}, "Runs"),
    note(scope, el("span", {class: "jump"}, " A solver's name opens the run's measures, log and command.")),
  );
  const [curves, gantt] = [progress(instance, runs), await schedule(instance, runs)];
  return [
    neighbours(instance),
    el("h2", {id: "instance-name"}, breakable(instanceName(instance))),
    description(instance),
    el("div", {class: "answer"}, view.element, curves),
    details,
    el("h3", {}, "Best schedule"),
    gantt,
  ];
}
