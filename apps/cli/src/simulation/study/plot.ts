import { printable } from '#formats';
import { type Network, topologyOf } from '#network';
import { bandsOf, metres, percent, summarise } from './summary.js';
import type { StudiedFault } from './studied-faults.js';

const WIDTH = 900;
const CHART = { left: 70, right: 870, top: 100, bottom: 400 };
const MAP = { top: 490, bottom: 760 };
const COLOURS = { right: '#1f6fb2', wrong: '#d9730d', failed: '#b3261e', ink: '#222', faint: '#ddd', band: '#777' };
/** The axis is logarithmic, so a perfect answer is drawn here. */
const LEAST_ERROR_M = 0.1;

const round = (value: number): string => value.toFixed(1);

function text(x: number, y: number, words: string, attributes = ''): string {
  const escaped = printable(words).replace(/[<>&]/g, (sign) => `&#${sign.charCodeAt(0)};`);
  return `<text x="${round(x)}" y="${round(y)}" ${attributes}>${escaped}</text>`;
}

function polyline(points: readonly (readonly number[])[], colour: string, attributes = ''): string {
  return `<polyline points="${points.flat().map(round).join(' ')}" fill="none" stroke="${colour}" ${attributes}/>`;
}

/** Shapes differ as well as colours, for print and for readers who cannot tell the colours apart. */
function mark(x: number, y: number, { failure, rightBranch }: Partial<StudiedFault>, radius = 3.5): string {
  const at = `M${round(x)} ${round(y)}`;
  if (failure) return `<path d="${at}m-4 -4l8 8m0 -8l-8 8" stroke="${COLOURS.failed}" stroke-width="2"/>`;
  if (rightBranch === false) return `<path d="${at}m0 -6l5.5 10h-11z" fill="${COLOURS.wrong}"/>`;
  return `<circle cx="${round(x)}" cy="${round(y)}" r="${round(radius)}" fill="${COLOURS.right}" fill-opacity="0.7"/>`;
}

function legend(y: number): string[] {
  const sample = (x: number, colour: string, attributes: string): string =>
    polyline(
      [
        [x - 14, y],
        [x + 6, y],
      ],
      colour,
      attributes,
    );
  const entries: [number, string, string][] = [
    [76, mark(76, y, {}), 'right branch'],
    [195, mark(195, y, { rightBranch: false }), 'another branch'],
    [335, mark(335, y, { failure: 'any' }), 'not placed'],
    [460, sample(460, COLOURS.ink, 'stroke-width="2"'), 'median error'],
    [600, sample(600, COLOURS.band, 'stroke-width="2" stroke-dasharray="5 3"'), 'half of the stated 95 % interval'],
  ];
  return entries.flatMap(([x, shape, words]) => [shape, text(x + 12, y + 4, words)]);
}

function chart(studied: readonly StudiedFault[]): string[] {
  const { left, right, top, bottom } = CHART;
  const bands = bandsOf(studied);
  const farthestM = bands[bands.length - 1].toM;
  const sizeOf = (errorM = 0): number => Math.log10(Math.max(Math.abs(errorM), LEAST_ERROR_M));
  const sizes = [...studied.map(({ errorM }) => errorM), ...bands.map((band) => band.medianHalfWidthM)].flatMap(
    (value) => (value === undefined ? [] : [sizeOf(value)]),
  );
  const [lowest, highest] = [Math.floor(Math.min(0, ...sizes)), Math.ceil(Math.max(1, ...sizes))];
  const x = (distanceM: number): number => left + ((right - left - 10) * distanceM) / farthestM;
  const y = (errorM: number): number => bottom - ((bottom - top) * (sizeOf(errorM) - lowest)) / (highest - lowest);

  const parts: string[] = [];
  for (let power = lowest; power <= highest; power++) {
    const level = y(10 ** power);
    parts.push(
      polyline(
        [
          [left, level],
          [right, level],
        ],
        COLOURS.faint,
      ),
      text(left - 8, level + 4, String(10 ** power), 'text-anchor="end"'),
    );
  }
  const decadeM = 10 ** Math.floor(Math.log10(farthestM / 10));
  const tickM = decadeM * ([1, 2, 5].find((factor) => farthestM / (factor * decadeM) <= 12) ?? 10);
  for (let tick = 0; tick * tickM <= farthestM; tick++) {
    const at = x(tick * tickM);
    const label = String(Number(((tick * tickM) / 1000).toPrecision(3)));
    parts.push(
      polyline(
        [
          [at, top],
          [at, bottom],
        ],
        COLOURS.faint,
      ),
      text(at, bottom + 18, label, 'text-anchor="middle"'),
    );
  }
  const curve = (key: 'medianErrorM' | 'medianHalfWidthM'): number[][] =>
    bands.flatMap(({ fromM, toM, [key]: value }) =>
      value === undefined
        ? []
        : [
            [x(fromM), y(value)],
            [x(toM), y(value)],
          ],
    );
  return [
    ...parts,
    text((left + right) / 2, bottom + 40, 'Distance from the source (km)', 'text-anchor="middle"'),
    text(-(top + bottom) / 2, 20, 'Error in distance (m)', 'text-anchor="middle" transform="rotate(-90)"'),
    polyline(curve('medianHalfWidthM'), COLOURS.band, 'stroke-width="2" stroke-dasharray="5 3"'),
    polyline(curve('medianErrorM'), COLOURS.ink, 'stroke-width="2"'),
    ...studied.map((one) => mark(x(one.distanceM), one.errorM === undefined ? top : y(one.errorM), one)),
  ];
}

