// A cube's explorer: menus and sliders, a map or a curve of one variable, and the figures of the chosen cell.
// reports/explorer.py writes the data. Each variable comes as the count, mean and standard deviation of its runs, in C order.
"use strict";

const BLUE = "#14508c";

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function decodeFloats(base64) {
  const bytes = Uint8Array.from(atob(base64), (char) => char.charCodeAt(0));
  return new Float64Array(bytes.buffer);
}

function formatNumber(value) {
  return Number.isFinite(value) ? String(Number(value.toPrecision(4))) : "none";
}

// A number short enough for a map's cell: -0.25 as -.25, and zero without a sign.
function formatShort(value, decimals) {
  const text = value.toFixed(decimals).replace(/^-(?=[0.]*$)/, "");
  return text.replace(/^(-?)0\./, "$1.");
}

// ME is judged against the fair band, and a measure against its parity or the minority's share.
function hasBand(name) {
  return name === "me" || name === "me_k";
}

function field(name) {
  return { field: name };
}

function dottedLine(height) {
  return new Bokeh.Span({ location: height, dimension: "width", line_dash: "dotted" });
}

function emptyPlot(height, xTitle, yTitle, options = {}) {
  const plot = Bokeh.Plotting.figure({
    height,
    sizing_mode: "stretch_width",
    tools: [],
    toolbar_location: null,
    ...options,
  });
  setTitle(plot.below[0], xTitle);
  setTitle(plot.left[0], yTitle);
  return plot;
}

function setTitle(axis, text) {
  // Bokeh would read a user's $$ as mathematics.
  axis.axis_label = new Bokeh.Models.PlainText({ text });
  axis.axis_label_text_font_style = "normal";
}

// The cube's numbers, and the user's choice among them. It knows nothing of the page.
class Slice {
  constructor(cube) {
    this.cube = cube;
    this.dims = cube.dims;
    this.variables = cube.variables;
    for (const variable of Object.values(this.variables)) {
      for (const part of ["count", "mean", "sd", "share"]) {
        variable[part] &&= decodeFloats(variable[part]);
      }
    }
    this.name = cube.first;
    // The dimensions on the axes. `y` is "" where the user asked for a curve.
    this.x = undefined;
    this.y = undefined;
    this.averaged = new Set();
    // The chosen index along each dimension.
    this.at = {};
    for (const dim of Object.keys(this.dims)) {
      this.at[dim] = this.firstIndex(dim);
    }
  }

  get variable() {
    return this.variables[this.name];
  }

  firstIndex(dim) {
    const size = this.dims[dim].labels.length;
    if (dim === "ranking") return 0;
    if (dim === "step") return size - 1;
    return Math.floor(size / 2);
  }

  // The dimensions of a variable that can be an axis or a slider.
  freeDims(variable = this.variable) {
    return variable.dims.filter((dim) => dim !== "ranking" && this.dims[dim].labels.length > 1);
  }

  // Keep the axes that the variable has, and replace the others.
  chooseAxes() {
    const free = this.freeDims();
    const axisOtherThan = (taken) => this.cube.axes.find((dim) => free.includes(dim) && dim !== taken);
    if (!free.includes(this.x)) this.x = axisOtherThan(this.y) ?? free[0];
    const wantsCurve = this.y === "";
    const needsNewY = this.y === this.x || !free.includes(this.y);
    if (!wantsCurve && needsNewY) this.y = axisOtherThan(this.x);
    if (this.y === this.x) this.y = undefined;
  }

  // A cell is an object with an index for each axis.
  cellAt(xIndex, yIndex) {
    const cell = {};
    if (this.x) cell[this.x] = xIndex;
    if (this.y) cell[this.y] = yIndex;
    return cell;
  }

  chosenCell() {
    return this.cellAt(this.at[this.x], this.at[this.y]);
  }

