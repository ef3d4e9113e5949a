import {
  type Excitation,
  type ForwardZone,
  forwardZoneOf,
  type Infeed,
  infeedsOf,
  shortCircuitStudyOf,
  type Span,
  Sweep,
  type Swept,
} from '#network';
import { abs, block, conj, ONE, scale } from '#numerics';
import { stateEstimateOf } from '../../../analysis/operating-state.js';
import type { FaultCase } from '../../method.js';
import { fitLoading, type Loading, PRE_FAULT, searchedNetwork } from './loading.js';
import { cacheBy } from '../../../memoise.js';
import type { FullReading } from './readings.js';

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
    readonly infeeds: readonly Infeed[],
    /** For the change. */
    readonly sweep = zone.network.shunts.some(({ generation }) => generation)
      ? new Sweep(zone, loading.gain)
      : loading.sweep,
    private readonly infeedOn?: (span: Span) => Excitation | undefined,
  ) {
    const { volts, amps, monitor } = reading;

    const modelled = zone.hasSource ? shortCircuitStudyOf(zone.network).healthyVolts(monitor.bus) : volts.before;
    const turn = block.dot(volts.before, block.vector(block.elements(modelled).map(conj)));
    this.before = this.loading.sweep.excitation(
      volts.before,
      amps.before,
      abs(turn) > 0 ? scale(turn, 1 / abs(turn)) : ONE,
    );
    this.change = sweep.excitation(volts.change, amps.change);
  }

  /** The same end, with the currents that plant would feed into a fault on each span. */
  withInfeed(infeedOn: (span: Span) => Excitation | undefined): End {
    return new End(this.zone, this.reading, this.loading, this.infeeds, this.sweep, infeedOn);
  }

  /** A bus's voltages before a fault at a place, and their change. */
  voltsAt(bus: string, span: Span, distancePu: number, faultAmps: block.Vector): [block.Vector, block.Vector] {
    return [
      this.loading.sweep.voltsAt(bus, this.before),
      this.sweep.voltsAt(bus, this.change, [span, distancePu, faultAmps]),
    ];
  }

  phasorsAt(span: Span, distancePu: number): PhasorsAtPlace {
    const kept = distancePu === 0 || distancePu === 1 ? this.atEnds[distancePu] : undefined;
    const known = kept?.get(span);
    if (known) return known;
    const sweep = this.loading.sweep.at(span, distancePu);
    const infeed = this.infeedOn?.(span);
    const before = sweep(this.before);
    const change = (this.sweep === this.loading.sweep ? sweep : this.sweep.at(span, distancePu))(
      infeed
        ? { ...infeed, volts: this.change.volts, excessAmps: block.add(this.change.excessAmps, infeed.excessAmps) }
        : this.change,
    );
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

export function endOf(faultCase: FaultCase, reading: FullReading): End {
  const zone = forwardZoneOf(searchedNetwork(faultCase), reading.monitor);
  return cached(reading, zone, () => {
    const loading = fitLoading(zone, reading);
    const ahead = {
      ...zone.network,
      shunts: zone.network.shunts.filter(({ bus }) => bus !== reading.monitor.bus && zone.fed.has(bus)),
    };
    const infeeds = infeedsOf(ahead, stateEstimateOf(faultCase), faultCase.priors, loading.meanGain[0] ** 2);
    return new End(zone, reading, loading, infeeds);
  });
}

/** A far end looks back over the same loads, and only the near end's current tells their size. */
export function farEndOf(near: End, zone: ForwardZone, reading: FullReading): End {
  return cached(
    reading,
    zone,
    () => new End(zone, reading, { ...near.loading, sweep: new Sweep(zone, near.loading.gain, PRE_FAULT) }, []),
  );
}
