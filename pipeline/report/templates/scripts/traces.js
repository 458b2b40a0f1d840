// Each kind of chart in plotly's terms: its `traces`, and what its `layout` has of its own.
// A trace's `meta` is the position of its series, by which the legend switches it.

import {instanceName, study} from "data";
import {brief, plain} from "wording";

const DASHES = ["solid", "dash", "dashdot", "dot", "longdashdot"];
const SYMBOLS = ["circle", "square", "triangle-up", "diamond", "triangle-down", "cross", "x"];
const GUIDE = {color: "#888", width: 1};
const ROW = 24;

// plotly reads tags, entities and formulas in every text.
export const inert = text => plain(text).replace(/[&<>$]/g, sign => `&#${sign.charCodeAt(0)};`);
export const colourOf = style => study.colours.solvers[style % study.colours.solvers.length];
export const dashOf = style => DASHES[style % DASHES.length];

const shortened = (text, most) =>
  text.length > most ? `${text.slice(0, most / 2 - 1)}\u2026${text.slice(-most / 2)}` : text;
const hover = texts => ({
  hovertext: texts.map(lines => lines.filter(Boolean).map(inert).join("<br>")),
  hoverinfo: "text",
});
const pointText = (chart, name, x, y) => [
  name,
  `${chart.xLabel}: ${chart.categories[x] ?? brief(x ?? NaN, 6)}`,
  `${chart.yLabel}: ${brief(y ?? NaN, 6)}`,
];
const line = style => ({color: colourOf(style), dash: dashOf(style), width: 2});
const marker = ({style, hollow}) => ({
  symbol: SYMBOLS[style % SYMBOLS.length],
  size: 8,
  color: hollow?.some(Boolean) ? hollow.map(empty => (empty ? "#fff" : colourOf(style))) : colourOf(style),
  line: {color: colourOf(style), width: 1.3},
});
const guide = (x, y, dash = "solid") => ({x, y, mode: "lines", line: {...GUIDE, dash}, hoverinfo: "skip"});
const ends = values =>
  values.reduce(([low, high], value) => [Math.min(low, value), Math.max(high, value)], [Infinity, -Infinity]);
const rowsAxis = (labels, width) => ({
  tickvals: labels.map((_, row) => row),
  ticktext: labels.map(label => inert(shortened(plain(label), 2 * Math.floor(width / 34)))),
  range: [labels.length - 0.4, -0.6],
  showgrid: false,
  title: null,
});

// The ends of the horizontal axis under curves of steps.
function reach(chart) {
  const moments = chart.series.flatMap(series => series.x).filter(x => x > 0 || !chart.logX);
  const [low, last] = ends(moments.length ? moments : [chart.limit ?? 1]);
  const high = Math.max(last, chart.limit ?? 0);
  if (chart.kind === "profile") return [1, high <= 1 ? 2 : chart.logX ? 1.3 * high : 1 + 1.1 * (high - 1)];
  if (!chart.logX) return [Math.min(low, 0), high || 1];
  const end = chart.limit ? Math.min(high, 5 * last) : 1.3 * high;
  return [Math.min(low / 1.5, end / 10), end];
}

// A logarithmic axis of steps is linear near 0, which a curve may reach.
function steps(chart) {
  const [low, high] = reach(chart);
  const top = chart.top || 1;
  const start = chart.kind === "gap" ? top : 0;
  const knee = chart.kind === "gap" ? 0.1 : 1;
  const height = y => (!chart.logY ? y : y <= knee ? (0.5 * y) / knee : 0.5 + Math.log10(y / knee));
  const traces = chart.series.map((series, meta) => {
    const x = [low, ...series.x, high];
    const y = [start, ...series.y, series.y.at(-1) ?? start];
    const texts = x.map((own, index) => pointText(chart, series.name ?? series.label, own, y[index]));
    return {
      meta,
      x: x.map(own => Math.max(own, low)),
      y: y.map(height),
      mode: "lines",
      line: {...line(series.style), shape: "hv"},
      ...hover(texts),
    };
  });
  const ticks = [0, ...[0.1, 1, 10, 100, 1e3, 1e4, 1e5].filter(tick => tick >= knee && tick <= top)];
  const yaxis = {
    type: "linear",
    range: [-0.02 * height(top), 1.03 * height(top)],
    ...(chart.logY && {tickvals: ticks.map(height), ticktext: ticks.map(String)}),
  };
  return {traces, layout: {yaxis}};
}

