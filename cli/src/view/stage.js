// The picture on its canvas: zoom, pan, and each pixel's values once there is room for them.

import { valuesAt } from "./measure.js";

export const VALUES_ZOOM = 48;
const [MIN_ZOOM, MAX_ZOOM] = [1 / 16, 160];

export class Stage {
  #picture = new OffscreenCanvas(1, 1);
  #source = null;
  #centre = { x: 0, y: 0 };
  #fitted = true;
  #pointer = null;
  zoom = 1;

  // `changed` is given the pixel under the pointer, if there is one.
  constructor(canvas, changed) {
    Object.assign(this, { canvas, changed });
    new ResizeObserver(() => this.#draw()).observe(canvas);
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoomTo(this.zoom * 1.25 ** -Math.sign(event.deltaY), event);
    });
    canvas.addEventListener("pointerdown", (event) => canvas.setPointerCapture(event.pointerId));
    canvas.addEventListener("pointermove", (event) => {
      this.#pointer = { offsetX: event.offsetX, offsetY: event.offsetY };
      if (event.buttons) this.#pan(-event.movementX, -event.movementY);
      else this.#report();
    });
    canvas.addEventListener("keydown", ({ key }) => {
      const move = { ArrowLeft: [-40, 0], ArrowRight: [40, 0], ArrowUp: [0, -40], ArrowDown: [0, 40] }[key];
      if (move) this.#pan(...move);
      if (key === "+" || key === "-") this.zoomTo(this.zoom * (key === "+" ? 2 : 0.5));
    });
  }

  show(image, source) {
    Object.assign(this.#picture, { width: image.width, height: image.height });
    this.#picture.getContext("2d").putImageData(image, 0, 0);
    this.#source = source;
    this.#draw();
  }

  fit() {
    this.#fitted = true;
    this.#draw();
  }

  // The point under `event`, or else the centre, stays where it is.
  zoomTo(zoom, event) {
    const before = event && this.#pixelAt(event);
    this.zoom = Math.min(Math.max(zoom, MIN_ZOOM), MAX_ZOOM);
    const after = event && this.#pixelAt(event);
    if (event) this.#pan((before.x - after.x) * this.zoom, (before.y - after.y) * this.zoom);
    else this.#pan(0, 0);
  }

  #pan(right, down) {
    this.#fitted = false;
    this.#centre = {
      x: Math.min(Math.max(this.#centre.x + right / this.zoom, 0), this.#picture.width),
      y: Math.min(Math.max(this.#centre.y + down / this.zoom, 0), this.#picture.height),
    };
    this.#draw();
  }

  #pixelAt({ offsetX, offsetY }) {
    return {
      x: this.#centre.x + (offsetX - this.canvas.clientWidth / 2) / this.zoom,
      y: this.#centre.y + (offsetY - this.canvas.clientHeight / 2) / this.zoom,
    };
  }

  #report() {
    const point = this.#source && this.#pointer && this.#pixelAt(this.#pointer);
    const [x, y] = [Math.floor(point?.x), Math.floor(point?.y)];
    const inside = x >= 0 && y >= 0 && x < this.#picture.width && y < this.#picture.height;
    this.changed(inside ? { x, y, values: valuesAt(this.#source, x, y) } : null);
  }

  #draw() {
    if (!this.#source) return;
    const { clientWidth, clientHeight } = this.canvas;
    const { width, height } = this.#picture;
    if (this.#fitted) {
      this.zoom = Math.min(clientWidth / width, clientHeight / height);
      this.#centre = { x: width / 2, y: height / 2 };
    }
    Object.assign(this.canvas, { width: clientWidth * devicePixelRatio, height: clientHeight * devicePixelRatio });
    const pen = this.canvas.getContext("2d");
    const corner = this.#pixelAt({ offsetX: 0, offsetY: 0 });
    const place = (x, y) => [(x - corner.x) * this.zoom, (y - corner.y) * this.zoom];
    pen.scale(devicePixelRatio, devicePixelRatio);
    // Without smoothing, a Bayer mosaic shows moiré at small uneven zooms.
    pen.imageSmoothingEnabled = this.zoom < 4 && !Number.isInteger(this.zoom);
    pen.imageSmoothingQuality = "high";
    pen.drawImage(this.#picture, ...place(0, 0), width * this.zoom, height * this.zoom);
    if (this.zoom >= VALUES_ZOOM * 0.75) {
      const far = this.#pixelAt({ offsetX: clientWidth, offsetY: clientHeight });
      Object.assign(pen, { font: "12px monospace", textAlign: "center", textBaseline: "middle" });
      for (let y = Math.max(Math.floor(corner.y), 0); y < Math.min(far.y, height); y++) {
        for (let x = Math.max(Math.floor(corner.x), 0); x < Math.min(far.x, width); x++) {
          label(pen, valuesAt(this.#source, x, y), ...place(x + 0.5, y + 0.5));
        }
      }
    }
    this.#report();
  }
}

function label(pen, values, x, y) {
  const top = y - 6 * values.length;
  pen.fillStyle = "#000b";
  pen.fillRect(x - 17, top - 1, 34, 12 * values.length + 2);
  values.forEach(({ ink, value }, line) => {
    pen.fillStyle = ink;
    pen.fillText(value, x, top + 12 * line + 7);
  });
}
