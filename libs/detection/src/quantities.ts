import { CURRENT_CHANNELS, type ChannelName, VOLTAGE_CHANNELS } from '#domain';
import { type Complex, ZERO, abs, add, scale } from '#numerics';

/** Whatever channels a monitor has, as phase and residual quantities. A phase that is not measured is zero. */
export interface Quantities<T> {
  volts?: T[];
  amps?: T[];
  residualVolts?: T;
  residualAmps?: T;
}

export type Waves = Quantities<Float32Array>;
/** RMS phasors. */
export type Snapshot = Quantities<Complex>;

type Channels<T> = Partial<Record<ChannelName, T>>;
type WeightedSum<T> = (terms: [weight: number, value: T][]) => T;

export function mapQuantities<T, U>(quantities: Quantities<T>, convert: (value: T) => U): Quantities<U> {
  const { volts, amps, residualVolts, residualAmps } = quantities;
  return {
    volts: volts?.map((value) => convert(value)),
    amps: amps?.map((value) => convert(value)),
    residualVolts: residualVolts && convert(residualVolts),
    residualAmps: residualAmps && convert(residualAmps),
  };
}

/** In the order in which `mapQuantities` visits them. */
export function listQuantities<T>({ volts = [], amps = [], residualVolts, residualAmps }: Quantities<T>): T[] {
  return [...volts, ...amps, residualVolts, residualAmps].filter((value) => value !== undefined);
}

/** Both must be of the same monitor. */
export function combineQuantities<T>(a: Quantities<T>, b: Quantities<T>, combine: (a: T, b: T) => T): Quantities<T> {
  const others = listQuantities(b);
  let next = 0;
  return mapQuantities(a, (value) => combine(value, others[next++]));
}

export function wavesOf(channels: Channels<Float32Array>, length: number): Waves {
  return quantitiesOf(channels, (terms) => {
    const total = new Float32Array(length);
    for (const [weight, samples] of terms) addScaled(total, weight, samples);
    return total;
  });
}

export function snapshotOf(phasors: Channels<Complex>): Snapshot {
  return quantitiesOf(phasors, (terms) => terms.reduce((total, [weight, x]) => add(total, scale(x, weight)), ZERO));
}

export function largest(phasors: readonly Complex[] = []): number {
  return Math.max(0, ...phasors.map(abs));
}

function addScaled(total: Float32Array, weight: number, samples: Float32Array): void {
  for (let n = 0; n < total.length; n++) total[n] += weight * samples[n];
}

function quantitiesOf<T>(channels: Channels<T>, weigh: WeightedSum<T>): Quantities<T> {
  const { VN, IN } = channels;
  const volts = withThirdPhase(
    VOLTAGE_CHANNELS.map((name) => channels[name]),
    VN,
    weigh,
  );
  const amps = withThirdPhase(
    CURRENT_CHANNELS.map((name) => channels[name]),
    IN,
    weigh,
  );
  const filled = (phases: (T | undefined)[]): T[] | undefined =>
    phases.some(Boolean) ? phases.map((phase) => phase ?? weigh([])) : undefined;
  const residual = ([a, b, c]: (T | undefined)[]): T | undefined =>
    a && b && c && weigh([a, b, c].map((phase) => [1, phase]));
  return {
    volts: filled(volts) ?? fromLineVoltages(channels, weigh),
    amps: filled(amps),
    // An open-delta winding's ratio is often misstated, while a core-balance CT beats the sum of three.
    residualVolts: residual(volts) ?? VN,
    residualAmps: IN ?? residual(amps),
  };
}

function withThirdPhase<T>(phases: (T | undefined)[], total: T | undefined, weigh: WeightedSum<T>): (T | undefined)[] {
  const known = phases.filter((phase) => phase !== undefined);
  if (known.length !== 2 || !total) return phases;
  return phases.map((phase) => phase ?? weigh([[1, total], ...known.map((other): [number, T] => [-1, other])]));
}

/** VA = (VAB - VCA + VN) / 3, and so on round the phases. */
function fromLineVoltages<T>({ VAB, VBC, VCA, VN }: Channels<T>, weigh: WeightedSum<T>): T[] | undefined {
  if (!(VAB ?? VBC)) return undefined;
  const lines = withThirdPhase([VAB, VBC, VCA], weigh([]), weigh).filter((line) => line !== undefined);
  if (lines.length < 3) return undefined;
  return lines.map((line, phase) =>
    weigh([
      [1 / 3, line],
      [-1 / 3, lines[(phase + 2) % 3]],
      [1 / 3, VN ?? weigh([])],
    ]),
  );
}
