import { describe, expect, it } from 'vitest';
import { secondsBetween } from '#domain';
import { type Network, solveSteadyState } from '#network';
import { abs, add, arg, type Complex, complex, div, mean, mul, rms, seededRandom, sub } from '#numerics';
import { estimatePhasor, sequenceComponents } from '#signal';
import {
  drawAsBuilt,
  drawInService,
  ERROR_RANGES,
  type Fault,
  NO_ERRORS,
  type Scenario,
  settleTaps,
  simulate,
  type SimulatedRecord,
} from '#simulation';
import { networkOf } from '../../../../test/support/models.js';

const VOLTS = 20_000 / Math.sqrt(3);
const RATE_HZ = 6400;
const CYCLE = 128;
const RATED_A = 1e6 / (3 * VOLTS);

/** The monitor sees only the plant at bus p. Faults lie on the stiff bus behind it. */
const behindMonitor = (plant: string) =>
  networkOf(`Set DefaultBaseFrequency=50
    New Circuit.t bus1=s basekv=20 frequency=50 R1=2 X1=0.001 R0=2 X0=0.001
    New Line.a bus1=s bus2=p length=1 units=km R1=0.01 X1=0.01 R0=0.01 X0=0.01 C1=0 C0=0 Rg=0 Xg=0
    New Monitor.m Line.a 1
    ${plant}`);
const dip = (type: Fault['type'], resistanceOhm: number): Fault => ({
  kind: 'fault',
  atS: 0.04,
  site: { bus: 's' },
  type,
  resistanceOhm,
});
const run = (network: Network, scenario: Partial<Scenario>) =>
  simulate(network, { durationS: 0.2, events: [], ...scenario, recorder: { noise: 0, ...scenario.recorder } })
    .records[0];
const phasor = (samples: Float32Array | undefined, cycle: number) =>
  estimatePhasor(samples!, RATE_HZ, 50, cycle * CYCLE, (cycle + 1) * CYCLE + 16);
const sequences = ({ channels }: SimulatedRecord, cycle: number) => ({
  volts: sequenceComponents([phasor(channels.VA, cycle), phasor(channels.VB, cycle), phasor(channels.VC, cycle)]),
  amps: sequenceComponents([phasor(channels.IA, cycle), phasor(channels.IB, cycle), phasor(channels.IC, cycle)]),
});
const expectNear = (value: Complex, wanted: Complex, share: number) =>
  expect(abs(sub(value, wanted)) / abs(wanted)).toBeLessThan(share);

const MOTOR = behindMonitor('New Load.m bus1=p kV=20 kW=680 kvar=421.4 conn=delta');
const MACHINE = behindMonitor('New Generator.g bus1=p kV=20 kW=800 pf=1 kVA=1000 Xdpp=0.2');
const SOLAR = behindMonitor('New PVSystem.pv bus1=p kV=20 kVA=1000 Pmpp=1000 irradiance=0.5');
const ROOFTOP = behindMonitor('New PVSystem.pv bus1=p.1 phases=1 kV=11.547 kVA=333.3 Pmpp=333.3 irradiance=0.5');

