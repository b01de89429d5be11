// What is worked out from a frame's samples: channels, histograms, clipping and focus.

const INK = { R: "#ff7b72", G: "#7ee787", Gr: "#7ee787", Gb: "#39c5bb", B: "#79b8ff", Y: "#dddddd" };
const BAYER = { bggr: "B Gb Gr R", gbrg: "Gb B R Gr", grbg: "Gr R B Gb", rggb: "R Gr Gb B" };
const BINS = 256;

// Raw frames are measured on the sensor's samples, and the others on their red, green and blue.
export function source({ info, samples, rgb }) {
  const { width, black_level: black, white_level: white, format } = info;
  if (format.bayer) {
    const channel = (x, y) => (y & 1) * 2 + (x & 1);
    return { names: BAYER[format.bayer].split(" "), values: samples, each: 1, channel, black, white, width };
  }
  if (format === "mono") return { names: ["Y"], values: samples, each: 1, channel: () => 0, black, white, width };
  return { names: ["R", "G", "B"], values: rgb, each: 3, channel: () => 0, black: 0, white: 255, width };
}

export function valuesAt({ names, values, each, channel, width }, x, y) {
  return Array.from({ length: each }, (_, part) => {
    const name = names[channel(x, y) + part];
    return { name, ink: INK[name], value: values[(y * width + x) * each + part] };
  });
}

export function channels({ names, values, each, channel, black, white, width }) {
  const counts = names.map(() => new Uint32Array(white + 1));
  for (let y = 0, at = 0; at < values.length; y++) {
    for (let x = 0; x < width; x++) {
      for (let part = 0; part < each; part++) counts[channel(x, y) + part][values[at++]]++;
    }
  }
  return names.map((name, index) => {
    const bins = new Uint32Array(BINS);
    let [total, sum, dark] = [0, 0, 0];
    counts[index].forEach((count, value) => {
      bins[Math.floor((value * BINS) / (white + 1))] += count;
      total += count;
      sum += count * value;
      if (value <= black) dark += count;
    });
    return { name, ink: INK[name], bins, mean: sum / total, black: dark / total, clipped: counts[index][white] / total };
  });
}

// Paints clipped pixels red and black ones blue.
export function markClipping({ values, each, black, white }, rgba) {
  for (let pixel = 0; pixel * each < values.length; pixel++) {
    let brightest = 0;
    for (let part = 0; part < each; part++) brightest = Math.max(brightest, values[pixel * each + part]);
    if (brightest >= white) rgba.set([255, 0, 0], pixel * 4);
    else if (brightest <= black) rgba.set([0, 80, 255], pixel * 4);
  }
}

// The RMS step between pixels two apart, which share a colour, as a percentage of the mean level.
// Given `rgba`, it also paints the steepest steps green.
export function sharpness({ values, each, black, width }, rgba) {
  const [across, down] = [2 * each, 2 * each * width];
  const step = (at) => (values[at + across] - values[at]) ** 2 + (values[at + down] - values[at]) ** 2;
  const eachPixel = (visit) => {
    for (let line = 0; (line + 2 * width) * each < values.length; line += width) {
      for (let pixel = line; pixel < line + width - 2; pixel++) visit(pixel, pixel * each + (each >> 1));
    }
  };
  let [count, level, energy] = [0, 0, 0];
  eachPixel((_, at) => {
    count++;
    level += Math.max(values[at] - black, 0);
    energy += step(at);
  });
  const mean = Math.max(level / count || 0, 1);
  if (rgba) eachPixel((pixel, at) => step(at) > (mean / 2) ** 2 && rgba.set([0, 255, 0], pixel * 4));
  return (100 * Math.sqrt(energy / count || 0)) / mean;
}
