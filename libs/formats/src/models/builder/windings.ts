import { type Phase, PHASES } from '#domain';
import type { TapChanger, Transformer, Winding } from '#network';
import { type Complex, complex, sub } from '#numerics';

export type Coil = Winding['coils'][number];

/** One winding of a transformer, as a nameplate gives it. */
export interface WindingRating {
  bus: string;
  /** Between phases for a three-phase unit. Across the coil when `coil` is given. */
  ratedVolts: number;
  /** The coil of a one-phase unit. */
  coil?: Coil;
  delta?: boolean;
  /** Solid by default. */
  neutral?: Winding['neutral'];
  /** How many steps of 30 degrees it lags the first winding. */
  clock?: number;
  tap?: number;
}

export interface TransformerRating {
  name: string;
  /** Of all limbs together. */
  ratedVa: number;
  windings: WindingRating[];
  /** Short-circuit impedances: 1-2, and with a third winding also 1-3 and 2-3. */
  impedancePu: Complex[];
  /** Where it differs from the first of those. */
  zeroImpedancePu?: Complex;
  noLoadLossPu?: number;
  magnetisingPu?: number;
  tapChanger?: TapChanger;
}

export const MIN_LEAKAGE_PU = 1e-8;
/** Between the 4 and 6 % that IEC 60076-5 gives for distribution transformers. */
export const USUAL_IMPEDANCE_PU = complex(0.01, 0.05);

/** Every way to wire the coil of the first limb, by its voltage's lead on phase A in steps of 30 degrees. */
const FIRST_COILS: Coil[] = [
  { from: 0, to: 'neutral' },
  { from: 0, to: 1 },
  { from: 'neutral', to: 1 },
  { from: 2, to: 1 },
  { from: 2, to: 'neutral' },
  { from: 2, to: 0 },
  { from: 'neutral', to: 0 },
  { from: 1, to: 0 },
  { from: 1, to: 'neutral' },
  { from: 1, to: 2 },
  { from: 'neutral', to: 2 },
  { from: 0, to: 2 },
];

export function earthedThrough(resistanceOhm = 0, reactanceOhm = 0): Winding['neutral'] {
  return resistanceOhm === 0 && reactanceOhm === 0 ? 'solid' : { resistanceOhm, reactanceOhm };
}

/** The windings of a vector group such as Dyn11 or YNyn0d5. A zigzag blocks the zero sequence as a delta-star does. */
export function readVectorGroup(group: string): Pick<WindingRating, 'delta' | 'neutral' | 'clock'>[] | undefined {
  if (!/^(?:[dyz]n?\d{0,2}){2,3}$/i.test(group)) return undefined;
  const hasZigzag = /z/i.test(group);
  return [...group.toLowerCase().matchAll(/([dyz])(n?)(\d*)/g)].map(([, kind, earthed, clock]) => ({
    delta: kind === 'd' || (hasZigzag && kind === 'y' && !earthed),
    neutral: earthed ? 'solid' : 'isolated',
    clock: clock ? Number(clock) : undefined,
  }));
}

export function transformerOf(rating: TransformerRating): Transformer {
  const { name, ratedVa, windings, impedancePu, tapChanger } = rating;
  const [r12, r13 = r12, r23 = r12] = impedancePu.map(({ re }) => re);
  const resistancesPu = [r12 + r13 - r23, r12 + r23 - r13, r13 + r23 - r12].map((twice) => twice / 2);
  const clocks = windings.map((winding) => clockOf(winding, windings[0]));
  // A star keeps its plain wiring, and the other windings are turned against it.
  const star = windings.findIndex(({ delta }) => !delta);
  const firstLead = star < 0 ? 1 : -clocks[star];
  return {
    name,
    limbVa: ratedVa / (windings[0].coil ? 1 : 3),
    windings: windings.map((winding, index) => ({
      bus: winding.bus,
      coils: winding.coil ? [winding.coil] : threeCoils(FIRST_COILS[(firstLead + clocks[index] + 12) % 12]),
      coilVolts: winding.ratedVolts / (winding.coil || winding.delta ? 1 : Math.sqrt(3)),
      tap: winding.tap ?? 1,
      resistancePu: resistancesPu[index],
      neutral: winding.delta ? 'isolated' : neutralOf(winding, rating),
    })),
    leakagePu: impedancePu.map(({ im }) => Math.max(im, MIN_LEAKAGE_PU)),
    noLoadLossPu: rating.noLoadLossPu ?? 0,
    magnetisingPu: rating.magnetisingPu ?? 0,
    ...(tapChanger && { tapChanger }),
  };
}

/** Between a star and a delta the shift is odd. Where none that is possible is given, the low side lags, as in ANSI. */
function clockOf(winding: WindingRating, first: WindingRating): number {
  if (winding === first) return 0;
  const parity = Number(Boolean(winding.delta) !== Boolean(first.delta));
  const clock = ((Math.round(winding.clock ?? 0) % 12) + 12) % 12;
  if (clock % 2 === parity) return clock;
  return parity === 0 ? 0 : winding.ratedVolts <= first.ratedVolts ? 1 : 11;
}

function threeCoils({ from, to }: Coil): Coil[] {
  const turned = (end: Phase | 'neutral', limb: number): Phase | 'neutral' =>
    end === 'neutral' ? end : PHASES[(end + limb) % 3];
  return PHASES.map((limb) => ({ from: turned(from, limb), to: turned(to, limb) }));
}

/** Against a delta, a zero-sequence impedance that differs by dZ is the same as dZ/3 in the star point's earthing. */
function neutralOf({ neutral = 'solid', ratedVolts }: WindingRating, rating: TransformerRating): Winding['neutral'] {
  const { windings, zeroImpedancePu, impedancePu, ratedVa } = rating;
  if (neutral === 'isolated' || !zeroImpedancePu || windings.length > 2 || !windings.some(({ delta }) => delta))
    return neutral;
  const own = neutral === 'solid' ? complex(0) : complex(neutral.resistanceOhm, neutral.reactanceOhm);
  const { re, im } = sub(zeroImpedancePu, impedancePu[0]);
  const ohmPerPu = ratedVolts ** 2 / ratedVa / 3;
  return earthedThrough(Math.max(0, own.re + re * ohmPerPu), own.im + im * ohmPerPu);
}

/** An impedance from its size and its real part. */
export function withResistance(magnitude: number, resistance: number): Complex {
  return complex(resistance, Math.sqrt(Math.max(0, magnitude ** 2 - resistance ** 2)));
}
