import { shortCircuitStudyOf } from '#network';
import { abs, block, conj, ONE, scale } from '#numerics';
import type { FaultCase } from '../../method.js';
import { fitLoading, type Loading, searchedNetwork } from './loading.js';
import { cacheBy } from '../../../memoise.js';
import { type ForwardZone, forwardZoneOf, type Span } from './forward-zone.js';
import type { FullReading } from './readings.js';
import { type Excitation, Sweep, type Swept } from './sweep.js';

/** The phasors at a supposed place of the fault. */
export interface PhasorsAtPlace {
  before: Swept;
  change: Swept;
  /** During the fault. */
  volts: block.Vector;
  amps: block.Vector;
}

/** One monitor's phasors, ready to be swept to any place that it sees. */
export class End {
  private readonly before: Excitation;
  private readonly change: Excitation;
  private readonly atEnds = [new Map<Span, PhasorsAtPlace>(), new Map<Span, PhasorsAtPlace>()];

  constructor(
    readonly zone: ForwardZone,
    readonly reading: FullReading,
    readonly loading: Loading,
  ) {
    const { volts, amps, monitor } = reading;

    const modelled = zone.hasSource ? shortCircuitStudyOf(zone.network).healthyVolts(monitor.bus) : volts.before;
    const turn = block.dot(volts.before, block.vector(block.elements(modelled).map(conj)));
    this.before = this.loading.sweep.excitation(
      volts.before,
      amps.before,
      abs(turn) > 0 ? scale(turn, 1 / abs(turn)) : ONE,
    );
    this.change = this.loading.sweep.excitation(volts.change, amps.change);
  }

  phasorsAt(span: Span, distancePu: number): PhasorsAtPlace {
    const kept = distancePu === 0 || distancePu === 1 ? this.atEnds[distancePu] : undefined;
    const known = kept?.get(span);
    if (known) return known;
    const sweep = this.loading.sweep.at(span, distancePu);
    const [before, change] = [sweep(this.before), sweep(this.change)];
    const phasors = {
      before,
      change,
      volts: block.add(before.volts, change.volts),
      amps: block.add(before.amps, change.amps),
    };
    kept?.set(span, phasors);
    return phasors;
  }
}

const cached = cacheBy<FullReading, ForwardZone, End>();

export function endOf({ network }: FaultCase, reading: FullReading): End {
  const zone = forwardZoneOf(searchedNetwork(network), reading.monitor);
  return cached(reading, zone, () => new End(zone, reading, fitLoading(zone, reading)));
}

/** A far end looks back over the same loads, and only the near end's current tells their size. */
export function farEndOf(near: End, zone: ForwardZone, reading: FullReading): End {
  return cached(
    reading,
    zone,
    () => new End(zone, reading, { ...near.loading, sweep: new Sweep(zone, near.loading.gain) }),
  );
}
