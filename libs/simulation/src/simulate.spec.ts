import { describe, expect, it } from 'vitest';
import { EXACT_PRIORS, secondsBetween, UTILITY_PRIORS } from '#domain';
import { abs, arg, complex, rms } from '#numerics';
import { type Fault, perturbNetwork, phasorFrames, recloserOperations, type Scenario, simulate } from '#simulation';
import { networkOf } from '../../../test/support/models.js';
import { earthImpedance } from './circuit/admittance.js';
import { withEarthReturn } from './plant/earth-return.js';

const VOLTS = 20_000 / Math.sqrt(3);
const OMEGA = 2 * Math.PI * 50;
const CYCLE = 128;
const SOURCE = 'Set DefaultBaseFrequency=50\nNew Circuit.t bus1=s basekv=20 frequency=50 R1=1 X1=6 R0=1 X0=6';
/** Uncoupled phases without charging: each is one R-L loop. */
const BARE = 'R1=0.2 X1=0.4 R0=0.2 X0=0.4 C1=0 C0=0 Rg=0 Xg=0 units=km';
const feeder = (more = '') =>
  networkOf(`${SOURCE}
    New Line.trunk bus1=s bus2=m length=10 ${BARE}
    New Line.left bus1=m bus2=l length=2 ${BARE}
    New Line.right bus1=m bus2=r length=2 ${BARE}
    ${more}`);
const bare = feeder();
const loaded = feeder('New Load.all bus1=r kV=20 kW=1000 kvar=300');

const fault: Fault = { kind: 'fault', atS: 0.04, site: { line: 'trunk', offsetM: 5000 }, type: 'AG', resistanceOhm: 2 };
const run = (network: typeof bare, scenario: Partial<Scenario>) =>
  simulate(network, { durationS: 0.2, events: [], ...scenario, recorder: { noise: 0, ...scenario.recorder } });
const cycleRms = (samples: Float32Array | undefined, cycle: number) =>
  rms(samples!.subarray(cycle * CYCLE, (cycle + 1) * CYCLE));

