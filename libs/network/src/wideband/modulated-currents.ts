// A current near power frequency that a machine or an inverter adds after the fault, and that no linear, reciprocal
// element can stand for. It is a sum of steps with unknown complex heights c_k, each rising from its own time t_k:
//
//   i(t) = sum over k of Re[c_k (1 - exp(-(t - t_k)/tau)) exp(j n_k w t - j 2 pi p/3)]   in phase p, for t > t_k.
import { PHASES } from '#domain';
import { type Complex, ONE, add, complex, conj, div, mul, scale, sub } from '#numerics';
import { type Injection, endsOf } from './branches.js';
import type { ModelContext } from './circuit-model.js';
import type { RatedLeg } from './machines.js';
import type { Spectrum } from './spectra.js';

export interface CurrentStep {
  /** After the inception. */
  atCycles: number;
  riseCycles: number;
  /** n: 1 for the positive sequence, -1 for the negative, and 0 for an offset. */
  order: number;
  /** Of each part of c_k, in units of the rated current. */
  sigma: number;
}

export interface CurrentShape {
  /** For a peak of one ampere. */
  byPhase: Spectrum[];
  sigma: number;
}

/** Two shapes for each step within the window: those of the real and the imaginary part of c_k. */
export function currentShapes({ band, network, window }: ModelContext, steps: readonly CurrentStep[]): CurrentShape[] {
  const { transient } = band;
  const { frequencyHz } = network;
  return steps.flatMap(({ atCycles, riseCycles, order, sigma }) => {
    const jOmega = complex(0, 2 * Math.PI * frequencyHz * order);
    const atS = window.fromS + atCycles / frequencyHz;
    if (atS >= window.toS) return [];
    const rising = (s: Complex): Complex => sub(div(ONE, s), div(ONE, add(s, complex(frequencyHz / riseCycles))));
    const modulated = (c: Complex, s: Complex): Complex =>
      scale(add(mul(c, rising(sub(s, jOmega))), mul(conj(c), rising(add(s, jOmega)))), 0.5);
    const pulse = band.pulse(atS);
    const [cosine, sine] = [ONE, complex(0, -1)].map((c) =>
      transient.product(
        pulse,
        transient.of((slot) => modulated(c, band.s[slot])),
      ),
    );
    const wave = (lagRad: number): Spectrum =>
      transient.addScaled(transient.addScaled(transient.zero(), cosine, Math.cos(lagRad)), sine, Math.sin(lagRad));
    return [0, Math.PI / 2].map((lagRad) => ({
      byPhase: PHASES.map((phase) => wave(lagRad + (2 * Math.PI * phase) / 3)),
      sigma,
    }));
  });
}

/** Drives the shapes through some legs at a bus. Plant of one `group` shares the unknown heights. */
export function modulatedInjections(
  { parameters }: ModelContext,
  shapes: readonly CurrentShape[],
  { group, bus, legs }: { group: string; bus: string; legs: readonly RatedLeg[] },
): Injection[] {
  const scaleGroup = `current of ${group}`;
  return legs.flatMap((leg) =>
    shapes.map(({ byPhase, sigma }, index) => ({
      ...endsOf(bus, leg),
      current: byPhase[leg.from],
      factors: [{ base: 0, terms: parameters.term(`${scaleGroup} ${index}`, sigma, leg.peakA, { scaleGroup }) }],
    })),
  );
}
