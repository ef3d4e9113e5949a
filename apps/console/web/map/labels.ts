import type { Size } from '../parts/use-size.js';
import type { Point } from './geometry.js';

const MAX_LABELS = 120;

export interface Label {
  text: string;
  at: Point;
  className: string;
  fontPx: number;
  /** From the point to the nearest edge of the text. */
  gapPx: number;
}

type Box = Point & Size;

const overlap = (a: Box, b: Box): boolean =>
  Math.abs(a.x - b.x) < (a.width + b.width) / 2 && Math.abs(a.y - b.y) < (a.height + b.height) / 2;

/** Centres each label, most important first, on the first free side of its point. Those with no room are left out. */
export function placeLabels(labels: readonly Label[], obstacles: readonly Point[], size: Size): Label[] {
  const taken: Box[] = obstacles.map((point) => ({ ...point, width: 18, height: 18 }));
  const placed: Label[] = [];
  for (const label of labels) {
    if (placed.length >= MAX_LABELS) break;
    const { at, gapPx, fontPx, text } = label;
    const [width, height] = [0.62 * fontPx * text.length + 6, fontPx + 3];
    const [dx, dy] = [gapPx + width / 2, gapPx + height / 2];
    const sides = [
      [0, -dy],
      [0, dy],
      [dx, 0],
      [-dx, 0],
    ];
    const box = sides
      .map(([x, y]) => ({ x: at.x + x, y: at.y + y, width, height }))
      .filter(
        ({ x, y }) => x > width / 2 && x < size.width - width / 2 && y > height / 2 && y < size.height - height / 2,
      )
      .find((side) => !taken.some((other) => overlap(side, other)));
    if (!box) continue;
    taken.push(box);
    placed.push({ ...label, at: box });
  }
  return placed;
}
