import { type Defect, type Disturbance, type Waveform, sampleCount } from '#domain';
import { captureId } from '../capture-id.js';
import type { MonitorContext } from '../output.js';
import { listQuantities } from '../quantities.js';
import type { Baseline } from './baseline.js';
import { describeDefects, findDefects } from './defects.js';
import { peakOf } from './smooth.js';
import type { RingReader } from './ring-reader.js';

const CYCLES_BEFORE = 4;
export const CYCLES_AFTER = 12;
/** Keeps a capture within one message of a broker at its default limit of 1 MB. */
const MAX_VALUES = 200_000;
const MIN_CYCLES = 3;

export type Findings = Pick<
  Disturbance,
  'nature' | 'direction' | 'type' | 'faintType' | 'selfClearing' | 'highImpedance' | 'segments'
>;

/** Sends the revisions of one capture. Its waveform grows to a bound; its findings go on changing. */
export class CaptureWriter {
  readonly inceptionNs: bigint;
  /** The index at which the waveform is complete. */
  readonly fullAt: number;
  private readonly from: number;
  private revision = 0;
  private recorded?: { waveform: Waveform; defects: Defect[]; peakCurrentA: number; overcurrent: boolean };

  constructor(
    private readonly context: MonitorContext,
    private readonly reader: RingReader,
    private readonly baseline: Baseline,
    readonly inception: number,
    steadyFrom: number,
  ) {
    const affordable = MAX_VALUES / reader.ring.names.length / reader.samplesPerCycle;
    const before = affordable < CYCLES_BEFORE + CYCLES_AFTER ? MIN_CYCLES : CYCLES_BEFORE;
    const after = Math.max(MIN_CYCLES, Math.min(CYCLES_AFTER, affordable - before));
    this.inceptionNs = reader.ring.timeNs(inception);
    this.from = Math.max(steadyFrom, inception - reader.cycles(before));
    this.fullAt = inception + reader.cycles(after);
  }

  /**
   * Takes the samples before index `now` into the waveform. Returns whether that added any.
   * @param overcurrent They hold a fault's current, which may have saturated a CT.
   */
  record(now: number, overcurrent: boolean): boolean {
    const { reader, from, recorded } = this;
    const to = Math.min(now, this.fullAt);
    const grows = to - from > (recorded ? sampleCount(recorded.waveform) : 0);
    if (!grows && recorded?.overcurrent === overcurrent) return false;
    const waveform = grows || !recorded ? reader.ring.read(from, to) : recorded.waveform;
    const defects = findDefects(waveform, reader.samplesPerCycle, overcurrent ? this.inception - from : undefined);
    const peakCurrentA = Math.max(recorded?.peakCurrentA ?? 0, grows ? this.peakCurrentA(to) : 0);
    this.recorded = { waveform, defects, peakCurrentA, overcurrent };
    return grows;
  }

  send(now: number, overcurrent: boolean, findings: Findings): void {
    this.record(now, overcurrent);
    if (!this.recorded) return;
    const { waveform, defects, peakCurrentA } = this.recorded;
    const { origin } = this.context;
    const { inceptionNs } = this;
    const segments = findings.segments.map((segment) => ({ ...segment }));

    this.context.emit({
      kind: 'capture',
      capture: {
        ...origin,
        id: captureId(origin, 'waveform', waveform.rateHz, inceptionNs),
        revision: this.revision++,
        medium: 'waveform',
        waveform,
        disturbance: {
          ...findings,
          inceptionNs,
          frequencyHz: this.baseline.frequencyHz,
          peakCurrentA,
          segments,
          defects,
        },
        warnings: describeDefects(defects, origin.monitorId, inceptionNs),
      },
    });
  }

  /** Cycle by cycle, so that a gap costs only its own. */
  private peakCurrentA(to: number): number {
    const { reader, recorded } = this;
    let peak = 0;
    const start = recorded ? this.from + sampleCount(recorded.waveform) : this.inception;
    for (let from = start; from < to; from += reader.cycles(1)) {
      const end = Math.min(to, from + reader.cycles(1));
      const waves = reader.read(from, end) ?? reader.read(from, reader.unbrokenTo(from, end));
      if (!waves) continue;
      const currents = waves.amps ? { amps: waves.amps } : { residualAmps: waves.residualAmps };
      peak = Math.max(peak, peakOf(listQuantities(this.baseline.subtractFrom(currents, from))));
    }
    return peak;
  }
}
