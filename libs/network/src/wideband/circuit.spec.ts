import { describe, expect, it } from 'vitest';
import { EXACT_PRIORS } from '#domain';
import { type Complex, ONE, abs, add, arg, complex, div, exp, mul, scale, sqrt, sub } from '#numerics';
import { networkOf } from '../../../../test/support/models.js';
import { widebandCircuit } from '../../../../test/support/wideband-circuit.js';
import { type Network, solveSteadyState, withOperatingState } from '../index.js';
import type { CircuitState } from './states.js';

const OMEGA = 2 * Math.PI * 60;
const relativeError = (found: Complex, expected: Complex) => abs(sub(found, expected)) / abs(expected);

/** A model needs a line. This one is too short to matter. */
const stub = (bus: string, phases: number) =>
  `New Line.stub phases=${phases} bus1=${bus} bus2=${bus.replace(/^\w+/, 'end')} length=1 units=m r1=0.001 x1=0.001 r0=0.001 x0=0.001 c1=0 c0=0`;

/** The impedance into phase A of a bus, in each slot of the transient. */
function drivingPoint(network: Network, bus: string, state?: CircuitState, priors = EXACT_PRIORS) {
  const { band, circuitAt, transfer } = widebandCircuit(network, priors, state);
  const circuit = circuitAt();
  const volts = transfer(circuit, bus, 0)[circuit.mesh.node({ bus, phase: 0 })];
  return band.s.slice(0, band.transient.to).map((s, slot) => ({ s, ohm: band.all.get(volts, slot) }));
}

describe('against closed forms', () => {
  it('gives a long line the impedance of the telegraph equations', () => {
    const read = networkOf(`New Circuit.c phases=1 basekv=10 bus1=s.1 r1=300 x1=0.001
      New Line.l phases=1 bus1=s.1 bus2=e.1 length=60 units=km rmatrix=[0.4] xmatrix=[0.5] cmatrix=[9]`);
    const network = { ...read, lines: read.lines.map((line) => ({ ...line, earthReturnH: 0 })) };
    for (const { s, ohm } of drivingPoint(network, 'e')) {
      const [z, y] = [add(complex(24), scale(s, 30 / OMEGA)), scale(s, 540e-9)];
      const [surge, decay] = [sqrt(div(z, y)), exp(scale(sqrt(mul(z, y)), -2))];
      const echo = mul(decay, div(sub(complex(300), surge), add(complex(300), surge)));
      expect(relativeError(ohm, mul(surge, div(add(ONE, echo), sub(ONE, echo))))).toBeLessThan(0.01);
    }
  });

  it('scales what lies behind a regulator by the square of its tap', () => {
    const network = networkOf(`New Circuit.c phases=1 basekv=7.2 bus1=s.1 r1=1 x1=5
      New Transformer.r phases=1 buses=[s.1 r.1] kvs=[7.2 7.2] kvas=[5000 5000] xhl=0.001 %loadloss=0.0001 ppm=0
      ${stub('r.1', 1)}`);
    for (const { s, ohm } of drivingPoint(network, 'r', { taps: new Map([['r', { value: 1.075, sd: 0.01 }]]) }))
      expect(relativeError(ohm, scale(add(ONE, scale(s, 5 / OMEGA)), 1.075 ** 2))).toBeLessThan(1e-3);
  });

  it('gives a machine its subtransient impedance, and no zero sequence', () => {
    const network = networkOf(`New Circuit.c basekv=10 bus1=s r1=40 x1=0.001 r0=40 x0=0.001
      New Generator.g bus1=s kv=10 kw=800 kva=1000 xdpp=0.25
      ${stub('s', 3)}`);
    for (const { s, ohm } of drivingPoint(network, 's')) {
      const machine = add(complex(2.5), scale(s, 25 / OMEGA));
      const positive = div(ONE, add(complex(1 / 40), div(ONE, machine)));
      expect(relativeError(ohm, scale(add(complex(40), scale(positive, 2)), 1 / 3))).toBeLessThan(1e-3);
    }
  });
});

describe('before the fault', () => {
  const preFaultVolts = (network: Network, state: CircuitState, bus: string, phases: (0 | 1 | 2)[]) => {
    const { band, circuitAt } = widebandCircuit(network, EXACT_PRIORS, state);
    const circuit = circuitAt();
    const volts = circuit.matrix.solve(circuit.injectedCurrents());
    return phases.map((phase) => band.all.get(volts[circuit.mesh.node({ bus, phase })], band.steady.from));
  };

  it('agrees with the phasor solver on a loop with plant in any state', () => {
    const network = networkOf(`New Circuit.c basekv=12.47 bus1=s r1=0.2 x1=1.5 r0=0.4 x0=2
      New LineCode.c r1=0.3 x1=0.4 r0=0.6 x0=1.2 c1=9 c0=5 units=km
      New Line.a s a c 6 units=km
      New Transformer.r buses=[a r] kvs=[12.47 12.47] kvas=[9000 9000] xhl=0.1
      New Line.b r b c 4 units=km
      New Line.c r c c 3 units=km
      New Line.d b c c 2 units=km
      New Load.b bus1=b kv=12.47 kw=1800 pf=0.9 conn=delta
      New Load.c phases=1 bus1=c.2 kv=7.2 kw=400 pf=0.95
      New Capacitor.k bus1=b kv=12.47 kvar=900
      New PVSystem.pv bus1=c kv=12.47 kva=1000 pmpp=1000`);
    const state = {
      taps: new Map([['r', { value: 1.05, sd: 0 }]]),
      bankSteps: new Map([['k', 0]]),
      outputsW: new Map([['pv', { value: 3e5, sd: 0 }]]),
    };
    const expected = solveSteadyState(withOperatingState(network, state)).voltages('c');
    preFaultVolts(network, state, 'c', [0, 1, 2]).forEach((volts, phase) =>
      expect(relativeError(volts, expected[phase])).toBeLessThan(1e-6),
    );
  });

  it('opposes the phases of a two-phase source in both solvers, as OpenDSS does', () => {
    const network = networkOf(`New Circuit.c phases=2 bus1=s.1.3 basekv=10 angle=30\n${stub('s.1.3', 2)}`);
    const [a, , c] = solveSteadyState(network).voltages('s');
    // OpenDSS solves this circuit to 5000 V at 30 and at -150 degrees.
    for (const pair of [[a, c], preFaultVolts(network, {}, 's', [0, 2])])
      expect(pair.map((volts) => [Math.round(abs(volts)), Math.round((arg(volts) * 180) / Math.PI)])).toEqual([
        [5000, 30],
        [5000, -150],
      ]);
  });
});
