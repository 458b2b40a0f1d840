// Shows one view of one problem at a time. While it works, the document is marked aria-busy.

import {instanceWith, study} from "data";
import {choice, el, fill} from "dom";
import {markEdges} from "edges";
import {figuresView} from "figures";
import {FilterBar} from "filter_bar";
import {instanceView} from "instance";
import {instancesView} from "instances";
import {overviewView, warmUp} from "overview";
import {drawNew, releaseRemoved} from "plot";
import {preparePrinting} from "printing";
import {isFiltered} from "selection";
import {change, link, ofProblem, onChange, problemIndex, reset, state} from "state";
import {prepareStored, wakeVisible} from "stored";
import {tablesView} from "tables";
import {grouped, listed} from "wording";

const VIEWS = {
  overview: "Overview",
  tables: "Tables",
  figures: "Figures",
  instances: "Instances",
  provenance: "Provenance",
};
const root = document.documentElement;
const live = document.getElementById("live");
const tabs = el("div", {class: "tabs"});
const filterBar = new FilterBar();
const unfilteredNotes = [
  ...document.querySelectorAll("[data-view~=tables] > h2, [data-view=figures] > h2"),
].map(heading => {
  const remark = el("p", {class: "scope"}, "As in the report's files: the filter does not apply to these.");
  heading.after(remark);
  return remark;
});
let latest = 0;

function showTabs() {
  const problems = study.problems.map((problem, index) => [index, problem.label]);
  const views = Object.entries(VIEWS).map(([view, text]) =>
    link({view, instance: null}, text, {id: `view-${view}`, "aria-current": view === state.view && "page"}),
  );
  const notices = [...document.querySelectorAll("#notices .bad h2, #notices .warning h2")].map(heading =>
    heading.textContent.toLowerCase(),
  );
  fill(
    tabs,
    problems.length > 1 &&
      choice("problem", "Problem", problems, problemIndex(), problem =>
        change(ofProblem(problem, state.view)),
      ),
    el("nav", {"aria-label": "Views"}, views),
    notices.length > 0 &&
      state.view !== "overview" &&
      link({view: "overview", instance: null}, `See the ${listed(notices)}`, {class: "alert"}),
  );
}

// Hides the parts of the report that belong to another view or problem, or that the filter has replaced.
function showStored() {
  const replaced = part =>
    isFiltered(state) && study.whole && part.matches("[data-problem] > [data-view=overview]");
  for (const part of document.querySelectorAll("[data-view]")) {
    part.classList.toggle("away", !part.dataset.view.split(" ").includes(state.view) || replaced(part));
  }
  for (const part of document.querySelectorAll("[data-problem]")) {
    part.classList.toggle("away", Number(part.dataset.problem) !== problemIndex());
  }
  for (const remark of unfilteredNotes) remark.hidden = !isFiltered(state);
  root.classList.toggle("whole", state.view === "overview" && !isFiltered(state));
}

// What a page has left out for its size.
function limits() {
  if (!study.whole) {
    const sample =
      "It has the report's tables and figures, and a sample of the instances, those with a contradiction or a failure first.";
    return el(
      "p",
      {class: "notice"},
      `This page sums up: it filters sweeps of up to ${grouped(study.mostRuns)} runs, and this one has ${grouped(study.runs)}. ${sample} results.parquet has every run.`,
    );
  }
  const lacking = [
    ...study.lacking,
    ...(study.held.tracePoints === null ? [] : ["the figures of progress over time"]),
  ];
  const text = `To stay small, the page cannot filter or offer ${listed(lacking, 12)}. The report key can.`;
  return lacking.length > 0 && ["tables", "figures"].includes(state.view) && el("p", {class: "notice"}, text);
}

function content() {
  if (state.view === "instances" && state.instance) {
    const instance = instanceWith(problemIndex(), state.instance);
    return instance < 0 ? el("p", {}, "This page has no such instance.") : instanceView(instance);
  }
  const views = {
    overview: overviewView,
    instances: instancesView,
    ...(study.whole && {tables: tablesView, figures: figuresView}),
  };
  return views[state.view]?.();
}

async function show({cause, moved}) {
  const turn = ++latest;
  const focused = document.activeElement;
  if (!Object.hasOwn(VIEWS, state.view)) throw new Error(`there is no view ${state.view}`);
  root.setAttribute("aria-busy", true);
  if (cause !== "filters") filterBar.build();
  filterBar.refresh();
  const filters = state.view === "instances" ? !state.instance : study.whole && state.view !== "provenance";
  filterBar.element.classList.toggle("away", !filters);
  const made = await content();
  if (turn !== latest) return;
  showTabs();
  showStored();
  fill(live, limits(), made);
  releaseRemoved();
  if (!focused.isConnected) (document.getElementById(focused.id) ?? live).focus({preventScroll: true});
  if (moved) scrollTo(0, 0);
  await wakeVisible();
  await drawNew();
  markEdges();
  if (turn === latest) root.removeAttribute("aria-busy");
}

// An address may be mistyped, or be that of another report. The page then starts afresh.
async function showOrStartAfresh(how) {
  try {
    await show(how);
  } catch (error) {
    if (!how.fromAddress) throw error;
    reset();
  }
}

fill(document.getElementById("controls"), tabs, filterBar.element);
live.tabIndex = -1;
prepareStored();
preparePrinting();
onChange(showOrStartAfresh);
root.classList.replace("loading", "scripted");
await showOrStartAfresh({fromAddress: location.hash.length > 1});
warmUp();
