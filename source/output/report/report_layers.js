// What the map can show. report_map.h says how the pictures are coded; code 0 is no data.

const WATER = [[198, 232, 246], [108, 186, 228], [40, 126, 200], [20, 70, 156], [12, 28, 92]];
const HEAT = [[255, 237, 130], [253, 174, 62], [233, 93, 45], [176, 30, 72], [84, 12, 92]];
const HOURS = [[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [253, 231, 37]];
// In the order of Fit::Agreement, from 1.
const AGREEMENTS = [["hit", [40, 126, 200]], ["miss", [214, 48, 49]], ["false alarm", [245, 176, 32]]];

function shadeOf(ramp, part) {
  const place = Math.min(1, Math.max(0, part)) * (ramp.length - 1);
  const i = Math.min(Math.floor(place), ramp.length - 2);
  return ramp[i].map((low, channel) => low + (place - i) * (ramp[i + 1][channel] - low));
}

// A quantity whose colours follow the square root, from `low` to `high`.
function gradedLayer(name, ramp, { low, high }, show, showTick = (value) => number(value, 2)) {
  const valueOf = (picture, code) => picture.low + (picture.high - picture.low) * ((code - 0.5) / 255) ** 2;
  const tick = (part) => html("span", { style: `left: ${100 * part}%` },
                              (part === 1 ? show : showTick)(low + (high - low) * part ** 2));
  const stops = ramp.map((colour) => `rgb(${colour})`);
  return {
    colour: (picture, code) => shadeOf(ramp, Math.sqrt((valueOf(picture, code) - low) / (high - low))),
    describe: (picture, code) => (code ? `${name} ${show(valueOf(picture, code))}` : "dry"),
    legend: () => [html("div", { style: `background: linear-gradient(to right, ${stops})` }),
                   ...[0, 0.25, 0.5, 0.75, 1].map(tick)],
  };
}

// By the values of the page's choice. All but "frame" are also the names of their pictures.
function mapLayers(map, timeline) {
  const unit = (name) => (value) => `${number(value, 2)} ${name}`.trim();
  const deepest = Math.max(map.peak.high, ...map.frames.map(({ high }) => high)) || 1;
  const depth = gradedLayer("depth", WATER, { low: 0, high: deepest }, unit("m"));
  return {
    frame: depth,
    peak: depth,
    speed: gradedLayer("speed", HEAT, map.speed, unit("m/s")),
    hazard: gradedLayer("hazard", HEAT, map.hazard, unit("m²/s")),
    froude: gradedLayer("Froude number", HEAT, map.froude, unit("")),
    arrival: gradedLayer("wet at", HOURS, map.arrival, (time) => timeline.show(time, 3),
                         (time) => timeline.show(time, 2).split(" ")[0]),
    error: map.error && gradedLayer("estimated error", HEAT, map.error, unit("m")),
    extent: {
      colour: (_, code) => AGREEMENTS[code - 1]?.[1],
      describe: (_, code) => AGREEMENTS[code - 1]?.[0] ?? "dry",
      legend: () => AGREEMENTS.map(([name, colour]) =>
        html("b", { style: `border-color: rgb(${colour})` }, name)),
    },
  };
}