describe('machines and inverters', () => {
  it.each([
    ['a motor', MOTOR, { motors: { P: 1 } }],
    ['a synchronous machine', MACHINE, {}],
    ['an inverter', SOLAR, {}],
    ['a single-phase inverter', ROOFTOP, {}],
  ])('%s draws what the model says, and stays at rest when stepped', (_, network, conditions) => {
    const atRest = run(network, conditions).channels.IA!;
    const stepped = run(network, { ...conditions, events: [{ kind: 'close', atS: 0 }] }).channels.IA!;
    const [wanted] = solveSteadyState(network).monitorCurrents(network.monitors[0]);
    expect(abs(phasor(atRest, 1)) / abs(wanted)).toBeCloseTo(1, 3);
    expect(rms(stepped.map((value, index) => value - atRest[index]))).toBeLessThan(1e-3 * rms(atRest));
  });

  it('gives a motor the negative-sequence impedance of its equivalent circuit at a slip of 2, and no zero sequence', () => {
    const { volts, amps } = sequences(run(MOTOR, { motors: { p: 1 }, events: [dip('AG', 8)] }), 8);
    expectNear(div(volts.negative, amps.negative), complex(400 * (0.015 + 0.015 / 2), 400 * 0.18), 0.02);
    expect(abs(amps.zero)).toBeLessThan(1e-3 * RATED_A);
  });

  it("lets a motor's infeed die away with the time constant X / (w Rr)", () => {
    const record = run(MOTOR, { motors: { p: 1 }, events: [dip('ABC', 0.001)] });
    const [early, late] = [3, 5].map((cycle) => abs(sequences(record, cycle).amps.positive));
    // The open-circuit decay adds about a tenth.
    expect(Math.log(early / late) / ((0.04 * 100 * Math.PI * 0.015) / 0.18)).toBeCloseTo(1.1, 0.7);
    expect(early / RATED_A).toBeGreaterThan(1.8);
  });

  it("settles a synchronous machine's short-circuit current at E' / X'", () => {
    const { amps } = sequences(run(MACHINE, { durationS: 0.5, events: [dip('ABC', 0.001)] }), 22);
    const transientPu = complex(0.015, 1.4 * 0.2);
    const emfPu = add(complex(1.004), mul(transientPu, complex(0.8 * 1.004)));
    expect(abs(amps.positive) / RATED_A / (abs(emfPu) / abs(transientPu))).toBeCloseTo(1, 1.7);
  });

  it.each([
    // In a dip to 0.6 the power of 0.5 takes 0.83 per unit, and support adds twice the 0.3 below 0.9.
    ['hold', 3, complex(-0.5 / 0.6, 0)],
    ['support', 3, complex(-0.5 / 0.6, 0.6)],
    // In a dip to 0.2 the limit of 1.2 goes to support first.
    ['support', 0.5, complex(0, 1.2)],
    ['hold', 0.5, complex(-1.2, 0)],
    ['cease', 0.5, complex(0, 0)],
  ] as const)('gives the current of an inverter that is set to %s, in a fault of %d ohm', (pv, ohm, wantedPu) => {
    const record = run(SOLAR, { durationS: 0.5, inverters: { pv }, events: [dip('ABCG', ohm)] });
    const { volts, amps } = sequences(record, 22);
    const drawnPu = div(mul(amps.positive, complex(abs(volts.positive) / RATED_A)), volts.positive);
    // The filter's capacitor, which the controller made up for at rest, now draws less.
    expect(abs(sub(drawnPu, wantedPu))).toBeLessThan(0.07);
  });

  it('leaves an inverter only its filter in negative sequence', () => {
    const { volts, amps } = sequences(run(SOLAR, { events: [dip('BC', 3)] }), 8);
    expectNear(div(amps.negative, volts.negative), complex(0, 0.05 / 400), 0.1);
  });

  it('refuses plant that the model lacks', () => {
    expect(() => run(SOLAR, { motors: { p: 0.5 } })).toThrow(/no three-phase load at bus "p"/);
    expect(() => run(MOTOR, { inverters: { pv: 'cease' } })).toThrow(/no inverter "pv"/);
  });
});

describe('instrument transformers', () => {
  it.each([0.02, -0.02])('turn a channel by %d rad and scale it', (leadRad) => {
    const [plain, wrong] = [{}, { transducers: { IA: { gain: 1.01, leadRad } } }].map(
      (recorder) => run(MOTOR, { recorder }).channels.IA!,
    );
    const ratio = div(phasor(wrong, 0), phasor(plain, 0));
    expect([abs(ratio), arg(ratio)]).toEqual([expect.closeTo(1.01, 3), expect.closeTo(leadRad, 4)]);
    expect(Math.abs(mean(wrong.subarray(0, CYCLE)))).toBeLessThan(1e-3 * rms(wrong));
  });
});