function lines(chart) {
  const traces = chart.series.map((series, meta) => {
    const texts = series.x.map((x, index) =>
      pointText(chart, series.name ?? series.label, x, series.y[index]),
    );
    return {
      meta,
      x: series.x,
      y: series.y,
      mode: "lines+markers",
      line: line(series.style),
      marker: marker(series),
      ...hover(texts),
    };
  });
  const nearLimit = chart.limit && chart.series.some(series => series.y.some(y => y > chart.limit / 10));
  if (nearLimit) {
    traces.push(guide(ends(chart.series.flatMap(series => series.x)), [chart.limit, chart.limit], "dot"));
  }
  const xaxis = chart.categories.length
    ? {
        tickvals: chart.categories.map((_, x) => x),
        ticktext: chart.categories.map(text => inert(shortened(text, 30))),
      }
    : {};
  return {traces, layout: {xaxis, yaxis: {rangemode: "tozero"}}};
}

function dots(chart) {
  const [series] = chart.series;
  const [low, high] = series.x.length ? ends([...series.x, ...series.y]) : [0, 1];
  const name = index => (chart.instances[index] === null ? "" : instanceName(chart.instances[index]));
  const diagonal = Array.from({length: 51}, (_, step) =>
    low > 0 ? low * (high / low) ** (step / 50) : low + ((high - low) * step) / 50,
  );
  const traces = [guide(diagonal, diagonal)];
  if (chart.limit && chart.limit <= high) {
    traces.push(guide([low, chart.limit, chart.limit], [chart.limit, chart.limit, low], "dot"));
  }
  // plotly is twice as quick with one colour a trace.
  for (const hollow of [false, true]) {
    const drawn = (chart.drawn ?? [...series.x.keys()]).filter(index => series.hollow[index] === hollow);
    const own = values => drawn.map(index => values[index]);
    const texts = drawn.map(index => pointText(chart, name(index), series.x[index], series.y[index]));
    const style = {...marker({style: series.style}), ...(hollow && {color: "#fff"}), opacity: 0.8};
    traces.push({
      x: own(series.x),
      y: own(series.y),
      customdata: own(chart.instances),
      mode: "markers",
      marker: style,
      ...hover(texts),
    });
  }
  return {traces, layout: {}};
}

function boxes(chart, width) {
  const names = ["least", "first quartile", "median", "third quartile", "largest"];
  const traces = chart.series.flatMap(({label, name = label, style, x}, meta) => {
    if (!x.length) return [];
    const [lowerfence, q1, median, q3, upperfence] = x.map(value => [value]);
    const text = [name, ...x.map((value, index) => `${names[index]}: ${brief(value, 6)}`)];
    const box = {
      type: "box",
      orientation: "h",
      y: [meta],
      lowerfence,
      q1,
      median,
      q3,
      upperfence,
      width: 0.6,
      line: {color: colourOf(style), width: 1.6},
    };
    return [
      {meta, ...box, hoverinfo: "skip"},
      {
        meta,
        x,
        y: x.map(() => meta),
        mode: "markers",
        marker: {color: colourOf(style), opacity: 0},
        ...hover(x.map(() => text)),
      },
    ];
  });
  return {
    traces,
    layout: {
      height: Math.max(ROW * chart.series.length + 80, 300),
      hoverdistance: 200,
      yaxis: rowsAxis(
        chart.series.map(series => series.label),
        width,
      ),
    },
  };
}

