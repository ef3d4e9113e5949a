import { shortCircuitStudyOf } from '#network';
import { abs, block, conj, ONE, scale } from '#numerics';
import type { FaultCase } from '../../method.js';
import { fitLoading, type Loading, searchedNetwork } from './loading.js';
import { shared } from './method.js';
import { type Outlook, outlookOf, type Span } from './outlook.js';
import type { FullReading } from './readings.js';
import type { Drive, Swept } from './sweep.js';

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
  readonly loading: Loading;
  private readonly before: Drive;
  private readonly change: Drive;
  private readonly atEnds = [new Map<Span, Trial>(), new Map<Span, Trial>()];

  constructor(
    readonly outlook: Outlook,
    readonly reading: FullReading,
  ) {
    const { volts, amps, monitor } = reading;
    this.loading = fitLoading(outlook, reading);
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

const endsOf = shared((_: FullReading) => new Map<Outlook, End>());

export function endOf({ network }: FaultCase, reading: FullReading, backwards = false): End {
  const outlook = outlookOf(searchedNetwork(network), reading.monitor, backwards);
  const end = endsOf(reading).get(outlook) ?? new End(outlook, reading);
  endsOf(reading).set(outlook, end);
  return end;
}
