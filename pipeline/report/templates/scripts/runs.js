// The runs of one instance: their table, and for each its measures, message, log and command.

import {measureOf} from "cells";
import {column, dimensions, is, marksOf, solverLabel, solverOf, statisticOf, study, valuesOf} from "data";
import {copyButton, el, note, verbatim} from "dom";
import {jsonOf} from "packs";
import {brief, number} from "wording";

const seeds = dimensions.get("seed");
const folders = study.commands.length > 1 ? [dimensions.get("folder")] : [];
const LOGGED = ["error", "invalid", "memory"];
const statusOf = run => study.statuses[column("status")[run]];
const isCharged = (measure, run) => (marksOf(measure)[run] & study.marks.charged) > 0;
let messages;

export const isTrouble = run => LOGGED.includes(statusOf(run)) || is.refuted(run) || is.disputed(run);
export const runName = run =>
  [
    solverLabel(solverOf[run]),
    study.repeated && `seed ${seeds.textOfRun(run)}`,
    ...folders.map(each => each.textOfRun(run)),
  ]
    .filter(Boolean)
    .join(", ");

function statusText(run) {
  return [
    statusOf(run),
    (is.refuted(run) || is.disputed(run)) && "contradicted",
    is.disturbed(run) && "disturbed",
  ]
    .filter(Boolean)
    .join(", ");
}

// In the form of the tables in tabulate.js. Bounds and times are as the run gave them.
export function runsTable(runs) {
  const labels = [
    [study.solverHeading, run => solverLabel(solverOf[run])],
    ...[seeds, ...folders].map(each => [each.label, run => each.textOfRun(run)]),
    ["status", statusText],
  ];
  const numbers = [
    ["objective", column("objective"), brief],
    ["bound", column("bound"), brief],
    [
      statisticOf("gap").heading,
      Object.fromEntries(runs.map(run => [run, isCharged("gap", run) ? NaN : valuesOf("gap")[run]])),
      gap => number(gap, 2),
    ],
    ["time (s)", column("time"), time => number(time, 3)],
  ];
  const stubs = labels.length;
  const valueAt = (row, index) =>
    index < stubs ? labels[index][1](runs[row]) : numbers[index - stubs][1][runs[row]];
  return {
    stubs,
    count: runs.length,
    totals: 0,
    header: [...labels, ...numbers].map(([heading]) => [heading]),
    notes: ["Bounds and times are as the runs gave them, without any charge.", ...study.measures.gap.notes],
    key: (row, index) => (Number.isNaN(valueAt(row, index)) ? null : valueAt(row, index)),
    cell(row, index) {
      const value = valueAt(row, index);
      return index < stubs
        ? {text: value, bad: index === stubs - 1 && isTrouble(runs[row])}
        : {text: numbers[index - stubs][2](value), value};
    },
    unrounded: () =>
      [...labels, ...numbers].map(([heading], index) => [heading, runs.map((_, row) => valueAt(row, index))]),
    declaration: {
      rows: ["solver", "seed", ...folders.map(each => each.name), "status"],
      statistics: [
        "objective",
        {of: "bound", counter: true},
        {of: "gap", over: "answered"},
        {of: "time", counter: true, label: "time (s)", digits: 3},
      ],
    },
  };
}

export const facts = pairs =>
  el(
    "dl",
    {class: "facts"},
    pairs.map(([name, text]) => el("div", {}, el("dt", {}, name), el("dd", {}, text))),
  );

function measuresOf(run) {
  const own = Object.keys(study.measures).filter(
    key =>
      key !== "rank" &&
      statisticOf(key) &&
      !study.measures[key].shared &&
      study.measures[key].kind !== "flag",
  );
  const standsIn = key => marksOf(key)[run] & (study.marks.charged | study.marks.limit);
  const known = own.filter(key => !Number.isNaN(valuesOf(key)[run]) && !standsIn(key));
  const label = key =>
    key === "time" ? `${study.measures.time.label} in tables` : measureOf(statisticOf(key)).label;
  const text = (key, value) =>
    brief(value, Number.isInteger(value) || ["objective", "bound"].includes(key) ? 12 : 5);
  return known.map(key => [label(key), text(key, valuesOf(key)[run])]);
}

async function logOf(run) {
  const pack = study.held.logs[run];
  if (typeof pack === "number") {
    return [note("The end of its log:"), verbatim((await jsonOf(`logs ${pack}`))[run])];
  }
  if (pack === null) return LOGGED.includes(statusOf(run)) && note("It left no log.");
  return LOGGED.includes(statusOf(run)) && note("The page has no room for its log, which the folder keeps.");
}

function commandOf(run) {
  const id = study.held.ids ? column("id")[run] : NaN;
  if (Number.isNaN(id)) {
    return (
      !is.unchecked(run) &&
      note("The page has no room for the id that repeats it: see run_id in results.parquet.")
    );
  }
  const command = verbatim(
    study.commands[column("folder")[run]] + id.toString(16).padStart(study.idDigits, "0"),
  );
  return [note("To repeat it: ", copyButton(command)), command];
}

export async function runDetails(run) {
  messages ??= study.held.messages ? await jsonOf("messages") : [];
  const [message, method] = study.held.messages ? messages[column("message")[run]] : [];
  const cut = message && [...message].length === study.held.messages;
  return el(
    "section",
    {class: "run", tabindex: -1},
    el("h3", {}, `${runName(run)}: `, el("span", {class: isTrouble(run) && "bad"}, statusText(run))),
    message && verbatim(message + (cut ? "\u2026" : "")),
    facts([
      ...(method ? [["method", method]] : []),
      ["limit (s)", brief(column("time_limit")[run])],
      ...measuresOf(run),
    ]),
    await logOf(run),
    commandOf(run),
  );
}