  indicesAlong(dim, cell) {
    if (dim in cell) return [cell[dim]];
    if (this.averaged.has(dim)) return [...this.dims[dim].labels.keys()];
    return [this.at[dim]];
  }

  // Where a cell's values lie in the variable's flat arrays.
  offsetsOf(variable, cell) {
    let offsets = [0];
    for (const dim of variable.dims) {
      const size = this.dims[dim].labels.length;
      const indices = this.indicesAlong(dim, cell);
      offsets = offsets.flatMap((offset) => indices.map((index) => offset * size + index));
    }
    return offsets;
  }

  // A cell's statistics over the runs, and over each averaged dimension. With one run the margin is NaN.
  pooled(variable, cell) {
    let count = 0;
    let mean = 0;
    let squares = 0;
    let margins = 0;
    let shares = 0;
    for (const offset of this.offsetsOf(variable, cell)) {
      const runs = variable.count[offset];
      if (!runs) continue;
      const sd = variable.sd[offset];
      const step = variable.mean[offset] - mean;
      const ownSquares = runs > 1 ? sd ** 2 * (runs - 1) : 0;
      squares += ownSquares + (step * step * count * runs) / (count + runs);
      // Averaged cells may share their networks, so their margins are averaged too: that is never too narrow.
      const margin = (variable.student[runs] * sd) / Math.sqrt(runs);
      margins += margin * runs;
      shares += variable.share?.[offset] * runs;
      count += runs;
      mean += (step * runs) / count;
    }
    return {
      count,
      mean: count ? mean : NaN,
      sd: Math.sqrt(squares / (count - 1)),
      margin: margins / count,
      share: shares / count,
    };
  }

  // -1 below the fair band, 0 within it, and 1 above.
  sideOfBand(me) {
    const edge = this.cube.beta + this.cube.rounding;
    if (me > edge) return 1;
    if (me < -edge) return -1;
    return 0;
  }

  // As RunMeans.could_tie_by_chance: runs that all agree may have missed a rarer outcome.
  couldTieByChance({ count, mean, sd }) {
    const allAgree = sd <= this.cube.rounding;
    const unseen = 1 - 0.1 ** (1 / count);
    return allAgree && this.sideOfBand(mean) !== 0 && Math.abs(mean) - unseen <= this.cube.beta;
  }

  isUnsettled(name, statistics) {
    const { count, mean, margin, share } = statistics;
    const variable = this.variables[name];
    const parity = variable.share ? share : variable.parity;
    if (!count || !variable.isOfRuns || parity === null) return false;
    if (Number.isNaN(margin)) return true;
    if (name === "me_k" && this.couldTieByChance(statistics)) return true;
    if (hasBand(name)) return this.sideOfBand(mean - margin) !== this.sideOfBand(mean + margin);
    return Math.abs(mean - parity) <= margin + this.cube.rounding;
  }

  doubtInWords(name) {
    if (hasBand(name)) return "unsettled";
    return `could be ${this.variables[name].parity ?? "the minority's share of the nodes"}`;
  }

  statisticsInWords(name, statistics) {
    const { count, mean, sd, margin } = statistics;
    if (!count) return "missing";
    let sureness = "no interval";
    if (!Number.isNaN(margin)) {
      sureness = `90% interval ${formatNumber(mean - margin)} to ${formatNumber(mean + margin)}`;
    }
    if (this.isUnsettled(name, statistics)) sureness += `, ${this.doubtInWords(name)}`;
    return `mean ${formatNumber(mean)} (${sureness}), standard deviation ${formatNumber(sd)}, runs ${count}`;
  }

  cellInWords(cell) {
    const settings = Object.entries(cell).map(([dim, index]) => `${dim} = ${this.dims[dim].labels[index]}`);
    return settings.join(", ");
  }

