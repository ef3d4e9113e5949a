import { describe, expect, it } from 'vitest';
import { parseTime, sampleIndexAt, secondsBetween } from '#domain';
import { rms } from '#numerics';
import { type BurstScenario, simulate, simulateBurst } from '#simulation';
import { networkOf } from '../../../../test/support/models.js';
import { loadCase } from '../../../../test/support/records.js';

const PEAK_VOLTS = 20_000 * Math.sqrt(2 / 3);
/** 1 mH and 12.5 nF a kilometre: 283 ohm and 3.54 us. */
const WIRE = 'R1=0 X1=0.3141593 R0=0 X0=0.3141593 C1=12.5 C0=12.5 Rg=0 Xg=0 units=km';
/** 0.25 mH and 200 nF a kilometre: 35.4 ohm and 7.07 us. */
const CABLE = 'R1=0 X1=0.0785398 R0=0 X0=0.0785398 C1=200 C0=200 Rg=0 Xg=0 units=km';
const [WIRE_OHM, CABLE_OHM, WIRE_S_KM] = [Math.sqrt(8e4), Math.sqrt(1250), Math.sqrt(12.5e-12)];
const network = (...lines: string[]) =>
  networkOf(`Set DefaultBaseFrequency=50
    New Circuit.t bus1=s basekv=20 frequency=50 R1=0 X1=0.001 R0=0 X0=0.001
    ${lines.join('\n')}
    New Monitor.head element=Line.a terminal=1`);

const scenario = (line: string, offsetM: number, more: Partial<BurstScenario> = {}): BurstScenario => ({
  durationS: 150e-6,
  fault: { atS: 10e-6, site: { line, offsetM }, type: 'AG', resistanceOhm: 0 },
  recorder: { rateHz: 1e7, noise: 0 },
  ...more,
});
/** The change in current at the head, as a function of the time since the wave was launched. */
function currentAt(...input: Parameters<typeof simulateBurst>) {
  const { records, fault } = simulateBurst(...input);
  const amps = records[0].channels.IA!;
  return (afterS: number) =>
    amps[Math.round(sampleIndexAt(records[0], fault.inceptionNs) + afterS * records[0].rateHz)] - amps[0];
}

describe('simulateBurst', () => {
  it('climbs the staircase of a shorted line on a stiff source', () => {
    const at = currentAt(network(`New Line.a bus1=s bus2=e length=20 ${WIRE}`), scenario('a', 6000));
    const steps = [0.97, 1.05, 2.97, 3.05, 5.05].map(
      (trips) => at(trips * 6 * WIRE_S_KM) / ((2 * PEAK_VOLTS) / WIRE_OHM),
    );
    steps.forEach((step, k) => expect(step).toBeCloseTo([0, 1, 1, 2, 3][k], 1));
  });

  it('passes from a wire into a cable with the transmission coefficient', () => {
    const mixed = network(`New Line.a bus1=s bus2=j length=3 ${CABLE}`, `New Line.b bus1=j bus2=e length=20 ${WIRE}`);
    const at = currentAt(mixed, scenario('b', 10_000));
    const arrivalS = 16 * WIRE_S_KM;
    expect(Math.abs(at(arrivalS - 0.3e-6))).toBeLessThan(1);
    expect(at(arrivalS + 3e-6) / ((4 * PEAK_VOLTS) / (WIRE_OHM + CABLE_OHM))).toBeCloseTo(1, 1);
  });

  it('launches a reclose wave that returns from the fault', () => {
    const at = currentAt(network(`New Line.a bus1=s bus2=e length=20 ${WIRE}`), scenario('a', 6000, { reclose: {} }));
    expect(at(11.5 * WIRE_S_KM) / (PEAK_VOLTS / WIRE_OHM)).toBeCloseTo(1, 1);
    expect(at(12.5 * WIRE_S_KM) / (PEAK_VOLTS / WIRE_OHM)).toBeCloseTo(3, 1);
  });

  it('spreads the ground mode over the earth, no faster than light, as the stepped ladder does', () => {
    const line = 'New Line.a bus1=s bus2=e length=60 units=km R1=0.1 X1=0.4 R0=0.25 X0=1.5 C1=9.2 C0=5.5';
    const model = network(line);
    const given = scenario('a', 50_000, { durationS: 2e-3, recorder: { rateHz: 40_000, noise: 0 }, skinEffect: false });
    const residual = ({ IA, IB, IC }: Record<string, Float32Array | undefined>) =>
      IA!.map((amps, k) => amps + IB![k] + IC![k]);
    const waves = residual(simulateBurst(model, { ...given, fault: { ...given.fault, atS: 0 } }).records[0].channels);
    const events = [{ ...given.fault, kind: 'fault' as const, atS: 0 }];
    const ladder = residual(simulate(model, { ...given, events }).records[0].channels);
    expect(Math.abs(waves[Math.floor((40_000 * 50_000) / 3e8)])).toBeLessThan(0.5);
    expect(rms(waves.map((amps, k) => amps - ladder[k])) / rms(ladder)).toBeLessThan(0.04);
  });

  it("matches ngspice's record of a meshed network", async () => {
    const { network: mesh, waveforms, truth } = await loadCase('travelling', '01');
    const recorded = waveforms.B1A;
    const atS = secondsBetween(recorded.startNs, parseTime(truth.inception));
    const site = { line: truth.line, offsetM: truth.offset_m };
    const { records } = simulateBurst(mesh, {
      durationS: atS + 100e-6,
      fault: { atS, site, type: truth.type, resistanceOhm: truth.resistance_ohm, onWaveDeg: 115.1 },
      recorder: { rateHz: recorded.rateHz, noise: 0 },
      skinEffect: false,
    });
    const simulated = records.find(({ monitorId }) => monitorId === 'B1A')!.channels.VB!;
    const change = simulated.map((volts) => volts - simulated[0]);
    expect(rms(simulated.map((volts, k) => volts - recorded.channels.VB![k])) / rms(change)).toBeLessThan(0.05);
  });
});
