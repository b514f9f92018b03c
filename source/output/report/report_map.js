// The flood map. report_map.h says how terrain and depth are coded.

const WATER = [[198, 232, 246], [108, 186, 228], [40, 126, 200], [20, 70, 156], [12, 28, 92]];
const LAND = [[206, 216, 190], [226, 222, 196], [218, 202, 176], [236, 230, 222]];

function shadeOf(ramp, part) {
  const place = Math.min(1, Math.max(0, part)) * (ramp.length - 1);
  const i = Math.min(Math.floor(place), ramp.length - 2);
  return ramp[i].map((low, channel) => low + (place - i) * (ramp[i + 1][channel] - low));
}

const depthOf = (picture, code) => (code === 0 ? 0 : picture.high * ((code - 0.5) / 255) ** 2);

// Brightness by pixel under light from the north-west. Relief is scaled to the terrain's own
// slopes, so that a plain shows as well as a gorge.
function hillshade(bed, columns) {
  const rise = (i, stride, hasBefore, hasAfter) => {
    const before = hasBefore && bed[i - stride] ? i - stride : i;
    const after = hasAfter && bed[i + stride] ? i + stride : i;
    return after === before ? 0 : ((bed[after] - bed[before]) * stride) / (after - before);
  };
  const facing = Float32Array.from(bed, (code, i) => {
    const column = i % columns;
    return code && rise(i, 1, column > 0, column < columns - 1) + rise(i, columns, true, true);
  });
  const sample = facing.filter((_, i) => bed[i] && i % 7 === 0).sort();
  const quantile = (part) => sample[Math.floor(part * sample.length)] ?? 0;
  const [usual, scale] = [quantile(0.5), Math.max(-quantile(0.08), quantile(0.92), 20)];
  return facing.map((value) => {
    const relief = Math.tanh((value - usual) / (2 * scale));
    return 0.95 + (relief > 0 ? 0.11 : 0.3) * relief;
  });
}

class FloodMap {
  // The pictures in `data.map` have been unpacked.
  constructor(data, timeline) {
    Object.assign(this, data.map, { data, timeline });
    this.deepest = Math.max(this.peak.high, ...this.frames.map(({ high }) => high)) || 1;
    this.canvas = furnish(select("#map canvas"), { width: this.columns, height: this.rows }, []);
    this.slider = furnish(select("#slider"), { max: this.frames.length - 1 }, []);
    this.slider.value = this.widestFrame();
    select("#map").style.width = `min(100%, max(68vh, 420px) * ${this.columns / this.rows})`;
    this.paintGround();
    this.drawLegend();
    this.listen();
    this.drawMarks();
    this.draw();
  }

  // The page opens on the last frame with the most ground under water.
  widestFrame() {
    const areas = this.frames.map(({ codes }) => codes.reduce((sum, code) => sum + (code > 0), 0));
    return areas.lastIndexOf(Math.max(...areas));
  }

  paintGround() {
    const bed = this.terrain.codes;
    const tints = Array.from({ length: 256 }, (_, i) => shadeOf(LAND, i / 255));
    this.light = hillshade(bed, this.columns);
    this.ground = new Uint8ClampedArray(4 * bed.length);
    bed.forEach((code, i) => {
      for (let c = 0; c < 3; ++c) this.ground[4 * i + c] = tints[code >> 8][c] * this.light[i];
      this.ground[4 * i + 3] = code ? 255 : 0;
    });
  }

  picture() {
    return select("#layer :checked").value === "peak" ? this.peak : this.frames[this.slider.value];
  }

  draw() {
    const picture = this.picture();
    const colours = Array.from({ length: 256 }, (_, code) =>
      shadeOf(WATER, Math.sqrt(depthOf(picture, code) / this.deepest)));
    const pixels = this.ground.slice();
    picture.codes.forEach((code, i) => {
      if (code === 0) return;
      for (let c = 0; c < 3; ++c) pixels[4 * i + c] = colours[code][c] * (0.7 + 0.3 * this.light[i]);
    });
    this.canvas.getContext("2d").putImageData(new ImageData(pixels, this.columns), 0, 0);
    const time = this.frames[this.slider.value].time;
    select("#clock").value = picture === this.peak ? "all steps" : this.timeline.show(time);
    this.slider.setAttribute("aria-valuetext", this.timeline.show(time));
    this.timeline.moveTo(time);
  }

  drawLegend() {
    const stops = WATER.map((colour) => `rgb(${colour})`);
    select("#legend div").style.background = `linear-gradient(to right, ${stops})`;
    for (const part of [0, 0.25, 0.5, 0.75, 1]) {
      const text = number(this.deepest * part ** 2, 2) + (part === 1 ? " m" : "");
      select("#legend").append(html("span", { style: `left: ${100 * part}%` }, text));
    }
  }

