import { shortCircuitStudyOf } from '#network';
import { abs, block, conj, ONE, scale } from '#numerics';
import type { FaultCase } from '../../method.js';
import { fitLoading, type Loading, searchedNetwork } from './loading.js';
import { cacheBy } from './method.js';
import { type Outlook, outlookOf, type Span } from './outlook.js';
import type { FullReading } from './readings.js';
import { type Drive, Sweep, type Swept } from './sweep.js';

/** The phasors at a supposed place of the fault. */
export interface Trial {
  before: Swept;
  change: Swept;
  /** During the fault. */
  volts: block.Vector;
  amps: block.Vector;
}

/** One monitor's phasors, ready to be swept to any place that it sees. */
export class End {
  private readonly before: Drive;
  private readonly change: Drive;
  private readonly atEnds = [new Map<Span, Trial>(), new Map<Span, Trial>()];

  constructor(
    readonly outlook: Outlook,
    readonly reading: FullReading,
    readonly loading: Loading,
  ) {
    const { volts, amps, monitor } = reading;

    const modelled = outlook.hasSource ? shortCircuitStudyOf(outlook.network).healthyVolts(monitor.bus) : volts.before;
    const turn = block.dot(volts.before, block.vector(block.elements(modelled).map(conj)));
    this.before = this.loading.sweep.drive(volts.before, amps.before, abs(turn) > 0 ? scale(turn, 1 / abs(turn)) : ONE);
    this.change = this.loading.sweep.drive(volts.change, amps.change);
  }

  trial(span: Span, share: number): Trial {
    const kept = share === 0 || share === 1 ? this.atEnds[share] : undefined;
    const known = kept?.get(span);
    if (known) return known;
    const sweep = this.loading.sweep.at(span, share);
    const [before, change] = [sweep(this.before), sweep(this.change)];
    const trial = {
      before,
      change,
      volts: block.add(before.volts, change.volts),
      amps: block.add(before.amps, change.amps),
    };
    kept?.set(span, trial);
    return trial;
  }
}

const cached = cacheBy<FullReading, Outlook, End>();

export function endOf({ network }: FaultCase, reading: FullReading): End {
  const outlook = outlookOf(searchedNetwork(network), reading.monitor);
  return cached(reading, outlook, () => new End(outlook, reading, fitLoading(outlook, reading)));
}

/** A far end looks back over the same loads, and only the near end's current tells their size. */
export function farEndOf(near: End, outlook: Outlook, reading: FullReading): End {
  return cached(
    reading,
    outlook,
    () => new End(outlook, reading, { ...near.loading, sweep: new Sweep(outlook, near.loading.gain) }),
  );
}
