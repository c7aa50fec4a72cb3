// Draws the samples' pictures, so that the page need not carry any.

type Pen = OffscreenCanvasRenderingContext2D;

/** Both scenes are drawn in these units, whatever their size in pixels. */
const [WIDE, HIGH] = [160, 100];
const SHORE = 70;
const TURN = 2 * Math.PI;

function draw(width: number, scene: (pen: Pen) => void): ImageData {
  const height = (width * HIGH) / WIDE;
  const pen = new OffscreenCanvas(width, height).getContext("2d", { willReadFrequently: true })!;
  pen.scale(width / WIDE, width / WIDE);
  scene(pen);
  return pen.getImageData(0, 0, width, height);
}

function fade(gradient: CanvasGradient, ...colors: string[]): CanvasGradient {
  colors.forEach((color, at) => gradient.addColorStop(at / (colors.length - 1), color));
  return gradient;
}

function fill(pen: Pen, style: string | CanvasGradient, outline: () => void): void {
  pen.fillStyle = style;
  pen.beginPath();
  outline();
  pen.fill();
}

/** A number from 0 to 1 that looks random, and is always the same. */
function scatter(seed: number): number {
  return Math.abs(Math.sin(seed * 127.1) * 43758.5453) % 1;
}

function ridge(pen: Pen, seed: number, top: number, relief: number, color: string, haze: string): void {
  fill(pen, fade(pen.createLinearGradient(0, top - relief, 0, SHORE), color, haze), () => {
    pen.moveTo(0, SHORE);
    for (let x = 0; x <= WIDE; x += 0.5) {
      const waves = [1, 2.3, 5.1, 11.7, 25].map((pitch) => Math.sin((x * pitch) / 22 + seed * pitch) / pitch);
      pen.lineTo(x, Math.min(SHORE, top + relief * waves.reduce((sum, wave) => sum + wave)));
    }
    pen.lineTo(WIDE, SHORE);
  });
}

function balloon(pen: Pen, x: number, y: number, size: number, colors: [string, string]): void {
  pen.save();
  pen.translate(x, y);
  pen.scale(size, size);
  fill(pen, "#2b1c3a", () => {
    pen.rect(-0.14, 1.6, 0.28, 0.22);
    for (const side of [-0.14, 0.11]) pen.rect(side, 1.3, 0.03, 0.3);
  });
  [1, 0.72, 0.42, 0.14].forEach((girth, at) =>
    fill(pen, colors[at % 2]!, () => {
      pen.ellipse(0, 0, girth, 1, 0, TURN / 2, 0);
      pen.bezierCurveTo(girth, 0.6, 0.35 * girth, 1, 0.22 * girth, 1.35);
      pen.lineTo(-0.22 * girth, 1.35);
      pen.bezierCurveTo(-0.35 * girth, 1, -girth, 0.6, -girth, 0);
    }),
  );
  pen.restore();
}

/** A lake at dusk. The scene repeats as `phase` goes from 0 to 1. */
export function lake(width: number, phase: number): ImageData {
  const swing = (lag: number): number => Math.sin(TURN * (phase + lag));
  return draw(width, (pen) => {
    const sky = fade(
      pen.createLinearGradient(0, 0, 0, SHORE),
      "#232a63",
      "#65489a",
      "#e0718c",
      "#ffbf80",
      "#ffe2a8",
    );
    fill(pen, sky, () => pen.rect(0, 0, WIDE, HIGH));
    for (let star = 1; star < 40; star++) {
      fill(pen, "#ffffff90", () => pen.arc(WIDE * scatter(star), 22 * scatter(star + 0.5), 0.22, 0, TURN));
    }
    const glow = fade(
      pen.createRadialGradient(104, 47, 5, 104, 47, 42),
      "#ffe9b0b0",
      "#ffb08040",
      "#ff908000",
    );
    fill(pen, glow, () => pen.rect(0, 0, WIDE, HIGH));
    fill(pen, "#fff6d8", () => pen.arc(104, 47, 7, 0, TURN));
    ridge(pen, 2.9, 51, 6, "#94589a", "#f0a08e");
    ridge(pen, 0.7, 59, 5, "#54397c", "#a9628c");
    ridge(pen, 4.4, 66, 3.5, "#27214f", "#3f2c60");
    fill(pen, fade(pen.createLinearGradient(0, SHORE, 0, HIGH), "#e58f8c", "#6a4a92", "#1e2458"), () =>
      pen.rect(0, SHORE, WIDE, HIGH),
    );
    for (let wave = 1; wave < 46; wave++) {
      const depth = wave / 46;
      const x = 104 + (scatter(wave) - 0.5) * (10 + 34 * depth) + 1.5 * swing(scatter(wave + 0.3));
      const length = 2.5 + 4 * depth + 1.5 * swing(scatter(wave + 0.7));
      fill(pen, `rgb(255 232 184 / ${0.75 - 0.6 * depth})`, () =>
        pen.ellipse(x, SHORE + 1 + 27 * depth, length, 0.22 + 0.2 * depth, 0, 0, TURN),
      );
    }
    balloon(pen, 46 + 5 * swing(0), 25 + 3 * swing(0.25), 10, ["#f2545b", "#ffe8c2"]);
    balloon(pen, 131 - 2 * swing(0.1), 23 + 2 * swing(0.6), 4.5, ["#27b3a6", "#fdf3dc"]);
  });
}

/** The lake with a camera's grain. */
export function photo(width: number): ImageData {
  const picture = lake(width, 0.1);
  picture.data.forEach((sample, at, data) => {
    if (at % 4 < 3) data[at] = sample + 5 * (scatter((at >> 2) / 7) - 0.5);
  });
  return picture;
}

/** Flat colours, text and a small photo, which cost very different numbers of bits. */
export function dashboard(width: number): ImageData {
  const inset = new OffscreenCanvas(160, 100);
  inset.getContext("2d")!.putImageData(photo(160), 0, 0);
  return draw(width, (pen) => {
    const text = (words: string, x: number, y: number, size: number, color = "#243040"): void => {
      [pen.font, pen.fillStyle] = [`${size}px sans-serif`, color];
      pen.fillText(words, x, y);
    };
    fill(pen, "#eef1f5", () => pen.rect(0, 0, WIDE, HIGH));
    fill(pen, "#243040", () => pen.rect(0, 0, WIDE, 13));
    text("Balloon flights", 6, 8.5, 5, "#fff");
    fill(pen, "#fff", () => [pen.roundRect(6, 19, 92, 75, 2), pen.roundRect(104, 19, 50, 75, 2)]);
    text("Launches each month", 11, 27, 3.6);
    [..."JFMAMJJASOND"].forEach((month, at) => {
      const height = 8 + 38 * Math.sin(((at + 0.5) / 12) * Math.PI) ** 2 + 5 * scatter(at + 1);
      fill(pen, at === 6 ? "#f2545b" : "#27b3a6", () =>
        pen.rect(11 + 7 * at, 84 - Math.round(height), 5, Math.round(height)),
      );
      text(month, 12.5 + 7 * at, 89.5, 3, "#66707e");
    });
    pen.drawImage(inset, 109, 24, 40, 25);
    ["Tonight, 19:40", "Wind 6 km/h, west", "Visibility 30 km", "Ceiling 900 m", "Two seats left"].forEach(
      (line, at) => text(line, 109, 58 + 7.5 * at, 3.6, at ? "#66707e" : undefined),
    );
  });
}
