const files = new Map({{ block.index() | tojson }});
const charts = new Map([[{{ block.first | tojson }}, {{ block.first_series() | tojson }}]]);
const picked = document.getElementById("picked"), chart = document.getElementById("chart");

function add(tag, attributes, text = "") {
  const element = document.createElementNS(chart.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  chart.append(element);
}

function ticks(top) {
  const power = 10 ** Math.floor(Math.log10(top / 5));
  const step = [1, 2, 5, 10].map(each => each * power).find(each => top / each <= 7);
  return Array.from({length: Math.floor(top / step) + 1}, (_, count) => count * step);
}

function draw(item) {
  const series = Object.entries(charts.get(item)), colours = {{ colours | tojson }};
  const length = Math.max(2, ...series.map(([, values]) => values.length));
  const top = series.flatMap(([, values]) => values).reduce((a, b) => Math.max(a, b), 0) || 1;
  const x = place => 70 + 640 * place / (length - 1), y = value => 290 - 255 * value / top;
  chart.replaceChildren();
  for (const value of ticks(top)) {
    add("line", {x1: 70, x2: 710, y1: y(value), y2: y(value), stroke: "#e6e9ee"});
    add("text", {x: 64, y: y(value) + 4, "text-anchor": "end"}, value.toLocaleString("en"));
  }
  for (const place of ticks(length - 1).filter(Number.isInteger)) {
    add("text", {x: x(place), y: 306, "text-anchor": "middle"}, place);
  }
  add("text", {x: 390, y: 324, "text-anchor": "middle"}, {{ block.x | tojson }});
  add("text", {x: 64, y: 16, "text-anchor": "end"}, {{ block.y | tojson }});
  series.forEach(([name, values], number) => {
    const points = values.map((value, place) => [x(length - values.length + place), y(value)]);
    add("polyline", {points: points.join(" "), fill: "none", stroke: colours[number], "stroke-width": 1.4});
    add("text", {x: 90 + 90 * number, y: 16, fill: colours[number], "font-weight": 600}, name);
  });
}

function show() {
  const item = picked.value;
  if (charts.has(item)) return draw(item);
  if (!files.has(item)) return;
  document.body.append(Object.assign(document.createElement("script"), {src: files.get(item), onload: show}));
}

for (const item of files.keys()) document.getElementById("items").append(new Option(item));
picked.addEventListener("input", show);
picked.addEventListener("focus", () => picked.select());
picked.value = decodeURIComponent(location.hash.split("#{{ block.noun }}=")[1] ?? "") || {{ block.first | tojson }};
show();
