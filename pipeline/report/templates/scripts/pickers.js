// Controls that choose a statistic, and what a problem's views show until the reader chooses.

import {measureOf} from "cells";
import {rankingsOf, statisticOf, study} from "data";
import {choice} from "dom";
import {problemIndex} from "state";

const SEEDS = {null: "mean", best: "best", worst: "worst", median: "median", std: "std"};
const all = Object.values(study.statistics).filter(statistic => statistic.measure !== "instances");

// Lists of the measure, its summary and the joining of seeds. `takes` says which statistics are offered.
export function statisticPicker(
  id,
  chosen,
  choose,
  {takes = () => true, summaries = true, seeds = true} = {},
) {
  const usual = all.filter(each => each === statisticOf(each.measure) && takes(each));
  const alike = all.filter(each => each.measure === chosen.measure);
  const bySummary = alike.filter(each => each.seeds === chosen.seeds);
  const bySeeds = alike.filter(each => each.summary === chosen.summary);
  const keep = measure => statisticOf(measure, chosen.summary, chosen.seeds) ?? statisticOf(measure);
  return [
    choice(
      `${id}-measure`,
      "Measure",
      usual.map(each => [each.measure, measureOf(each).label]),
      chosen.measure,
      measure => choose(keep(measure)),
    ),
    summaries &&
      bySummary.length > 1 &&
      choice(
        `${id}-summary`,
        "Summary",
        bySummary.map(each => [each, each.summary]),
        chosen,
        choose,
      ),
    seeds &&
      bySeeds.length > 1 &&
      choice(
        `${id}-seeds`,
        "Seeds",
        bySeeds.map(each => [each, SEEDS[each.seeds]]),
        chosen,
        choose,
      ),
  ];
}

// The statistics that tell the present problem's solvers apart, the most telling first.
export function usualStatistics() {
  const [ranking] = rankingsOf(problemIndex());
  const quality = statisticOf(ranking?.quality ?? "gap");
  if (ranking?.exact) return [statisticOf("time", "sgm"), statisticOf("proven", "percent"), quality];
  const proofs = ranking?.statistics.some(each => each.measure === "proven");
  return [quality, statisticOf(proofs ? "proven" : "best", "percent"), statisticOf("elapsed")];
}