  // The line of xarray that gives a cell's mean.
  codeFor(cell) {
    const selections = [];
    const meanOver = [...this.variable.runs];
    for (const dim of this.variable.dims) {
      const { code } = this.dims[dim];
      if (this.averaged.has(dim) && !(dim in cell)) {
        meanOver.push(dim);
      } else if (code) {
        selections.push(`"${dim}": ${code[this.at[dim]]}`);
      }
    }
    return `cube["${this.name}"].sel({${selections.join(", ")}}).mean(${JSON.stringify(meanOver)})`;
  }

  // What Bokeh draws: a column for each property, with a row for each cell of the map or point of the curve.
  columns(xLabels, yLabels) {
    const decimals = this.variable.high - this.variable.low > 20 ? 0 : 2;
    const columns = { x: [], y: [], mean: [], below: [], above: [], words: [], short: [], hatch: [], plate: [], dot: [] };
    for (const [xIndex, xLabel] of xLabels.entries()) {
      for (const [yIndex, yLabel] of yLabels.entries()) {
        const cell = this.cellAt(xIndex, yIndex);
        const statistics = this.pooled(this.variable, cell);
        const { count, mean, margin } = statistics;
        const isUnsettled = this.isUnsettled(this.name, statistics);
        const hatch = isUnsettled ? "/" : " ";
        columns.x.push(xLabel);
        columns.y.push(yLabel);
        columns.mean.push(mean);
        columns.below.push(mean - margin);
        columns.above.push(mean + margin);
        columns.words.push(`${this.cellInWords(cell)}: ${this.statisticsInWords(this.name, statistics)}`);
        columns.short.push(count ? formatShort(mean, decimals) : "");
        columns.hatch.push(count ? hatch : "x");
        // A white plate keeps the number readable on the hatching.
        columns.plate.push(isUnsettled ? 0.85 : 0);
        columns.dot.push(isUnsettled ? "white" : BLUE);
      }
    }
    return columns;
  }
}

// The controls and plots of a slice.
class Explorer {
  constructor(root, slice) {
    this.root = root;
    this.slice = slice;
    this.menus = element("div", { className: "controls" });
    this.sliders = element("div", { className: "controls" });
    this.about = element("p");
    this.map = element("div", { className: "map" });
    this.readout = element("p", { className: "readout" });
    this.curves = element("div", { className: "curves" });
    this.code = element("pre");
    // For each container, the promise of the Bokeh view in it.
    this.views = new Map();

    const overview = element("div", {}, this.about, this.map);
    const chosenCell = element("div", {}, this.readout, this.curves, this.code);
    root.replaceChildren(this.menus, this.sliders, element("div", { className: "views" }, overview, chosenCell));
  }

  rebuild() {
    const { slice } = this;
    slice.chooseAxes();
    this.menus.replaceChildren(...this.allMenus());
    const others = slice.freeDims().filter((dim) => dim !== slice.x && dim !== slice.y);
    this.sliders.replaceChildren(...others.map((dim) => this.slider(dim)));
    this.draw();
  }

  allMenus() {
    const { slice } = this;
    const free = slice.freeDims();
    const names = Object.keys(slice.variables).sort();
    const variables = names.map((name) => [name, name]);
    const axes = free.map((dim) => [dim, slice.dims[dim].title]);

    const menus = [this.menu("Variable", variables, slice.name, (name) => (slice.name = name))];
    if (slice.variable.dims.includes("ranking")) {
      const rankings = slice.dims.ranking.labels.map((label, index) => [String(index), label]);
      const choose = (index) => (slice.at.ranking = Number(index));
      menus.push(this.menu("Ranking", rankings, String(slice.at.ranking), choose));
    }
    if (free.length > 0) {
      menus.push(this.menu("Across", axes, slice.x, (dim) => (slice.x = dim)));
    }
    if (free.length > 1) {
      const choices = [["", "none: a curve"], ...axes.filter(([dim]) => dim !== slice.x)];
      menus.push(this.menu("Up", choices, slice.y, (dim) => (slice.y = dim)));
    }
    return menus;
  }

