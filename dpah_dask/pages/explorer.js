// A cube's explorer. Each variable comes as the count, mean and standard deviation of its runs, in C order.
"use strict";

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const decoded = (text) => new Float64Array(Uint8Array.from(atob(text), (char) => char.charCodeAt(0)).buffer);
const number = (value) => (Number.isFinite(value) ? String(Number(value.toPrecision(4))) : "none");

function explore(root, cube) {
  const { dims, variables } = cube;
  const at = {}; // each dimension's chosen place
  const averaged = new Set();
  let name = cube.first, x, y;
  for (const [dim, { labels }] of Object.entries(dims)) at[dim] = dim === "ranking" ? 0 : dim === "step" ? labels.length - 1 : labels.length >> 1;
  for (const each of Object.values(variables)) for (const part of ["count", "mean", "sd", "share"]) each[part] &&= decoded(each[part]);

  // Over the runs, and over each averaged dimension that is not fixed in `where`.
  function pooled(variable, where) {
    let places = [0], [count, mean, squares, margins, shares] = [0, 0, 0, 0, 0];
    for (const dim of variable.dims) {
      const { labels } = dims[dim], chosen = dim in where ? [where[dim]] : averaged.has(dim) ? [...labels.keys()] : [at[dim]];
      places = places.flatMap((place) => chosen.map((index) => place * labels.length + index));
    }
    for (const place of places.filter((place) => variable.count[place])) {
      const more = variable.count[place], step = variable.mean[place] - mean;
      const ownSquares = more > 1 ? variable.sd[place] ** 2 * (more - 1) : 0;
      squares += ownSquares + (step * step * count * more) / (count + more);
      // Averaged cells may share their networks, so their margins are averaged too: that is never too narrow.
      const margin = (variable.student[more] * variable.sd[place]) / Math.sqrt(more);
      margins += margin * more;
      shares += variable.share?.[place] * more;
      count += more;
      mean += (step * more) / count;
    }
    return { count, mean: count ? mean : NaN, sd: Math.sqrt(squares / (count - 1)), margin: margins / count, share: shares / count };
  }

  // ME is judged against the fair band, and a measure against its parity or the minority's share. With one run the margin is NaN.
  const hasBand = (key) => key === "me" || key === "me_k";
  const side = (me) => (me > cube.beta + cube.rounding) - (me < -cube.beta - cube.rounding);
  function isUnsettled(key, { count, mean, sd, margin, share }) {
    const parity = variables[key].share ? share : variables[key].parity;
    if (!count || !variables[key].isOfRuns || parity === null) return false;
    if (Number.isNaN(margin)) return true;
    // As RunMeans.could_tie_by_chance.
    const unseen = 1 - 0.1 ** (1 / count);
    if (key === "me_k" && sd <= cube.rounding && side(mean) && Math.abs(mean) - unseen <= cube.beta) return true;
    return hasBand(key) ? side(mean - margin) !== side(mean + margin) : Math.abs(mean - parity) <= margin + cube.rounding;
  }
  const doubt = (key) => (hasBand(key) ? "unsettled" : `could be ${variables[key].parity ?? "the minority's share of the nodes"}`);

  function inWords(key, found) {
    const { count, mean, sd, margin } = found;
    if (!count) return "missing";
    const interval = Number.isNaN(margin) ? "no interval" : `90% interval ${number(mean - margin)} to ${number(mean + margin)}`;
    const sureness = isUnsettled(key, found) ? `${interval}, ${doubt(key)}` : interval;
    return `mean ${number(mean)} (${sureness}), standard deviation ${number(sd)}, runs ${count}`;
  }
  const free = () => variables[name].dims.filter((dim) => dim !== "ranking" && dims[dim].labels.length > 1);
  const chosenCell = () => Object.fromEntries([x, y].filter(Boolean).map((dim) => [dim, at[dim]]));
  const setting = (where) => Object.entries(where).map(([dim, place]) => `${dim} = ${dims[dim].labels[place]}`).join(", ");

  function menu(label, choices, chosen, choose) {
    const options = choices.map(([value, text]) => element("option", { value, selected: value === chosen }, text));
    const onchange = (event) => { choose(event.target.value); rebuild(); root.querySelector(`[name="${label}"]`)?.focus(); };
    return element("label", {}, `${label} `, element("select", { name: label, onchange }, ...options));
  }

  function slider(dim) {
    const { labels, title } = dims[dim], shown = element("output", {}, labels[at[dim]]);
    const range = element("input", { type: "range", name: dim, ariaLabel: title, max: labels.length - 1, value: at[dim], disabled: averaged.has(dim) });
    range.oninput = () => { shown.textContent = labels[(at[dim] = range.valueAsNumber)]; draw(); };
    const box = element("input", { type: "checkbox", name: `average ${dim}`, checked: averaged.has(dim) });
    box.onchange = () => { averaged[(range.disabled = box.checked) ? "add" : "delete"](dim); draw(); };
    return element("span", {}, `${title} `, range, " ", shown, element("label", {}, " ", box, "average"));
  }

  const [menus, sliders] = [0, 1].map(() => element("div", { className: "controls" }));
  const [map, curves, about, readout, code] = ["div", "div", "p", "p", "pre"].map((tag) => element(tag));
  [map.className, readout.className, curves.className] = ["map", "readout", "curves"];
  root.replaceChildren(menus, sliders, element("div", { className: "views" }, element("div", {}, about, map), element("div", {}, readout, curves, code)));

  const views = new Map();
  function show(plot, place) {
    views.get(place)?.then((view) => view.remove());
    place.replaceChildren();
    views.set(place, plot && Bokeh.Plotting.show(plot, place));
  }
  const plain = (text) => new (Bokeh.Models.PlainText)({ text }); // never mathematics
  function figure(height, across, up, options = {}) {
    const plot = Bokeh.Plotting.figure({ height, sizing_mode: "stretch_width", tools: [], toolbar_location: null, ...options });
    [plot.below[0].axis_label, plot.left[0].axis_label] = [plain(across), plain(up)];
    for (const axis of [plot.below[0], plot.left[0]]) axis.axis_label_text_font_style = "normal";
    return plot;
  }

  function draw() {
    const variable = variables[name], { parity, low, high } = variable;
    about.textContent = variable.title + (parity === null ? "" : ` The groups fare alike at ${parity}.`);
    if (!x) {
      show(null, map);
      const single = Object.entries(variables).filter(([, each]) => each.dims.every((dim) => dim === "ranking" || dims[dim].labels.length === 1));
      map.append(element("ul", {}, ...single.map(([key, each]) => element("li", {}, `${key}: ${inWords(key, pooled(each, {}))}`))));
      return describe();
    }
    const across = dims[x].labels, up = y ? dims[y].labels : [""];
    const cells = across.flatMap((_, i) => up.map((_, j) => (y ? { [x]: i, [y]: j } : { [x]: i })));
    const found = cells.map((where) => pooled(variable, where)), column = (value) => found.map(value);
    const data = {
      x: cells.map((where) => across[where[x]]), y: cells.map((where) => up[where[y] ?? 0]), mean: column((each) => each.mean),
      below: column((each) => each.mean - each.margin), above: column((each) => each.mean + each.margin),
      words: column((each, index) => `${setting(cells[index])}: ${inWords(name, each)}`),
      short: column((each) => (each.count ? each.mean.toFixed(high - low > 20 ? 0 : 2).replace(/^-(?=[0.]*$)/, "").replace(/^(-?)0\./, "$1.") : "")),
      hatch: column((each) => (!each.count ? "x" : isUnsettled(name, each) ? "/" : " ")),
      plate: column((each) => (isUnsettled(name, each) ? 0.85 : 0)),
      dot: column((each) => (isUnsettled(name, each) ? "white" : "#14508c")),
    };
    if (!y && variable.isOfRuns) about.append(" Bars are 90% intervals.");
    if (data.hatch.includes("/")) {
      const meaning = hasBand(name) ? `unsettled: their runs cannot tell under, fair (within ${cube.beta}) and over apart` : `those that ${doubt(name)}`;
      about.append(` ${y ? "Hatched cells" : "Hollow points"} are ${meaning}.`);
    }
    const source = new Bokeh.ColumnDataSource({ data }), field = (key) => ({ field: key });
    const plot = figure(370, dims[x].title, y ? dims[y].title : name, { x_range: across, ...(y && { y_range: up }) });
    if (across.join("").length * 7 > map.clientWidth - 160) plot.below[0].major_label_orientation = 1;
    let marks;
    if (y) {
      const mapper = new Bokeh.LinearColorMapper({ palette: cube.palettes[parity === null ? "plain" : "diverging"], low, high, nan_color: "white" });
      marks = plot.rect({ x: field("x"), y: field("y"), width: 1, height: 1, source, fill_color: { field: "mean", transform: mapper }, line_color: "white", hatch_pattern: field("hatch"), hatch_color: "#444", hatch_alpha: 0.4, hatch_scale: 16 });
      if (map.clientWidth - 130 > 20 * across.length && up.length < 25) plot.text({ x: field("x"), y: field("y"), text: field("short"), source, text_align: "center", text_baseline: "middle", text_font_size: map.clientWidth > 45 * across.length ? "11px" : "8px", text_color: "black", background_fill_color: "white", background_fill_alpha: field("plate") });
      plot.add_layout(new Bokeh.ColorBar({ color_mapper: mapper, width: 10 }), "right");
    } else {
      if (parity !== null) plot.add_layout(new Bokeh.Span({ location: parity, dimension: "width", line_dash: "dotted" }));
      plot.segment({ x0: field("x"), x1: field("x"), y0: field("below"), y1: field("above"), source, line_color: "#888" });
      plot.line({ x: field("x"), y: field("mean"), source, line_color: "#14508c" });
      marks = plot.scatter({ x: field("x"), y: field("mean"), source, size: 10, line_color: "#14508c", fill_color: field("dot") });
    }
    plot.add_tools(new Bokeh.HoverTool({ renderers: [marks], tooltips: "@words", ...(!y && { mode: "vline" }) }));
    const inside = (place, labels) => Math.min(Math.max(Math.floor(place), 0), labels.length - 1);
    const choose = (event) => { at[x] = inside(event.x, across); if (y) at[y] = inside(event.y, up); describe(); };
    for (const kind of ["tap", "doubletap"]) plot.on_event(kind, choose); // a quick second click is no tap
    show(plot, map);
    describe();
  }

  // The chosen cell: its figures, its top-k curves, and the line of xarray that selects it.
  function describe() {
    const where = chosenCell(), own = variables[name].dims, isPooled = (dim) => averaged.has(dim) && !(dim in where);
    readout.textContent = `${x ? `Click to choose a setting. At ${setting(where)}, ` : ""}${name}: ${inWords(name, pooled(variables[name], where))}`;
    const fixed = own.filter((dim) => !isPooled(dim) && dims[dim].code).map((dim) => `"${dim}": ${dims[dim].code[at[dim]]}`);
    code.textContent = `cube["${name}"].sel({${fixed.join(", ")}}).mean(${JSON.stringify([...cube.variables[name].runs, ...own.filter(isPooled)])})`;
    if (!dims.k) return;
    const plot = figure(250, "the best k% of the ranking", ""), ks = dims.k.labels.map(Number);
    for (const [key, label, line_dash] of [["gini_k", "inequality (Gini)", "dashed"], ["me_k", "minority's surplus (ME)", "solid"]]) {
      if (variables[key]) plot.line({ x: ks, y: ks.map((_, k) => pooled(variables[key], { ...where, k }).mean), line_dash, line_width: 2, line_color: "#14508c", legend_label: label });
    }
    plot.add_layout(new Bokeh.Span({ location: 0, dimension: "width", line_dash: "dotted" }));
    Object.assign(plot.legend, { location: "top_left", background_fill_alpha: 0.6, label_text_font_size: "11px", padding: 3, margin: 3 });
    show(plot, curves);
  }

  function rebuild() {
    const own = free(), named = (keys) => keys.map((dim) => [dim, dims[dim].title]);
    const spare = (other) => cube.axes.find((dim) => own.includes(dim) && dim !== other);
    if (!own.includes(x)) x = spare(y) ?? own[0];
    if (y !== "" && (y === x || !own.includes(y))) y = spare(x);
    if (y === x) y = undefined;
    const rankings = variables[name].dims.includes("ranking") ? dims.ranking.labels.map((label, place) => [String(place), label]) : [];
    menus.replaceChildren(...[
      menu("Variable", Object.keys(variables).sort().map((key) => [key, key]), name, (key) => (name = key)),
      rankings.length && menu("Ranking", rankings, String(at.ranking), (place) => (at.ranking = Number(place))),
      own.length && menu("Across", named(own), x, (dim) => (x = dim)),
      own.length > 1 && menu("Up", [["", "none: a curve"], ...named(own.filter((dim) => dim !== x))], y, (dim) => (y = dim)),
    ].filter(Boolean));
    sliders.replaceChildren(...own.filter((dim) => dim !== x && dim !== y).map(slider));
    draw();
  }
  rebuild();
}

for (const data of document.querySelectorAll("script[data-explorer]")) {
  explore(document.getElementById(data.dataset.explorer), JSON.parse(data.textContent));
}