/** Nothing for a model without coordinates. */
function map(network: Network, studied: readonly StudiedFault[]): string[] {
  const placed = network.buses.flatMap(({ name, position }) => (position ? [{ name, ...position }] : []));
  if (placed.length < 2) return [];
  const squeeze = network.geographic ? Math.cos((placed[0].y * Math.PI) / 180) : 1;
  const [xs, ys] = [placed.map(({ x }) => x * squeeze), placed.map(({ y }) => y)].map((values) =>
    Float64Array.from(values).sort(),
  );
  const [spanX, spanY] = [xs, ys].map((values) => values[values.length - 1] - values[0]);
  if (spanX + spanY === 0) return [];
  const zoom = Math.min((CHART.right - CHART.left) / spanX, (MAP.bottom - MAP.top) / spanY);
  const [left, bottom] = [(CHART.left + CHART.right - zoom * spanX) / 2, (MAP.top + MAP.bottom + zoom * spanY) / 2];
  const points = new Map(
    placed.map(({ name, x, y }) => [name, [left + zoom * (x * squeeze - xs[0]), bottom - zoom * (y - ys[0])]]),
  );
  const endsOf = ({ bus1, bus2 }: { bus1: string; bus2: string }): number[][] =>
    [bus1, bus2].flatMap((bus) => (points.has(bus) ? [points.get(bus) as number[]] : []));
  const { p90ErrorM = 1 } = summarise(studied);
  const marks = studied.flatMap((one) => {
    const line = topologyOf(network).line(one.line);
    const [from, to] = line ? endsOf(line) : [];
    if (!line || !to) return [];
    const [x, y] = from.map((start, axis) => start + ((to[axis] - start) * one.offsetM) / line.lengthM);
    return [mark(x, y, one, 2 + 5 * Math.sqrt(Math.min(4, Math.abs(one.errorM ?? 0) / p90ErrorM || 0)))];
  });
  const monitors = network.monitors.flatMap(({ name, bus }) => {
    const [x, y] = points.get(bus) ?? [];
    return x === undefined
      ? []
      : [
          `<rect x="${round(x - 4)}" y="${round(y - 4)}" width="8" height="8"/>`,
          text(x, y + 22, name, 'text-anchor="middle"'),
        ];
  });
  const caption = text(
    CHART.left,
    MAP.top - 22,
    'The same faults on the feeder. A larger dot is a larger error, and a square is a monitor.',
  );
  return [caption, ...network.lines.map((line) => polyline(endsOf(line), COLOURS.band)), ...marks, ...monitors];
}

export function studyPlot(title: string, network: Network, studied: readonly StudiedFault[]): string {
  const all = summarise(studied);
  const figures = `Located ${all.located} of ${all.faults}; median error ${metres(all.medianErrorM)}, 90 % within ${metres(all.p90ErrorM)}; right branch ${percent(all.rightBranchShare)}; truth inside the interval ${percent(all.withinIntervalShare)}`;
  const drawing = map(network, studied);
  const height = drawing.length > 0 ? MAP.bottom + 35 : CHART.bottom + 55;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" width="${WIDTH}" height="${height}" font-family="sans-serif" font-size="13" fill="${COLOURS.ink}">`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    text(CHART.left, 26, title, 'font-size="15" font-weight="bold"'),
    text(CHART.left, 48, figures),
    ...legend(76),
    ...chart(studied),
    ...drawing,
    '</svg>\n',
  ].join('\n');
}