  // `choices` are pairs of a value and its text.
  menu(label, choices, chosen, choose) {
    const options = choices.map(([value, text]) => element("option", { value, selected: value === chosen }, text));
    const onchange = (event) => {
      choose(event.target.value);
      this.rebuild();
      // The menu is a new element now, and the keyboard should stay on it.
      this.root.querySelector(`[name="${label}"]`)?.focus();
    };
    return element("label", {}, `${label} `, element("select", { name: label, onchange }, ...options));
  }

  slider(dim) {
    const { at, averaged, dims } = this.slice;
    const { labels, title } = dims[dim];
    const shown = element("output", {}, labels[at[dim]]);
    const range = element("input", {
      type: "range",
      name: dim,
      ariaLabel: title,
      max: labels.length - 1,
      value: at[dim],
      disabled: averaged.has(dim),
    });
    range.oninput = () => {
      at[dim] = range.valueAsNumber;
      shown.textContent = labels[at[dim]];
      this.draw();
    };
    const box = element("input", { type: "checkbox", name: `average ${dim}`, checked: averaged.has(dim) });
    box.onchange = () => {
      range.disabled = box.checked;
      if (box.checked) averaged.add(dim);
      else averaged.delete(dim);
      this.draw();
    };
    return element("span", {}, `${title} `, range, " ", shown, element("label", {}, " ", box, "average"));
  }

  // Replace what a container shows by a plot, or by nothing.
  show(plot, container) {
    this.views.get(container)?.then((view) => view.remove());
    container.replaceChildren();
    this.views.set(container, plot && Bokeh.Plotting.show(plot, container));
  }

  draw() {
    const { title, parity } = this.slice.variable;
    this.about.textContent = parity === null ? title : `${title} The groups fare alike at ${parity}.`;
    if (this.slice.x) this.drawOverview();
    else this.listSingleValues();
    this.describeChosenCell();
  }

  // With no axis there is nothing to plot.
  listSingleValues() {
    const { slice } = this;
    const list = element("ul");
    for (const [name, variable] of Object.entries(slice.variables)) {
      if (slice.freeDims(variable).length > 0) continue;
      list.append(element("li", {}, `${name}: ${slice.statisticsInWords(name, slice.pooled(variable, {}))}`));
    }
    this.show(null, this.map);
    this.map.append(list);
  }

  drawOverview() {
    const { slice } = this;
    const { x, y, dims } = slice;
    const xLabels = dims[x].labels;
    const yLabels = y ? dims[y].labels : [""];
    const data = slice.columns(xLabels, yLabels);
    this.explainMarks(data.hatch.includes("/"));

    const ranges = y ? { x_range: xLabels, y_range: yLabels } : { x_range: xLabels };
    const plot = emptyPlot(370, dims[x].title, y ? dims[y].title : slice.name, ranges);
    const labelsOverlap = xLabels.join("").length * 7 > this.map.clientWidth - 160;
    if (labelsOverlap) plot.below[0].major_label_orientation = 1;
    const source = new Bokeh.ColumnDataSource({ data });
    if (y) this.addMap(plot, source, xLabels.length, yLabels.length);
    else this.addCurve(plot, source);

    const nearestIndex = (position, labels) => Math.min(Math.max(Math.floor(position), 0), labels.length - 1);
    const choose = (event) => {
      slice.at[x] = nearestIndex(event.x, xLabels);
      if (y) slice.at[y] = nearestIndex(event.y, yLabels);
      this.describeChosenCell();
    };
    plot.on_event("tap", choose);
    // A quick second click is no tap.
    plot.on_event("doubletap", choose);
    this.show(plot, this.map);
  }

  explainMarks(hasUnsettled) {
    const { slice } = this;
    if (!slice.y && slice.variable.isOfRuns) this.about.append(" Bars are 90% intervals.");
    if (!hasUnsettled) return;
    const marks = slice.y ? "Hatched cells" : "Hollow points";
    let meaning = `those that ${slice.doubtInWords(slice.name)}`;
    if (hasBand(slice.name)) {
      meaning = `unsettled: their runs cannot tell under, fair (within ${slice.cube.beta}) and over apart`;
    }
    this.about.append(` ${marks} are ${meaning}.`);
  }

