// Runs a synthetic photo through a pipeline of filters and prints statistics and an ASCII thumbnail.
const SHADES = " .:-=+*%@";
let state = 808;

function rand(n) {
  state = state * 48271 % 2147483647;
  return state % n;
}
const clamp = (value, low, high) => Math.max(low, Math.min(high, value));

class Image {
  constructor(size, painter) {
    this.size = size;
    this.rows = [];
    for (let y = 0; y < size; y++) {
      const row = [];
      for (let x = 0; x < size; x++) row.push(painter(x, y));
      this.rows.push(row);
    }
  }
  at(x, y) {
    return this.rows[clamp(y, 0, this.size - 1)][clamp(x, 0, this.size - 1)];
  }
  average() {
    const totals = [0, 0, 0];
    for (const row of this.rows) {
      for (const pixel of row) pixel.forEach((value, channel) => { totals[channel] += value; });
    }
    return "#" + totals.map(total => Math.floor(total / this.size ** 2).toString(16).padStart(2, "0")).join("");
  }
}

const toByte = value => clamp(Math.round(value), 0, 255);
const brightness = ([r, g, b]) => 0.299 * r + 0.587 * g + 0.114 * b;
const perPixel = change => image => new Image(image.size, (x, y) => change(image.at(x, y)).map(toByte));

const convolve = (kernel, divisor) => image => new Image(image.size, (x, y) => {
  let red = 0, green = 0, blue = 0;
  kernel.forEach((weights, dy) => {
    weights.forEach((weight, dx) => {
      const [r, g, b] = image.at(x + dx - 1, y + dy - 1);
      red += r * weight / divisor;
      green += g * weight / divisor;
      blue += b * weight / divisor;
    });
  });
  return [red, green, blue].map(toByte);
});

const denoise = image => new Image(image.size, (x, y) => {
  const around = [[0, 0], [1, 0], [-1, 0], [0, 1], [0, -1]].map(([dx, dy]) => image.at(x + dx, y + dy));
  return around.sort((a, b) => brightness(a) - brightness(b))[2];
});

const sepia = ([r, g, b]) =>
  [0.393 * r + 0.769 * g + 0.189 * b, 0.349 * r + 0.686 * g + 0.168 * b, 0.272 * r + 0.534 * g + 0.131 * b];
const contrast = amount => perPixel(pixel => pixel.map(value => (value - 128) * amount + 128));

function takePhoto(side) {
  const discs = Array.from({ length: 8 }, () => ({
    x: rand(side),
    y: rand(side),
    radius: Math.floor(side / 10) + rand(Math.floor(side / 6)),
    colour: [rand(256), rand(256), rand(256)],
  }));
  return new Image(side, (x, y) => {
    if (rand(40) === 0) return [255, 255, 255];
    for (const disc of discs) {
      if ((x - disc.x) ** 2 + (y - disc.y) ** 2 < disc.radius ** 2) return disc.colour;
    }
    return [Math.floor(x * 120 / side), Math.floor(y * 120 / side), 60 + rand(20)];
  });
}

const pixels = Number(require("fs").readFileSync(0, "utf8"));
let photo = takePhoto(Math.floor(Math.sqrt(pixels)));
const pipeline = [
  ["denoise", denoise],
  ["blur", convolve([[1, 2, 1], [2, 4, 2], [1, 2, 1]], 16)],
  ["contrast", contrast(1.3)],
  ["sharpen", convolve([[0, -1, 0], [-1, 5, -1], [0, -1, 0]], 1)],
  ["sepia", perPixel(sepia)],
];
console.log("original".padEnd(10) + photo.average());
for (const [label, effect] of pipeline) {
  photo = effect(photo);
  console.log(label.padEnd(10) + photo.average());
}
for (let v = 0; v < 16; v++) {
  let line = "|";
  for (let u = 0; u < 48; u++) {
    const level = brightness(photo.at(Math.floor(u * photo.size / 48), Math.floor(v * photo.size / 16)));
    line += SHADES[Math.trunc(level * SHADES.length / 256)];
  }
  console.log(line + "|");
}
