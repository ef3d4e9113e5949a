import type { Conductor } from '../../conductors.js';
import { outerRadiusM } from './conductors.js';

/** Across and above the ground, in metres: phases A, B and C, and then the neutral. */
export type Construction = [xM: number, heightM: number][];

/** The crossarm is spacing 500 of the IEEE test feeders. The others are usual dimensions for 10 to 25 kV. */
const OVERHEAD: [RegExp, Construction][] = [
  [
    /^(?:cross ?arm|8 ?ft)/,
    [
      [-1.2192, 8.5344],
      [-0.4572, 8.5344],
      [0.9144, 8.5344],
      [0, 7.3152],
    ],
  ],
  [
    /^(?:horizontal|flat)/,
    [
      [-1, 9],
      [0, 9],
      [1, 9],
      [0, 7.8],
    ],
  ],
  [
    /^(?:triang|delta|armless)/,
    [
      [-0.6, 9],
      [0, 9.9],
      [0.6, 9],
      [0, 7.8],
    ],
  ],
  [
    /^vertical/,
    [
      [0.3, 11],
      [0.3, 10],
      [0.3, 9],
      [0, 7.8],
    ],
  ],
  [
    /^(?:spacer|compact)/,
    [
      [-0.15, 9],
      [0, 8.75],
      [0.15, 9],
      [0, 9.25],
    ],
  ],
];
/** Spacing 510 of the IEEE test feeders: one phase on the pole's top. */
export const ONE_PHASE: Construction = [
  [0, 8.8392],
  [0, 8.8392],
  [0, 8.8392],
  [0.1524, 7.3152],
];
const DEPTH_M = 1;
/** Spacing 515 of the IEEE test feeders. */
const FLAT_CABLES_M = 0.1524;

export function constructionNamed(name: string, conductor: Conductor): Construction | undefined {
  const text = name.toLowerCase();
  if (!conductor.screen) return OVERHEAD.find(([pattern]) => pattern.test(text))?.[1];
  const acrossM = 2 * outerRadiusM(conductor);
  const neutral: Construction[number] = [0, -DEPTH_M - 2 * FLAT_CABLES_M];
  if (/^(?:trefoil|triplex|three.?core)/.test(text))
    return [[-acrossM / 2, -DEPTH_M], [0, -DEPTH_M + (acrossM * Math.sqrt(3)) / 2], [acrossM / 2, -DEPTH_M], neutral];
  const apartM = Math.max(FLAT_CABLES_M, acrossM);
  return /^(?:flat|duct)/.test(text) ? [[-apartM, -DEPTH_M], [0, -DEPTH_M], [apartM, -DEPTH_M], neutral] : undefined;
}
