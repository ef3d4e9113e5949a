// A source is an admittance Y behind an EMF E (1 + a + jb), or the current Y E (1 + a + jb) beside Y.
// The EMF acts only in the pre-fault state, since the transient is a change from that state.
import { type Complex, ZERO, complex, invertComplex, mul, sub } from '#numerics';
import { sourceEmfs, sourceImpedance } from '../elements.js';
import type { Terminal } from '../transformer.js';
import { type Elements, branchesOf, overBand } from './branches.js';
import type { ModelContext } from './circuit-model.js';
import type { Spectrum } from './spectra.js';

/** Of a and b. Assumed: a supply stays within 10 % of its setting, and within 17 degrees of the others. */
const EMF_SIGMA = { inPhase: 0.05, quadrature: 0.15 };

/** `emfScale` takes the model's RMS phasors to the peak phasors of the band. */
export function sourceElements({ network, band, priors, parameters }: ModelContext, emfScale: Complex): Elements[] {
  const slot = band.steady.from;
  const preFault = (phasor: Complex): Spectrum => band.all.of((at) => (at === slot ? phasor : ZERO));
  return network.sources.map((source) => {
    const terminals = source.phases.map((phase) => ({ bus: source.bus, phase }));
    const bySlot = overBand(source, band, (s) => ({
      terminals,
      matrix: invertComplex(sourceImpedance(source, s, network.frequencyHz)),
    }));
    const emfAt = ({ phase }: Terminal): Complex => mul(emfScale, sourceEmfs(source)[source.phases.indexOf(phase)]);
    // Even an exact model does not say what flowed just before the fault, so these two are always fitted.
    const inPhase = { base: 1, terms: parameters.term(`emf ${source.name}`, EMF_SIGMA.inPhase) };
    const quadrature = { base: 0, terms: parameters.term(`angle ${source.name}`, EMF_SIGMA.quadrature) };
    const strength = { base: 1, terms: parameters.term(`source ${source.name}`, priors.sourceImpedance) };
    const branches = branchesOf(band, bySlot, [strength]);
    const injections = branches.flatMap(({ from, to, admittance }) => {
      const amperes = mul(sub(emfAt(from), to ? emfAt(to) : ZERO), band.all.get(admittance, slot));
      return [
        { from, to, current: preFault(amperes), factors: [strength, inPhase] },
        { from, to, current: preFault(mul(amperes, complex(0, 1))), factors: [strength, quadrature] },
      ];
    });
    return { branches, injections };
  });
}