  addMap(plot, source, columnCount, rowCount) {
    const { parity, low, high } = this.slice.variable;
    const palette = this.slice.cube.palettes[parity === null ? "plain" : "diverging"];
    const colours = new Bokeh.LinearColorMapper({ palette, low, high, nan_color: "white" });
    const cells = plot.rect({
      x: field("x"),
      y: field("y"),
      width: 1,
      height: 1,
      source,
      fill_color: { field: "mean", transform: colours },
      line_color: "white",
      hatch_pattern: field("hatch"),
      hatch_color: "#444",
      hatch_alpha: 0.4,
      hatch_scale: 16,
    });
    const width = this.map.clientWidth;
    const numbersFit = width - 130 > 20 * columnCount && rowCount < 25;
    if (numbersFit) {
      plot.text({
        x: field("x"),
        y: field("y"),
        text: field("short"),
        source,
        text_align: "center",
        text_baseline: "middle",
        text_font_size: width > 45 * columnCount ? "11px" : "8px",
        text_color: "black",
        background_fill_color: "white",
        background_fill_alpha: field("plate"),
      });
    }
    plot.add_layout(new Bokeh.ColorBar({ color_mapper: colours, width: 10 }), "right");
    plot.add_tools(new Bokeh.HoverTool({ renderers: [cells], tooltips: "@words" }));
  }

  addCurve(plot, source) {
    const { parity } = this.slice.variable;
    if (parity !== null) plot.add_layout(dottedLine(parity));
    plot.segment({ x0: field("x"), x1: field("x"), y0: field("below"), y1: field("above"), source, line_color: "#888" });
    plot.line({ x: field("x"), y: field("mean"), source, line_color: BLUE });
    const points = plot.scatter({
      x: field("x"),
      y: field("mean"),
      source,
      size: 10,
      line_color: BLUE,
      fill_color: field("dot"),
    });
    plot.add_tools(new Bokeh.HoverTool({ renderers: [points], tooltips: "@words", mode: "vline" }));
  }

  describeChosenCell() {
    const { slice } = this;
    const cell = slice.chosenCell();
    const place = slice.x ? `Click to choose a setting. At ${slice.cellInWords(cell)}, ` : "";
    const statistics = slice.statisticsInWords(slice.name, slice.pooled(slice.variable, cell));
    this.readout.textContent = `${place}${slice.name}: ${statistics}`;
    this.code.textContent = slice.codeFor(cell);
    if (slice.dims.k) this.drawTopCurves(cell);
  }

  drawTopCurves(cell) {
    const { slice } = this;
    const plot = emptyPlot(250, "the best k% of the ranking", "");
    const percentages = slice.dims.k.labels.map(Number);
    const curves = [
      { name: "gini_k", label: "inequality (Gini)", dash: "dashed" },
      { name: "me_k", label: "minority's surplus (ME)", dash: "solid" },
    ];
    for (const { name, label, dash } of curves) {
      const variable = slice.variables[name];
      if (!variable) continue;
      const means = percentages.map((_, k) => slice.pooled(variable, { ...cell, k }).mean);
      plot.line({ x: percentages, y: means, line_dash: dash, line_width: 2, line_color: BLUE, legend_label: label });
    }
    plot.add_layout(dottedLine(0));
    Object.assign(plot.legend, {
      location: "top_left",
      background_fill_alpha: 0.6,
      label_text_font_size: "11px",
      padding: 3,
      margin: 3,
    });
    this.show(plot, this.curves);
  }
}

for (const script of document.querySelectorAll("script[data-explorer]")) {
  const root = document.getElementById(script.dataset.explorer);
  const slice = new Slice(JSON.parse(script.textContent));
  new Explorer(root, slice).rebuild();
}
