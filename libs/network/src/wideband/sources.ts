// A source inside a zone is an admittance Y behind a force E (1 + a + jb). The force acts before the fault alone, as
// the transient is a change. E is the model's, turned and scaled as the first port's voltage is from the model's.
import type { ModelPriors } from '#domain';
import { type Complex, ZERO, complex, invertComplex, mul, polar, sub } from '#numerics';
import { sourceImpedance } from '../elements.js';
import type { Network } from '../network.js';
import type { Band } from './band.js';
import { type Branch, type Terminal, branchesOf, overBand } from './branches.js';
import type { Parameters, Term } from './parameters.js';
import type { Spectrum } from './spectra.js';

export interface SourceBranch extends Branch {
  /** Y E with the terms of a, and j Y E with those of b. */
  drives: { current: Spectrum; base: number; terms: Term[] }[];
}

/** No model says what flowed just before a fault, not even an exact one. */
const FORCE_DOUBT = { inPhase: 0.05, quadrature: 0.15 };

/** `asMeasured` takes the model's RMS phasors to the peak phasors of the band. */
export function sourceBranches(
  { sources, frequencyHz }: Network,
  band: Band,
  { priors, parameters, asMeasured }: { priors: ModelPriors; parameters: Parameters; asMeasured: Complex },
): SourceBranch[] {
  const slot = band.steady.from;
  return sources.flatMap((source) => {
    const terminals = source.phases.map((phase) => ({ bus: source.bus, phase }));
    const coupled = overBand(source, band, (s) => ({
      terminals,
      matrix: invertComplex(sourceImpedance(source, s, frequencyHz)),
    }));
    const forceAt = ({ phase }: Terminal): Complex =>
      mul(asMeasured, polar(source.volts, source.angleRad - (2 * Math.PI * source.phases.indexOf(phase)) / 3));
    const inPhase = parameters.term(`force ${source.name}`, FORCE_DOUBT.inPhase);
    const quadrature = parameters.term(`angle ${source.name}`, FORCE_DOUBT.quadrature);
    return branchesOf(band, coupled, parameters.term(`source ${source.name}`, priors.sourceImpedance)).map((branch) => {
      const { from, to, admittance } = branch;
      const amperes = mul(sub(forceAt(from), to ? forceAt(to) : ZERO), band.all.get(admittance, slot));
      const standing = (phasor: Complex): Spectrum => band.all.of((at) => (at === slot ? phasor : ZERO));
      const drives = [
        { current: standing(amperes), base: 1, terms: inPhase },
        { current: standing(mul(amperes, complex(0, 1))), base: 0, terms: quadrature },
      ];
      return { ...branch, drives };
    });
  });
}
