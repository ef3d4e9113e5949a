// All that lies beyond the fault is one load, measured before it: Zload + (1 - m) Z = Vbefore / Ibefore at the place.
// With the source's impedance measured too, Zs + m Z = -dV / dI, the fault current is
//
//   If = dI (Zs + Z + Zload) / (Zload + (1 - m) Z) = dI - dV Ibefore / Vbefore
//
// and Im(V conj(If)) = 0 is Novosel's quadratic in m. Of its two roots, only one lies on a line with Rf >= 0.
import { div, mul, sub } from '#numerics';
import { defineMethod } from '../method.js';
import { locatePolarised } from './core/one-ended.js';

export const novosel = defineMethod('novosel', (faultCase) =>
  locatePolarised(faultCase, ({ before, change }, loop, { section: { line } }) => {
    const loadSiemens = div(loop.aerial(before.amps, line), loop.aerial(before.volts, line));
    return sub(loop.aerial(change.amps, line), mul(loop.aerial(change.volts, line), loadSiemens));
  }),
);