  // Banks, structures, gauges, sections and the scale bar, in the screen's pixels so that they stay legible.
  drawMarks() {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    if (width === 0) return;
    const scale = width / (this.columns * this.size);
    const place = (x, y) => [(x - this.west) * scale, (this.north - y) * scale];
    const label = ([x, y], name) => {
      const side = x > 0.85 * width ? -1 : 1;
      return svg("text",
                 { x: x + 7 * side, y: Math.max(12, y - 5), "text-anchor": side > 0 ? "start" : "end" },
                 name.length > 24 ? `${name.slice(0, 23)}…` : name);
    };
    const within = ([x, y]) => [Math.min(width, Math.max(0, x)), Math.min(height, Math.max(0, y))];
    const lines = svg("svg", { style: "overflow: hidden" });
    const marks = [lines];
    for (const line of this.data.banks) {
      const points = line.flatMap(([x, y]) => place(x, y));
      lines.append(svg("polyline", { class: "bank", points }, svg("title", {}, "Bank")));
    }
    this.data.structures.forEach(({ name, type, lines: parts }, index) => {
      const drawn = parts.map((line) => line.map(([x, y]) => place(x, y)));
      const mark = svg("g", { class: "structure" }, svg("title", {}, `${name} (${type})`),
        ...drawn.map((points) => svg("polyline", { points: points.flat() })));
      mark.addEventListener("click", () => chooseStructure(index));
      lines.append(mark);
      if (this.data.structures.length <= 20) marks.push(label(within(drawn[0].at(-1)), name));
    });
    for (const { name, line } of this.data.sections) {
      const points = line.map(([x, y]) => place(x, y));
      lines.append(svg("polyline", { points: points.flat() }));
      marks.push(label(within(points.at(-1)), name));
    }
    for (const { name, x, y } of this.data.gauges) {
      const [cx, cy] = place(x, y);
      marks.push(svg("circle", { cx, cy, r: 4.5 }, svg("title", {}, name)));
      if (this.data.gauges.length <= 50) marks.push(label([cx, cy], name));
    }
    const length = roundUp(width / scale / 10);
    const text = length >= 1000 ? `${number(length / 1000)} km` : `${number(length)} m`;
    const right = width - 10;
    marks.push(svg("path", { d: `M${right} ${height - 14}v5h${-length * scale}v-5` }),
               svg("text", { x: right - 4, y: height - 15, "text-anchor": "end" }, text));
    select("#map > svg").replaceChildren(...marks);
  }

  describePlace(event) {
    const box = this.canvas.getBoundingClientRect();
    const column = Math.floor(((event.clientX - box.left) / box.width) * this.columns);
    const row = Math.floor(((event.clientY - box.top) / box.height) * this.rows);
    const i = row * this.columns + column;
    const { low, high, codes } = this.terrain;
    if (column < 0 || column >= this.columns || !codes[i]) return "";
    const decimals = Math.min(9, Math.max(0, -Math.floor(Math.log10(this.size))));
    const x = (this.west + (column + 0.5) * this.size).toFixed(decimals);
    const y = (this.north - (row + 0.5) * this.size).toFixed(decimals);
    const bed = low + ((codes[i] - 1) / 65534) * (high - low);
    const depth = depthOf(this.picture(), this.picture().codes[i]);
    const water = depth > 0 ? `depth ${number(depth, 2)} m` : "dry";
    return `(${x}, ${y}): bed ${bed.toFixed(2)} m, ${water}`;
  }

  showFrame(index) {
    this.slider.value = index;
    select("#layer [value=frame]").checked = true;
    this.draw();
  }

  play(on) {
    clearInterval(this.timer);
    const advance = () => this.showFrame((this.slider.valueAsNumber + 1) % this.frames.length);
    this.timer = on ? setInterval(advance, Math.min(400, 8000 / this.frames.length)) : null;
    select("#play").textContent = on ? "Pause" : "Play";
  }

  listen() {
    const hint = "Point at the map for bed and depth.";
    const say = (text) => select("#readout").replaceChildren(text || hint);
    say("");
    this.slider.addEventListener("input", () => {
      this.play(false);
      this.showFrame(this.slider.value);
    });
    select("#layer").addEventListener("change", () => {
      this.play(false);
      this.draw();
    });
    select("#play").addEventListener("click", () => this.play(!this.timer));
    select("#map").addEventListener("pointermove", (event) => say(this.describePlace(event)));
    select("#map").addEventListener("pointerleave", () => say(""));
    new ResizeObserver(() => this.drawMarks()).observe(this.canvas);
  }
}