// A point for each mean rank, and a bar beside each run of solvers that cannot be told apart.
function ranks(chart, width) {
  const traces = chart.series.map((series, meta) => {
    const texts = [[series.label, `${chart.xLabel}: ${brief(series.x[0], 4)}`]];
    return {meta, x: series.x, y: [meta], mode: "markers", marker: marker(series), ...hover(texts)};
  });
  chart.groups.forEach((rows, index) => {
    const x = chart.top + ((1 + index) * (chart.top - 1)) / 40;
    const text = [
      "not told apart:",
      ...rows.map((row, end) => `${end ? "to" : "from"} ${chart.series[row].label}`),
    ];
    traces.push({
      x: [x, x],
      y: rows,
      mode: "lines",
      line: {color: colourOf(0), width: 4},
      ...hover([text, text]),
    });
  });
  const xaxis = {title: {text: inert(`${chart.xLabel}; CD = ${chart.limit.toFixed(2)}`)}};
  return {
    traces,
    layout: {
      height: Math.max(ROW * chart.series.length + 80, 300),
      xaxis,
      yaxis: {
        ...rowsAxis(
          chart.series.map(series => series.label),
          width,
        ),
        showgrid: true,
      },
    },
  };
}

const MOST_NUMBERED_BARS = 500;

function gantt({layout: {bars, lanes, rows, start, end}}, width) {
  const {jobs, merged} = study.colours;
  const few = bars.job.length <= MOST_NUMBERED_BARS;
  const texts = bars.job.map((job, index) => [
    job === null ? "busy" : `job ${job}, operation ${bars.operation[index]}`,
    `${brief(bars.start[index])} to ${brief(bars.end[index])}`,
  ]);
  const trace = {
    type: "bar",
    orientation: "h",
    base: bars.start,
    width: bars.height,
    ...hover(texts),
    x: bars.end.map((own, index) => own - bars.start[index]),
    y: bars.top.map((top, index) => top + bars.height[index] / 2 - 0.5),
    marker: {
      color: bars.job.map(job => (job === null ? merged : jobs[job % jobs.length])),
      line: {color: "#333", width: few ? 0.5 : 0},
    },
    ...(few && {
      text: bars.job.map(job => String(job ?? "")),
      textposition: "inside",
      insidetextanchor: "middle",
      textangle: 0,
      textfont: {color: "#000", size: 10},
    }),
  };
  const layout = {
    barmode: "overlay",
    uniformtext: {mode: "hide", minsize: 9},
    xaxis: {type: "linear", range: [start, end + 0.005 * (end - start)]},
    yaxis: rowsAxis(lanes, width),
  };
  return {traces: [trace], layout: {...layout, height: 80 + Math.max(rows * (rows < 16 ? 28 : 15), 50)}};
}

// Each series is a solver, with `curves` of its runs' objectives and bounds. `level` is the best known value.
function progress(chart) {
  const traces = chart.series.flatMap(({style, curves}, meta) =>
    curves.map(({name, bound, x, y}) => ({
      meta,
      x,
      y,
      mode: "lines+markers",
      line: {color: colourOf(style), shape: "hv", width: bound ? 1.2 : 1.8, dash: bound ? "dot" : "solid"},
      marker: {...marker({style}), size: bound ? 3 : 6},
      ...hover(
        x.map((time, index) => [
          name,
          `${bound ? "bound" : "objective"} ${brief(y[index])} at ${brief(time, 4)} s`,
        ]),
      ),
    })),
  );
  const level = {
    type: "line",
    xref: "paper",
    x0: 0,
    x1: 1,
    y0: chart.level,
    y1: chart.level,
    line: GUIDE,
    layer: "below",
  };
  return {traces, layout: {shapes: Number.isNaN(chart.level) ? [] : [level]}};
}

const KINDS = {
  scaling: lines,
  effect: lines,
  scatter: dots,
  box: boxes,
  critical_difference: ranks,
  gantt,
  progress,
};

export const inPlotlyTerms = (chart, width) => (KINDS[chart.kind] ?? steps)(chart, width);
