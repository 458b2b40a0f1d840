// How cells are printed: decimals, bold, marks and notes. The tests hold it to cells.py and notes.py.

import {study} from "data";
import {spansRuns} from "summaries";
import {brief, fixed, number} from "wording";

const {marks: MARKS, notes: NOTES} = study;
export const measureOf = statistic => study.measures[statistic.measure];
const counts = ({summary}) => summary === "count" || summary === "percent";
const valued = cell => !Number.isNaN(cell.value);
const depth = cell => cell.runs / cell.met;
const isRank = statistic => measureOf(statistic).builtIn && measureOf(statistic).name === "rank";
const isExtreme = statistic => statistic.join !== "mean" && !measureOf(statistic).shared;
export const remarked = (cell, remark) => valued(cell) && (cell.marks & remark) > 0;

export function digitsOf(evaluation, cells) {
  const {statistic} = evaluation;
  const {kind, builtIn} = measureOf(statistic);
  if (statistic.digits !== null) return statistic.digits;
  if (statistic.summary === "percent") return 1;
  if (counts(statistic) || kind === "gap" || isRank(statistic)) return 2;
  const largest = cells.reduce(
    (most, cell) => (Math.abs(cell.value) > most ? Math.abs(cell.value) : most),
    0,
  );
  if (kind === "seconds") return largest < 100 ? 3 : 2;
  if (evaluation.allWhole) return largest >= 10 ? 1 : 2;
  return largest >= 1000 && !builtIn ? 1 : 3;
}

// Marks those of a row's `rivals` that are a best or worst of fewer runs than another.
export function markFewer(rivals, statistic) {
  const most = isExtreme(statistic) ? Math.max(...rivals.map(depth)) : 0;
  for (const cell of rivals) cell.fewer = depth(cell) < most;
}

// The best as printed, among cells over the same instances, unless all are equal.
export function boldAmong(cells, statistic, digits) {
  if (statistic.direction === "none") return [];
  const aside =
    MARKS.running_time | MARKS.disputed | (measureOf(statistic).kind === "seconds" ? MARKS.unchecked : 0);
  const rivals = cells.filter(cell => !(cell.marks & aside));
  const printed = ({value}) =>
    Math.abs(value) < 1e21 ? Number(fixed(value, digits)) || Math.sign(value) * 1e-300 : value;
  const score = cell => (statistic.direction === "lower" ? printed(cell) : -printed(cell));
  const isLeast = key => {
    const least = Math.min(...rivals.map(key).filter(value => !Number.isNaN(value)));
    return cell => key(cell) === least;
  };
  const constant = (among, key) => new Set(among.map(key)).size < 2;
  const tests = [score, cell => -cell.n, cell => cell.undefined, cell => cell.charged].map(isLeast);
  const comparable =
    constant(rivals, cell => cell.metHash) &&
    constant(rivals.filter(tests[1]), cell => cell.valuedHash) &&
    (!isExtreme(statistic) ||
      constant(
        rivals.filter(cell => !remarked(cell, MARKS.unchecked)),
        depth,
      ));
  const bold = comparable ? rivals.filter(cell => tests.every(test => test(cell))) : [];
  return bold.length === rivals.length ? [] : bold;
}

// Objectives and counts do. Percentages, times and mean ranks are whole only by chance.
function printsWhole(statistic, value) {
  if (statistic.digits !== null || statistic.summary === "percent" || !(Math.abs(value) < 1e15)) return false;
  const measured = ["gap", "seconds"].includes(measureOf(statistic).kind) || isRank(statistic);
  return Math.abs(value - Math.round(value)) < 1e-9 && (counts(statistic) || !measured);
}

const restsOnSome = cell => valued(cell) && cell.n !== cell.size && cell.size !== cell.n + cell.undefined;
const showsLoss = (cell, statistic) =>
  cell.undefined > 0 && (valued(cell) || measureOf(statistic).kind === "gap");

export function printed(cell, statistic, digits) {
  const text = number(
    cell.value,
    printsWhole(statistic, cell.value) ? 0 : digits,
    statistic.summary === "percent",
  );
  const marks = [
    restsOnSome(cell) && `(${cell.n})`,
    cell.charged > 0 && `\u2020${cell.charged}`,
    showsLoss(cell, statistic) && `\u2021${cell.undefined}`,
    cell.fewer && valued(cell) && `\u00d7${brief(depth(cell), 3)}`,
    remarked(cell, MARKS.running_time) && "\u00a7",
    remarked(cell, MARKS.disputed) && "!",
  ];
  return {text, mark: marks.filter(Boolean).join(" ")};
}

function* seedNotes(statistic, cells) {
  if (measureOf(statistic).shared || !cells.some(cell => cell.runs > cell.met)) return;
  const depths = new Set(cells.map(depth));
  const {summary, join, seeds} = statistic;
  if (join !== "mean" || spansRuns(statistic)) {
    yield `A cell has ${depths.size > 1 ? "up to " : ""}${Math.ceil(Math.max(...depths))} runs an instance.`;
  }
  if (seeds === null && join !== "mean") yield `${summary}: ${NOTES.single}`;
  if (summary === "count" && join === "mean") yield NOTES.counts;
  if (spansRuns(statistic) && cells.some(cell => cell.met > 1)) yield `${summary}: ${NOTES.spread}`;
}

// On one column, which has those cells.
export function* notesOn(statistic, cells) {
  const measure = measureOf(statistic);
  const withValues = cells.filter(valued);
  const marks = withValues.reduce((all, cell) => all | cell.marks, 0);
  yield* measure.notes;
  if (measure.builtIn && measure.name === "time") {
    if (statistic.provers) yield NOTES.provers;
    else if (cells.some(cell => !(cell.marks & (MARKS.running_time | MARKS.unchecked)))) yield NOTES.time;
  }
  if (marks & MARKS.stopped) yield NOTES.stopped;
  if (statistic.summary === "sgm") yield NOTES.sgm;
  yield* seedNotes(statistic, withValues);
  if (cells.some(restsOnSome)) yield NOTES.some;
  if (cells.some(cell => cell.charged)) yield measure.chargedNote;
  if (cells.some(cell => showsLoss(cell, statistic))) yield measure.leftOutNote;
  if (withValues.some(cell => cell.fewer)) yield NOTES.fewer;
  for (const [remark, note] of study.remarks) if (marks & remark) yield note;
  if (marks & MARKS.unchecked) yield `Unchecked: ${NOTES.unchecked}`;
}

// A column's marks as the further columns of a CSV file, each with its heading and the value of a cell.
export function markColumns(cells) {
  const flag = (name, remark) => [
    name,
    cell => remarked(cell, remark),
    cell => Boolean(cell) && remarked(cell, remark),
  ];
  return [
    ["n", cell => cell.n !== cell.size, cell => cell?.n],
    ["charged", cell => cell.charged, cell => cell?.charged],
    ["left out", cell => cell.undefined, cell => cell?.undefined],
    ["runs", cell => cell.fewer, cell => cell?.runs],
    flag("running time", MARKS.running_time),
    flag("unchecked", MARKS.unchecked),
    flag("contradicted", MARKS.disputed),
  ]
    .filter(([, needed]) => cells.some(needed))
    .map(([name, , valueOf]) => [name, valueOf]);
}
