// Fetches the newest frame whenever the last one has been drawn, and keeps the panel in step.

import { channels, markClipping, sharpness, source } from "./measure.js";
import { Stage, VALUES_ZOOM } from "./stage.js";

const CONTROLS = ["exposure_us", "gain"];
const element = (id) => document.getElementById(id);
const say = (id, text) => (element(id).textContent = text);
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const percent = (share) => `${(100 * share).toFixed(1)}%`;

const stage = new Stage(element("picture"), (pixel) => {
  say("zoom", `${Math.round(100 * stage.zoom)}%`);
  const values = pixel?.values.map(({ name, value }) => `${name} ${value}`).join(" ");
  say("pointer", pixel ? `${pixel.x}, ${pixel.y}: ${values}` : "–");
});
let frame = null;
const accepted = {};

// The body is a 32-bit length, that much JSON, the 16-bit samples, and 8-bit RGB.
async function parse(body) {
  const length = new DataView(body).getUint32(0, true);
  const info = JSON.parse(new TextDecoder().decode(new Uint8Array(body, 4, length)));
  const samples = new Uint16Array(body, 4 + length, info.samples);
  if (info.format !== "jpeg") return { info, samples, rgb: new Uint8Array(body, 4 + length + samples.byteLength) };
  const bitmap = await createImageBitmap(new Blob([Uint8Array.from(samples)]));
  const { width, height } = bitmap;
  const pen = new OffscreenCanvas(width, height).getContext("2d");
  pen.drawImage(bitmap, 0, 0);
  const rgb = pen.getImageData(0, 0, width, height).data.filter((_, at) => at % 4 !== 3);
  return { info: { ...info, width, height }, samples, rgb };
}

function render() {
  if (!frame) return;
  const { info, rgb } = frame;
  const measured = source(frame);
  const isRaw = measured.each === 1;
  const image = new ImageData(info.width, info.height);
  const rgba = image.data.fill(255);
  const grey = isRaw && element("raw").checked;
  for (let pixel = 0; pixel < info.width * info.height; pixel++) {
    for (let part = 0; part < 3; part++) {
      rgba[pixel * 4 + part] = grey ? (measured.values[pixel] * 255) / measured.white : rgb[pixel * 3 + part];
    }
  }
  say("sharpness", sharpness(measured, element("focus").checked ? rgba : null).toFixed(1));
  if (element("clipping").checked) markClipping(measured, rgba);
  stage.show(image, measured);
  drawChannels(channels(measured));

  say("sensor", info.sensor);
  const format = info.format.bayer ?? info.format;
  say("shape", `${info.width}×${info.height}, ${info.bits}-bit ${format.toUpperCase()}, frame ${info.number}`);
  element("raw").disabled = !isRaw;
  element("save").disabled = false;
  say("save", isRaw ? "Save DNG" : info.format === "jpeg" ? "Save JPEG" : "Save PNG");
}

function drawChannels(all) {
  const { width, height } = element("histogram");
  const pen = element("histogram").getContext("2d");
  const tallest = Math.max(...all.map(({ bins }) => Math.max(...bins)));
  pen.clearRect(0, 0, width, height);
  const rows = all.map(({ name, ink, bins, mean, black, clipped }) => {
    Object.assign(pen, { strokeStyle: ink, lineWidth: 2 });
    pen.beginPath();
    // The square root keeps a few pixels visible beside a tall peak.
    const level = (count) => (height - 2) * (1 - 0.97 * Math.sqrt(count / tallest));
    bins.forEach((count, bin) => pen.lineTo(((bin + 0.5) * width) / bins.length, level(count)));
    pen.stroke();
    const row = document.createElement("tr");
    for (const text of [name, mean.toFixed(1), percent(black), percent(clipped)]) row.insertCell().textContent = text;
    row.cells[0].style.color = ink;
    return row;
  });
  element("channels").replaceChildren(...rows);
}

function showStatus(status) {
  say("rate", status.frame_rate?.toFixed(1) ?? "–");
  for (const count of ["frames", "lost", "damaged"]) say(count, status[count]);
  for (const count of ["lost", "damaged"]) element(count).classList.toggle("bad", status[count] > 0);
  say("latest_loss", status.latest_loss ?? "");
  element("latest_loss").hidden = !status.latest_loss;
  for (const name of CONTROLS) {
    const [box, slider] = [element(name), element(`${name}-slider`)];
    const range = status.ranges[name];
    box.disabled = slider.disabled = !range;
    if (range) [slider.min, slider.max] = range.map(Math.log);
    // While a change is on its way, the box and the slider both show where it is going.
    const value = (status.settings.changing ? accepted : status.settings)[name];
    if (status.settings.changing && value == null) continue;
    box.placeholder = range ? "not set" : "no control";
    if (document.activeElement !== box) box.value = value == null ? "" : Number(value.toPrecision(5));
    if (!slider.matches(":active")) slider.value = value == null ? slider.min : Math.log(value);
  }
}

async function follow() {
  for (;;) {
    try {
      const status = await (await fetch("status")).json();
      showStatus(status);
      say("notice", status.notice ?? (status.frames ? "" : "Waiting for the first frame…"));
      const isNew = status.newest != null && status.newest !== frame?.info.number;
      if (isNew && !element("hold").checked) {
        const next = await parse(await (await fetch("frame")).arrayBuffer());
        if (!element("hold").checked) frame = next;
        render();
        await new Promise(requestAnimationFrame);
      } else {
        await pause(30);
      }
    } catch (error) {
      const isOffline = error instanceof TypeError;
      say("notice", isOffline ? "dvp view has stopped: see its terminal." : `Cannot show the frame: ${error.message}`);
      await pause(1000);
    }
  }
}

async function set(name, value) {
  const reply = await fetch("controls", { method: "POST", body: JSON.stringify({ [name]: value }) });
  if (reply.ok) accepted[name] = value;
  say("refusal", reply.ok ? "" : await reply.text());
}

async function save() {
  const reply = await fetch(`save/${frame.info.number}`);
  say("refusal", reply.ok ? "" : await reply.text());
  if (!reply.ok) return;
  const download = reply.headers.get("Content-Disposition").split('"')[1];
  const href = URL.createObjectURL(await reply.blob());
  Object.assign(document.createElement("a"), { href, download }).click();
  URL.revokeObjectURL(href);
}

for (const name of CONTROLS) {
  element(name).addEventListener("change", ({ target }) => target.value && set(name, target.valueAsNumber));
  element(`${name}-slider`).addEventListener("change", ({ target }) => set(name, Math.exp(target.valueAsNumber)));
}
for (const id of ["colour", "raw", "clipping", "focus"]) element(id).addEventListener("change", render);
element("fit").addEventListener("click", () => stage.fit());
element("actual").addEventListener("click", () => stage.zoomTo(1));
element("values").addEventListener("click", () => stage.zoomTo(VALUES_ZOOM));
element("save").addEventListener("click", save);
follow();
