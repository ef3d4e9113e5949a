// Along one section, minimises over the place m, the fault's resistance R and the model's errors e:
//
//   chi^2 = |(Z - Zmodel(m, R)) / noise - S e|^2 + |e|^2
//
// Each column of S is what one standard deviation of a model error does to the weighted response.
import type { FaultType } from '#domain';
import type { Section } from '#network';
import { type Complex, clamp, dot, leastSquares } from '#numerics';
import type { ModelResponse, TrialFault } from './model-response.js';
import type { PulseResponse } from './response.js';

export interface FittedFault extends TrialFault {
  misfit: number;
  /** One standard deviation of the place. */
  sigmaM: number;
}

/** Bounds on the search. A fit of two nearly linear unknowns settles well within them. */
const MOST_STEPS = 12;
const MOST_HALVINGS = 4;
/** A fall in chi-squared of this size is a move of a tenth of a standard deviation. */
const SETTLED_MISFIT = 0.01;
const DIFFERENCE_STEP = 1e-4;

export class FaultFit {
  readonly measured: number[];

  constructor(
    private readonly response: PulseResponse,
    private readonly modelResponse: ModelResponse,
    private readonly errors: readonly number[][] = [],
  ) {
    this.measured = this.weigh((row, bin) => response.transfers[row].ohms[bin]);
  }

  /** A model's answer in the order and the units of `measured`. */
  weighted(ohms: Complex[][]): number[] {
    return this.weigh((row, bin) => ohms[bin][this.response.transfers[row].phase]);
  }

  along(section: Section, type: FaultType, resistanceOhm: number): FittedFault {
    let fault: TrialFault = { section, type, share: 0.5, resistanceOhm };
    let residual = this.residual(fault);
    let sigmaM = Infinity;
    for (let step = 0; step < MOST_STEPS; step++) {
      const slope = (nudged: Partial<TrialFault>): number[] =>
        this.residual({ ...fault, ...nudged }).map((value, at) => (residual[at] - value) / DIFFERENCE_STEP);
      const byDistance = slope({ share: fault.share + DIFFERENCE_STEP });
      const byOhm = slope({ resistanceOhm: fault.resistanceOhm + DIFFERENCE_STEP });
      sigmaM = section.lengthM / Math.sqrt(leastSquares([byOhm], byDistance)?.residualSquares ?? 0);
      const next = this.descend(fault, boundedStep(fault, byDistance, byOhm, residual), dot(residual, residual));
      if (!next) break;
      const gain = dot(residual, residual) - dot(next.residual, next.residual);
      ({ fault, residual } = next);
      if (gain < SETTLED_MISFIT) break;
    }
    return { ...fault, misfit: dot(residual, residual), sigmaM };
  }

  private descend(
    from: TrialFault,
    [byDistance, byOhm]: [number, number],
    misfit: number,
  ): { fault: TrialFault; residual: number[] } | undefined {
    for (let halvings = 0; halvings <= MOST_HALVINGS; halvings++) {
      const size = 2 ** -halvings;
      const fault = {
        ...from,
        share: from.share + size * byDistance,
        resistanceOhm: from.resistanceOhm + size * byOhm,
      };
      const residual = this.residual(fault);
      if (dot(residual, residual) < misfit) return { fault, residual };
    }
    return undefined;
  }

  /** What the model's errors cannot explain, followed by those errors. */
  private residual(fault: TrialFault): number[] {
    const modelled = this.weighted(this.modelResponse.faulted(fault));
    const left = [...this.measured.map((value, at) => value - modelled[at]), ...this.errors.map(() => 0)];
    const columns = this.errors.map((own) => [...own, ...this.errors.map((other) => Number(own === other))]);
    const sizes = leastSquares(columns, left)?.coefficients ?? [];
    return left.map((value, at) => columns.reduce((rest, column, k) => rest - sizes[k] * column[at], value));
  }

  private weigh(ohmsAt: (row: number, bin: number) => Complex): number[] {
    return this.response.transfers.flatMap(({ noiseOhm }, row) =>
      noiseOhm.flatMap((noise, bin) => [ohmsAt(row, bin).re / noise, ohmsAt(row, bin).im / noise]),
    );
  }
}

/** The Gauss-Newton step that keeps the place on the section and the resistance positive. */
function boundedStep(fault: TrialFault, byDistance: number[], byOhm: number[], residual: number[]): [number, number] {
  const alone = (slope: number[], other: number[], otherStep: number): number =>
    (dot(slope, residual) - otherStep * dot(slope, other)) / dot(slope, slope) || 0;
  const onSection = (step: number): number => clamp(step, -fault.share, 1 - fault.share);
  const distanceStep = onSection(leastSquares([byDistance, byOhm], residual)?.coefficients[0] ?? 0);
  const ohmStep = alone(byOhm, byDistance, distanceStep);
  if (ohmStep >= -fault.resistanceOhm) return [distanceStep, ohmStep];
  return [onSection(alone(byDistance, byOhm, -fault.resistanceOhm)), -fault.resistanceOhm];
}
