import { type FaultType, type Segment, faultedPhases } from '#domain';
import { isThreePhase } from '../classify/change.js';
import { LONGEST_STRIKE_CYCLES } from '../classify/fault-sequence.js';
import type { Findings } from '../incident/capture-writer.js';
import type { Measurements } from '../incident/measurements.js';
import { peakOf } from '../incident/smooth.js';
import { largest } from '../quantities.js';
import { OPENING_CYCLES, type Opening, readOpening } from './opening.js';
import { findRestrikes, freeFrom } from './strikes.js';

const READ_EVERY_CYCLES = 2;
/** A strike that has not gone out by then is left to the phasors. The ring holds twice as much. */
const JUDGED_CYCLES = 12;
/** A fault that goes on striking for this long has not cleared itself. */
const LONGEST_CYCLES = 100;
/** Of the peak phase voltage. Below it the neutral is at rest, and a further strike can be located on its own. */
const AT_REST = 0.05;
/** Stands in for a strike's length where the monitor does not carry its current. */
const USUAL_STRIKE_CYCLES = 0.1;

/**
 * Follows a fault that shifted the neutral through its strikes. Phasors cannot show when it went out, since the neutral
 * swings on or keeps its charge.
 */
export class EarthFaultCourse {
  /** The neutral has not come to rest since the last strike. */
  mayRestrike = false;
  private opening?: Opening;
  private strikes = 1;
  private secondStrike?: number;
  private lastStrike: number;
  /** For how many samples the last strike burnt, or 0 if only briefly. Undefined while it burns. */
  private burnt?: number;
  private readTo = -Infinity;
  private told?: { gist: string; strikes: number };

  constructor(
    private readonly measurements: Pick<Measurements, 'reader' | 'baseline'>,
    private readonly inception: number,
  ) {
    this.lastStrike = inception;
  }

  get awaitsRestrike(): boolean {
    return this.mayRestrike && this.burnt !== undefined;
  }

  /** Corrects what the phasors found before sample index `now`, and says whether that calls for a new revision. */
  correct(found: Findings, now: number, isLast: boolean): { findings: Findings; isNews: boolean } {
    if (now >= this.readTo + (isLast ? 1 : this.cycles(READ_EVERY_CYCLES))) this.read(now, found.type);
    const { opening, strikes, told } = this;
    const { type = found.type, direction = found.direction } = opening ?? {};
    const findings: Findings = {
      ...found,
      type,
      direction,
      ...this.stagesOf(found, type, now),
      earthFault: { criteria: [], ...opening?.reading, strikes },
    };
    // Each revision is located anew, so further restrikes wait for the last one.
    const gist = [type, direction, findings.selfClearing, findings.segments.length, strikes > 1].join();
    const isNews = gist !== told?.gist || (isLast && strikes !== told.strikes);
    if (isNews) this.told = { gist, strikes };
    return { findings, isNews };
  }

  private stagesOf(
    found: Findings,
    type: FaultType | undefined,
    now: number,
  ): Pick<Findings, 'segments' | 'selfClearing'> {
    const { reader } = this.measurements;
    const { burnt, lastStrike } = this;
    const [first, ...later] = found.segments;
    const isLong = lastStrike - this.inception > this.cycles(LONGEST_CYCLES);
    const shiftOutlasts = later.length === 0 && now - lastStrike > this.cycles(LONGEST_CYCLES);
    // A trip, or a fault that spreads to other phases, shows in the phasors.
    const hasOtherStages = later.some(
      (stage) => stage.state !== 'healthy' && (stage.state !== 'fault' || stage.type !== first.type),
    );
    if (hasOtherStages || shiftOutlasts || (burnt === undefined && this.strikes === 1))
      return { segments: [{ ...first, type }, ...later], selfClearing: found.selfClearing && !hasOtherStages };
    if (burnt === undefined && later.length > 0 && !this.mayRestrike)
      return { segments: found.segments, selfClearing: false };
    const fault: Segment = { state: 'fault', startNs: first.startNs, type };
    if (burnt === undefined || (isLong && this.mayRestrike)) return { segments: [fault], selfClearing: false };
    // A restrike is taken to burn for as long as the first strike did.
    const chargingS = this.opening?.reading.chargingS;
    const brief = chargingS === undefined ? this.cycles(USUAL_STRIKE_CYCLES) : chargingS * reader.ring.rateHz;
    const endNs = reader.timeNs(lastStrike + Math.round(Math.max(burnt, brief)));
    // Where a resistor brings the neutral straight back, the phasors time the end of a longer fault more closely.
    const endsAlike = first.endNs !== undefined && first.endNs < reader.timeNs(lastStrike + burnt + this.cycles(2));
    if (burnt > 0 && endsAlike) return { segments: found.segments, selfClearing: found.selfClearing };
    return {
      segments: [
        { ...fault, endNs },
        { state: 'healthy', startNs: endNs },
      ],
      selfClearing: !isLong && burnt < this.cycles(LONGEST_STRIKE_CYCLES),
    };
  }

  private read(now: number, foundType?: FaultType): void {
    const { reader, baseline } = this.measurements;
    const { samplesPerCycle, length } = baseline.estimator;
    const from = Math.max(this.lastStrike, now - this.cycles(JUDGED_CYCLES));
    const isOpening = this.readTo < this.inception + this.cycles(OPENING_CYCLES + READ_EVERY_CYCLES);
    this.readTo = now;
    const waves = reader.read(from, now);
    const shift = baseline.subtractFrom({ residualVolts: waves?.residualVolts }, from).residualVolts?.map((v) => v / 3);
    if (!shift) return;

    const { volts } = baseline.phasorsAt(from);
    const hasPhases = isThreePhase(volts);
    const type = this.opening?.type ?? foundType;
    const peakVolts = hasPhases ? Math.SQRT2 * largest(volts) : peakOf([shift]);
    const phaseVolts = hasPhases && type ? waves?.volts?.[faultedPhases(type)[0]] : undefined;
    for (const restrike of findRestrikes(shift, phaseVolts, peakVolts, samplesPerCycle)) {
      this.lastStrike = from + restrike;
      this.secondStrike ??= this.lastStrike;
      this.strikes++;
    }
    if (this.lastStrike >= from) {
      const free = freeFrom(shift.subarray(this.lastStrike - from), samplesPerCycle);
      // A strike that is too recent to judge is taken to go out only if the one before it was seen to.
      if (free !== 'too short') this.burnt = free;
      else if (this.burnt !== undefined) this.burnt = 0;
    }
    const isDisplaced = peakOf([shift.subarray(-length)]) > AT_REST * peakVolts;
    this.mayRestrike = isDisplaced && now - this.lastStrike < this.cycles(LONGEST_CYCLES);
    const outBy = this.secondStrike ?? (this.burnt === undefined ? undefined : now);
    if (isOpening) this.opening = readOpening(this.measurements, this.inception, now, outBy) ?? this.opening;
  }

  private cycles(count: number): number {
    return this.measurements.reader.cycles(count);
  }
}