describe('an earth fault on a coil network', () => {
  // 20 km of 0.3 uF/km resonate with 176.8 ohm.
  const coilNetwork = (reactanceOhm: number) =>
    networkOf(`Set DefaultBaseFrequency=50
      New Circuit.t bus1=grid basekv=110 frequency=50 MVAsc3=1e6 MVAsc1=1e6
      New Transformer.t buses=[grid s.1.2.3.4] conns=[delta wye] kvs=[110 20] kvas=[63000 63000] XHL=8 %loadloss=1
      New Reactor.coil phases=1 bus1=s.4 bus2=s.0 R=4 X=${reactanceOhm}
      New Line.a bus1=s bus2=p length=20 units=km R1=0.05 X1=0.02 R0=0.05 X0=0.02 C1=300 C0=300 Rg=0 Xg=0
      New Monitor.m Line.a 1`);
  const fault: Fault = { kind: 'fault', atS: 0.04, site: { bus: 's' }, type: 'AG', resistanceOhm: 5, onWaveDeg: 90 };
  const neutral = ({ channels: { VA, VB, VC } }: SimulatedRecord) =>
    VA!.map((volts, k) => (volts + VB![k] + VC![k]) / 3);

  it('leaves the neutral ringing at the resonance of the mistuned coil after one strike', () => {
    const volts = neutral(run(coilNetwork(176.8 / 1.21), { durationS: 0.4, events: [{ ...fault, durationS: 0.001 }] }));
    const zeros = [...volts.keys()].filter((k) => k > 5 * CYCLE && volts[k - 1] < 0 && volts[k] >= 0);
    expect(((zeros.length - 1) * RATE_HZ) / (zeros.at(-1)! - zeros[0])).toBeCloseTo(55, 0);
  });

  it('strikes again whenever the phase has recovered, until its duration is over', () => {
    const restriking = { ...fault, durationS: 0.5, restrike: { volts: 10_000, burnS: 0.001 } };
    const { records, faults } = simulate(coilNetwork(160), { durationS: 1, events: [restriking] });
    const peak = (from: number, to: number) =>
      Math.max(...records[0].channels.VA!.subarray(from * CYCLE, to * CYCLE).map(Math.abs));
    expect(peak(4, 27) / 10_000).toBeCloseTo(1, 1);
    expect(peak(40, 50)).toBeGreaterThan(15_000);
    expect(secondsBetween(faults[0].inceptionNs, faults[0].endNs!)).toBeGreaterThan(0.4);
  });
});

describe('a feeder as built and in service', () => {
  const model = networkOf(`New Circuit.c basekv=12.47 bus1=s r1=0.2 x1=1.5 r0=0.2 x0=1.5
    New Line.a s a r1=0.3 x1=0.4 r0=0.6 x0=1.2 length=9 units=km
    New Transformer.r buses=[a r] kvs=[12.47 12.47] kvas=[9000 9000] xhl=0.1
    New RegControl.r transformer=r winding=2 vreg=122 band=2 ptratio=60 ctprim=200 r=4 x=0
    New Load.b bus1=r kv=12.47 kw=2400 pf=1
    New Capacitor.k bus1=r kv=12.47 kvar=300 states=[0]`);

  it('steps a regulator into its band, with the line drop that its control adds', () => {
    const network = settleTaps(model);
    const volts = abs(solveSteadyState(network).voltages('r')[0]);
    const relayVolts = volts / 60 - (4 * volts * (2.4e6 / 12_470 ** 2)) / 200;
    expect(relayVolts).toBeGreaterThan(121);
    expect(relayVolts).toBeLessThan(121.8);
    const steps = (network.transformers[0].windings[1].tap - 1) / 0.00625;
    expect(steps).toBeCloseTo(Math.round(steps), 6);
  });

  it('is the model when there are no errors', () => {
    expect(drawAsBuilt(model, NO_ERRORS, seededRandom(1)).network).toEqual(model);
  });

  it('has gross errors now and then, and each state of a bank', () => {
    const random = seededRandom(1);
    const conductorOhm = ({ lines: [{ resistanceOhm }] }: Network) => resistanceOhm[0][0] - resistanceOhm[0][1];
    const ratios = Array.from(
      { length: 500 },
      () => conductorOhm(drawAsBuilt(model, ERROR_RANGES.typical, random).network) / conductorOhm(model),
    );
    expect(mean(ratios.map((ratio) => Number(Math.abs(Math.log(ratio)) > 0.3)))).toBeCloseTo(0.06, 1.3);
    const banks = Array.from(
      { length: 12 },
      () => drawInService(model, ERROR_RANGES.typical, random).network.shunts[1].legs[0].susceptanceS,
    );
    expect(new Set(banks)).toEqual(new Set([0, model.shunts[1].switching?.ratedSusceptanceS]));
  });
});
