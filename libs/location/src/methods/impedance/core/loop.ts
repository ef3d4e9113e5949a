import { faultedPhases, type FaultType, involvesGround, NotObservableError, type Phase, PHASES } from '#domain';
import type { Line } from '#network';
import { block, type Complex, complex, polar, scale, sub, ZERO } from '#numerics';

/** The mix of phases in which a fault is a plain resistance: a phase, a difference of two, or the positive sequence. */
export class FaultLoop {
  readonly phases: Phase[];
  readonly weights: block.Vector;
  /** One phase to ground. */
  readonly isEarthFault: boolean;
  private readonly withoutZeroSequence: block.Vector;

  constructor(readonly type: FaultType) {
    this.phases = faultedPhases(type);
    this.isEarthFault = this.phases.length === 1;
    const weights = PHASES.map((phase) => {
      if (this.phases.length === 3) return polar(1 / 3, (2 * Math.PI * phase) / 3);
      return phase === this.phases[0] ? complex(1) : phase === this.phases[1] ? complex(-1) : ZERO;
    });
    this.weights = block.vector(weights);
    this.withoutZeroSequence = this.isEarthFault
      ? block.vector(weights.map((weight) => scale(sub(weight, complex(1 / 3)), 1.5)))
      : this.weights;
  }

  of(values: block.Vector): Complex {
    return block.dot(this.weights, values);
  }

  /** The same without the zero sequence, where a line has three phases. For the fault's own current the two agree. */
  aerial(values: block.Vector, line: Line): Complex {
    return block.dot(this.aerialWeights(line), values);
  }

  aerialWeights(line: Line): block.Vector {
    return line.phases.length === 3 ? this.withoutZeroSequence : this.weights;
  }

  canBeOn(line: Line): boolean {
    return line.kind === 'line' && this.phases.every((phase) => line.phases.includes(phase));
  }

  /** The fault's resistance as events state it. A loop between two phases counts its current twice. */
  resistanceOhm(loopOhm: number): number {
    return Math.max(0, loopOhm) * (this.phases.length === 2 && !involvesGround(this.type) ? 2 : 1);
  }
}

export function loopOf(type: FaultType | undefined): FaultLoop {
  if (type === undefined)
    throw new NotObservableError('needs to know the faulted phases, which these channels do not show');
  return new FaultLoop(type);
}

/** The sum of the three phases. */
export function residualOf(values: block.Vector): Complex {
  return complex(values[0] + values[2] + values[4], values[1] + values[3] + values[5]);
}
