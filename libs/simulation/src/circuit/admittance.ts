import { add, type Complex, complex, div, invertComplex, ONE, scale, ZERO } from '#numerics';
import type { Capacitor, Circuit, Coil, EarthStage } from './circuit.js';
import { mapMatrix } from '../map-matrix.js';
import type { NodalMatrix } from './nodal-matrix.js';

// At s = j w these are phasor admittances. At the real s = 2 / step they are the companion conductances.

export function earthImpedance(stages: readonly EarthStage[], s: Complex): Complex {
  return stages.reduce(
    (total, { inductanceH, poleRadS }) => add(total, div(scale(s, inductanceH * poleRadS), add(s, complex(poleRadS)))),
    ZERO,
  );
}

export function coilAdmittance({ resistanceOhm, inductanceH, earth }: Coil, s: Complex): Complex[][] {
  const { re, im } = earthImpedance(earth, s);
  return invertComplex(
    mapMatrix(inductanceH, (henry, row, column) =>
      complex(resistanceOhm[row][column] + s.re * henry + re, s.im * henry + im),
    ),
  );
}

export function capacitorAdmittance({ capacitanceF, seriesOhm }: Capacitor, s: Complex): Complex {
  const bare = scale(s, capacitanceF);
  return div(bare, add(ONE, scale(bare, seriesOhm)));
}

/** Fills the matrix with all that never changes: everything but contacts and generators. */
export function stampFixed(matrix: NodalMatrix, circuit: Circuit, s: Complex): void {
  matrix.clear();
  for (const coil of circuit.coils) matrix.addBranches(coil.from, coil.to, coilAdmittance(coil, s));
  for (const each of circuit.capacitors) matrix.addBranch(each.from, each.to, capacitorAdmittance(each, s));
  for (const span of circuit.spans) {
    span.admittanceS(s).forEach((values, row) => {
      values.forEach(({ re, im }, column) => matrix.add(span.nodes[row], span.nodes[column], re, im));
    });
  }
}

export function stampContacts(matrix: NodalMatrix, circuit: Circuit): void {
  for (const { from, to, ohm, closed } of circuit.contacts) if (closed) matrix.addBranch(from, to, complex(1 / ohm));
}
