import { expect, it } from 'vitest';
import { TYPICAL_PRIORS } from '#domain';
import { ONE, absSquared, scale, seededRandom, sub, sum } from '#numerics';
import { networkOf } from '../../../../test/support/models.js';
import { widebandCircuit } from '../../../../test/support/wideband-circuit.js';
import type { Circuit } from './circuit.js';
import { addAt } from './nodal-matrix.js';
import { drawnByParameters, voltageChange } from './sensitivity.js';

const network = networkOf(`New Circuit.c basekv=12.47 bus1=s r1=2 x1=6 r0=3 x0=8
  New LineCode.c r1=0.3 x1=0.4 r0=0.6 x0=1.2 c1=9 c0=5 units=km
  New Line.a s a c 1.5 units=km
  New Transformer.r buses=[a r] kvs=[12.47 12.47] kvas=[9000 9000] xhl=0.1
  New Line.b r b c 1 units=km
  New Load.b bus1=b kv=12.47 kw=1800 pf=0.9
  New Capacitor.k bus1=b kv=12.47 kvar=300
  New Generator.g bus1=a kv=12.47 kw=500 kva=600
  New PVSystem.pv bus1=b kv=12.47 kva=1000 pmpp=1000`);
const state = {
  taps: new Map([['r', { value: 1.04, sd: 0.02 }]]),
  outputsW: new Map([['pv', { value: 4e5, sd: 2e5 }]]),
};
const STEP = 1e-3;

it('agrees with central differences for every parameter, away from the prior mean', () => {
  const { band, parameters, circuitAt, transfer } = widebandCircuit(network, TYPICAL_PRIORS, state);
  const { all } = band;
  const random = seededRandom(1);
  const values = Float64Array.from(parameters, () => random.uniform(0.1, 0.5));
  const voltagesOf = (circuit: Circuit) => {
    const injected = circuit.injectedCurrents();
    addAt(all, injected, circuit.mesh.node({ bus: 'b', phase: 0 }), all.constant(ONE), 1);
    return circuit.matrix.solve(injected);
  };
  const circuit = circuitAt(values);
  const node = circuit.mesh.node({ bus: 'b', phase: 1 });
  const adjoint = transfer(circuit, 'b', 1);
  const drawn = drawnByParameters(circuit, voltagesOf(circuit));

  const errors = parameters.map(({ name }, index) => {
    const [low, high] = [-STEP, STEP].map((by) => voltagesOf(circuitAt(values.with(index, values[index] + by)))[node]);
    const slope = voltageChange(all, adjoint, drawn[index]);
    const differences = band.s.map((_, slot) => scale(sub(all.get(high, slot), all.get(low, slot)), 0.5 / STEP));
    const missed = sum(differences.map((difference, slot) => absSquared(sub(all.get(slope, slot), difference))));
    return { name, error: Math.sqrt(missed / sum(differences.map(absSquared))) };
  });
  expect(parameters.map(({ name }) => name)).toEqual(
    expect.arrayContaining([
      'tap of r',
      'all lengths',
      'motors at b',
      'output of pv',
      'current of pv 0',
      'angle source',
    ]),
  );
  // A line's slopes are those of a pi section.
  expect(errors.filter(({ error }) => !(error < 0.02))).toEqual([]);
});