describe('simulate', () => {
  it('gives the offset sinusoid of an R-L loop', () => {
    const recorder = { rateHz: 50_000 };
    const { records, faults } = run(bare, { durationS: 0.08, events: [{ ...fault, onWaveDeg: 0 }], recorder });
    const loop = complex(4, 8);
    expect(secondsBetween(records[0].startNs, faults[0].inceptionNs)).toBeCloseTo(0.055, 5);
    const filterDelayS = 2.613 / (2 * Math.PI * 12_500);
    for (const index of [2800, 3000, 3300, 3900]) {
      const t = index / 50_000 - 0.055 - filterDelayS;
      const shape = Math.sin(OMEGA * t - arg(loop)) + Math.sin(arg(loop)) * Math.exp((-t * OMEGA * loop.re) / loop.im);
      expect(records[0].channels.IA![index]).toBeCloseTo((Math.SQRT2 * VOLTS * shape) / abs(loop), 0);
    }
  });

  it('starts stepping without any transient, off nominal and with harmonics and a generator of no known kind', () => {
    const model = networkOf(`${SOURCE}
      New Line.a bus1=s bus2=m length=20 units=km R1=0.2 X1=0.4 R0=0.4 X0=1.4 C1=10 C0=5
      New Transformer.t buses=[m low] conns=[delta wye] kVs=[20 0.4] kVAs=[630 630] XHL=4
      New Load.l bus1=low kV=0.4 kW=400 kvar=200
      New Generator.g bus1=m kV=20 kW=300
      New Capacitor.c bus1=m kV=20 kvar=300`);
    const network = { ...model, shunts: model.shunts.map((shunt) => ({ ...shunt, generation: undefined })) };
    const conditions = { frequencyHz: 50.2, harmonics: [{ order: 5, share: 0.03 }] };
    const atRest = run(network, conditions).records[0].channels.IB!;
    const stepped = run(network, { ...conditions, events: [{ kind: 'close', atS: 0 }] }).records[0].channels.IB!;
    expect(rms(stepped.map((value, index) => value - atRest[index]))).toBeLessThan(1e-5 * rms(atRest));
  });

  it('clears a strike at its first current zero', () => {
    const { faults, records } = run(loaded, { events: [{ ...fault, arcVolts: 600, onWaveDeg: 80, durationS: 0.004 }] });
    const lastedS = secondsBetween(faults[0].inceptionNs, faults[0].endNs!);
    expect(lastedS).toBeGreaterThan(0.007);
    expect(lastedS).toBeLessThan(0.01);
    expect(cycleRms(records[0].channels.IA, 9)).toBeCloseTo(cycleRms(records[0].channels.IA, 0), 0);
  });

  it('trips, recloses onto the fault and locks out', () => {
    const breaker = recloserOperations({ faultAtS: 0.04, tripAfterS: 0.06, deadTimesS: [0.1], lockout: true });
    const { IA, VA } = run(bare, { durationS: 0.32, events: [fault, ...breaker] }).records[0].channels;
    const faultA = VOLTS / Math.hypot(4, 8);
    expect([1, 4, 7, 12, 15].map((cycle) => Math.round((100 * cycleRms(IA, cycle)) / faultA))).toEqual([
      0, 100, 0, 100, 0,
    ]);
    expect(cycleRms(VA, 15)).toBeCloseTo(VOLTS, -1);
  });

  it('draws the current of each harmless event', () => {
    const ratedA = 500_000 / (3 * VOLTS);
    const current = (kind: 'capacitor' | 'load' | 'motor' | 'inrush') =>
      run(bare, { durationS: 1, events: [{ kind, atS: 0.035, bus: 'l', ratingVa: 500_000 }] }).records[0].channels.IA!;
    expect(cycleRms(current('capacitor'), 45) / ratedA).toBeCloseTo(1, 1);
    expect(cycleRms(current('load'), 45) / ratedA).toBeCloseTo(1, 1);
    const motor = current('motor');
    expect(cycleRms(motor, 6) / ratedA).toBeGreaterThan(5);
    expect(cycleRms(motor, 45) / ratedA).toBeCloseTo(1, 1);
    const inrush = current('inrush');
    expect(Math.max(...inrush) / ratedA).toBeGreaterThan(5);
    expect(Math.min(...inrush) / ratedA).toBeGreaterThan(-0.1);
    expect(cycleRms(inrush, 45)).toBeLessThan(0.2 * cycleRms(inrush, 2));
  });

  it('reports indicators, sags and PMU frames', () => {
    const events = [{ ...fault, site: { line: 'left', offsetM: 2000 } }];
    const sensors = { indicators: ['left', 'right'], sagBuses: ['l'] };
    const { indicators, sags, records } = run(bare, { events, frequencyHz: 50.1, ...sensors });
    const loop = complex(5.4, 10.8);
    expect(indicators.map(({ tripped }) => tripped)).toEqual([true, false]);
    expect(sags[0].retainedPu.A).toBeCloseTo(2 / abs(loop), 1);
    expect(sags[0].retainedPu.B).toBeCloseTo(1, 2);
    const frames = phasorFrames(records[0], 50, 50);
    const { timeNs, phasors, frequencyHz } = frames.at(-1)!;
    expect(secondsBetween(records[0].startNs, timeNs)).toBeCloseTo(0.16, 9);
    expect(frequencyHz).toBeCloseTo(50.1, 2);
    expect(abs(phasors.IA!) / (VOLTS / abs(loop))).toBeCloseTo(1, 2);
    const filterLagRad = (2.613 * 50) / 1600;
    expect(arg(phasors.IA!)).toBeCloseTo(2 * Math.PI * 0.1 * 0.16 - arg(loop) - filterLagRad, 2);
  });

  it('saturates, clips and keeps a wrong clock', () => {
    const record = (recorder: Scenario['recorder']) => run(bare, { events: [fault], recorder }).records[0];
    const clean = record({});
    expect(cycleRms(record({ ctSaturationA: 5000 }).channels.IA, 8)).toBeCloseTo(cycleRms(clean.channels.IA, 8), 0);
    expect(cycleRms(record({ ctSaturationA: 400 }).channels.IA, 8)).toBeLessThan(0.7 * cycleRms(clean.channels.IA, 8));
    expect(Math.max(...record({ clipA: 900 }).channels.IA!)).toBe(900);
    expect(record({ clockErrorS: 2.5 }).startNs - clean.startNs).toBe(2_500_000_000n);
  });

  it.each([
    [{ site: { line: 'nowhere', offsetM: 1 } }, /no line "nowhere"/],
    [{ site: { line: 'left', offsetM: 2001 } }, /left: 2001 m is not on the line/],
    [{ atS: -1 }, /before time zero/],
  ])('refuses %j', (change, message) => {
    expect(() => run(bare, { events: [{ ...fault, ...change }] })).toThrow(message);
  });

  it('refuses a run without end', () => {
    expect(() => run(bare, { durationS: 1e6 })).toThrow(/too much to simulate/);
  });
});

describe('the earth return', () => {
  it.each([10, 300, 3000])("follows Carson's first terms at %d Hz", (hertz) => {
    const [line] = networkOf(
      `${SOURCE}\nNew Line.a bus1=s bus2=m length=1 units=km R1=0.2 X1=0.4 R0=0.35 X0=1.6`,
    ).lines;
    const { earth } = withEarthReturn({ ...line, earthReturnH: 1e-4 }, 50);
    const [rated, here] = [50, hertz].map((f) => earthImpedance(earth, complex(0, 2 * Math.PI * f)));
    expect((here.re - rated.re) / (Math.PI ** 2 * 1e-4 * (hertz - 50))).toBeCloseTo(1, 1);
    const fallH = rated.im / OMEGA - here.im / (2 * Math.PI * hertz);
    expect(fallH / (1e-4 * Math.log(hertz / 50))).toBeCloseTo(1, 1);
  });
});

describe('perturbNetwork', () => {
  it('changes nothing under exact priors, and scatters by the stated share otherwise', () => {
    expect(perturbNetwork(loaded, EXACT_PRIORS, 3)).toEqual(loaded);
    const draws = Array.from({ length: 200 }, (_, seed) => perturbNetwork(loaded, UTILITY_PRIORS, seed));
    const scatter = rms(draws.map(({ sources }) => Math.log(sources[0].positiveOhm.im / 6)));
    expect(scatter).toBeCloseTo(UTILITY_PRIORS.sourceImpedance, 1);
    expect(draws[0].lines[0].lengthM).toBe(10_000);
  });
});
