// The flood map. report_map.h says how the terrain is coded.

const LAND = [[206, 216, 190], [226, 222, 196], [218, 202, 176], [236, 230, 222]];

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
    this.layers = mapLayers(data.map, timeline);
    this.view = new View(select("#map"), Math.max(4, this.columns / 16, this.rows / 16), () => this.drawView());
    for (const name of ["extent", "error"])
      select(`#layer [value=${name}]`).parentElement.hidden = !this[name];
    select("#edges").parentElement.hidden = !this.mesh;
    this.canvas = furnish(select("#map canvas"), { width: this.columns, height: this.rows }, []);
    this.slider = furnish(select("#slider"), { max: this.frames.length - 1 }, []);
    this.slider.value = this.widestFrame();
    select("#map").style.width = `min(100%, max(68vh, 420px) * ${this.columns / this.rows})`;
    this.paintGround();
    this.listen();
    this.drawView();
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

  chosen() {
    const name = select("#layer :checked").value;
    const isFrame = name === "frame";
    return { isFrame, layer: this.layers[name], picture: isFrame ? this.frames[this.slider.value] : this[name] };
  }

  draw() {
    const { isFrame, layer, picture } = this.chosen();
    const colours = Array.from({ length: 256 }, (_, code) => code && layer.colour(picture, code));
    const pixels = this.ground.slice();
    picture.codes.forEach((code, i) => {
      if (code === 0) return;
      for (let c = 0; c < 3; ++c) pixels[4 * i + c] = colours[code][c] * (0.7 + 0.3 * this.light[i]);
    });
    this.canvas.getContext("2d").putImageData(new ImageData(pixels, this.columns), 0, 0);
    const time = this.frames[this.slider.value].time;
    select("#legend").replaceChildren(...layer.legend());
    select("#clock").value = isFrame ? this.timeline.show(time) : "all steps";
    this.slider.setAttribute("aria-valuetext", this.timeline.show(time));
    this.timeline.moveTo(time);
  }

  drawView() {
    const { zoom, left, top } = this.view;
    this.canvas.style.transform = `scale(${zoom}) translate(${-100 * left}%, ${-100 * top}%)`;
    this.drawMesh();
    this.drawMarks();
  }

  drawMesh() {
    const canvas = select("#mesh");
    [canvas.width, canvas.height] =
      [this.canvas.clientWidth, this.canvas.clientHeight].map((size) => size * devicePixelRatio);
    if (!this.mesh || !select("#edges").checked) return;
    const { places, corners, sides } = this.mesh;
    const place = (vertex) => {
      const [x, y] = this.view.fromMap([places[2 * vertex] / this.columns, places[2 * vertex + 1] / this.rows]);
      return [x * canvas.width, y * canvas.height];
    };
    const pen = Object.assign(canvas.getContext("2d"), { strokeStyle: "#1c2733", lineWidth: 0.3 });
    for (let i = 0; i < corners.length; i += sides) {
      const points = Array.from(corners.subarray(i, i + sides), place);
      const isOutside = (size, axis) =>
        points.every((point) => point[axis] < 0) || points.every((point) => point[axis] > size);
      if ([canvas.width, canvas.height].some(isOutside)) continue;
      pen.beginPath();
      for (const point of points) pen.lineTo(...point);
      pen.closePath();
      pen.stroke();
    }
  }

  // Banks, structures, gauges, sections and the scale bar, in the screen's pixels so that they stay legible.
  drawMarks() {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    if (width === 0) return;
    const { zoom, left, top } = this.view;
    const scale = (zoom * width) / (this.columns * this.size);
    const place = (x, y) =>
      [(x - this.west) * scale - left * zoom * width, (this.north - y) * scale - top * zoom * height];
    // A gauge on the map's edge may lie a little beyond it.
    const isSeen = ([x, y]) => zoom === 1 || (x > -1 && x < width + 1 && y > -1 && y < height + 1);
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
      if (this.data.structures.length <= 20 && drawn[0].some(isSeen)) marks.push(label(within(drawn[0].at(-1)), name));
    });
    for (const { name, line } of this.data.sections) {
      const points = line.map(([x, y]) => place(x, y));
      lines.append(svg("polyline", { points: points.flat() }));
      if (points.some(isSeen)) marks.push(label(within(points.at(-1)), name));
    }
    for (const { name, x, y } of this.data.gauges) {
      const [cx, cy] = place(x, y);
      if (!isSeen([cx, cy])) continue;
      marks.push(svg("circle", { cx, cy, r: 4.5 }, svg("title", {}, name)));
      if (this.data.gauges.length <= 50) marks.push(label([cx, cy], name));
    }
    for (const { name, x, y, observed, computed } of this.data.marks) {
      const [cx, cy] = place(x, y);
      const title = svg("title", {}, `Mark ${name}: observed ${metres(observed)} m, computed ${metres(computed)} m`);
      if (isSeen([cx, cy])) marks.push(svg("rect", { x: cx - 3.5, y: cy - 3.5, width: 7, height: 7 }, title));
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
    const { layer, picture } = this.chosen();
    return `(${x}, ${y}): bed ${bed.toFixed(2)} m, ${layer.describe(picture, picture.codes[i])}`;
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
    const hint = "Point at the map for its values. Zoom with Ctrl and the wheel, and drag to pan.";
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
    select("#edges").addEventListener("change", () => this.drawMesh());
    new ResizeObserver(() => this.drawView()).observe(this.canvas);
  }
}
