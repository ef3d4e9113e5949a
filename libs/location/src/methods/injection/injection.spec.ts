import { describe, expect, it } from 'vitest';
import { seededRandom } from '#numerics';
import { type Scenario, simulate } from '#simulation';
import { networkOf } from '../../../../../test/support/models.js';
import { loadCase, truthsOf } from '../../../../../test/support/records.js';
import { analyseRecords, missM, onlyEvent } from '../../../../../test/support/wave-cases.js';

const SUPPLY = { ohm: 0.4, henry: 500e-6 };
const PER_M = { ohm: 0.0025, henry: 0.8e-6 };
const OMEGA = 100 * Math.PI;
const BUS = `Set DefaultBaseFrequency=50
  New Circuit.z phases=1 bus1=a.1 basekv=0.23 frequency=50 R1=0.4 X1=${OMEGA * SUPPLY.henry} R0=0.4 X0=${OMEGA * SUPPLY.henry}
  New LineCode.c nphases=1 units=m Rg=0 Xg=0 rmatrix=[0.0025] xmatrix=[${OMEGA * PER_M.henry}] cmatrix=[0]
  New Line.ab phases=1 bus1=a.1 bus2=b.1 linecode=c length=40 units=m
  New Load.b phases=1 bus1=b.1 kV=0.23 kW=3 kvar=0
  New Isource.unit phases=1 bus1=a.1 amps=0
  New Monitor.unit element=Isource.unit terminal=1`;
const network = networkOf(BUS);

/** The closed form v = R i + L di/dt for a raised-cosine pulse, on a pre-fault wave with harmonics up to the 23rd. */
function pulseInto({ ohm, henry }: typeof SUPPLY, { volts = 325, amps = 0, hertz = 50, driftHzS = 0, peakA = 6 } = {}) {
  const [rateHz, atS, widthS, random] = [50_000, 0.1613, 1e-3, seededRandom(1)];
  const [VA, IA] = [new Float32Array(12_000), new Float32Array(12_000)];
  for (let n = 0; n < VA.length; n++) {
    const timeS = n / rateHz;
    const angle = 2 * Math.PI * timeS * (hertz + (driftHzS * timeS) / 2);
    const wave =
      Math.sin(angle) + 0.03 * Math.sin(5 * angle + 1) + 0.01 * Math.sin(17 * angle) + 0.005 * Math.cos(23 * angle);
    const turn = timeS > atS && timeS < atS + widthS ? (2 * Math.PI * (timeS - atS)) / widthS : 0;
    const [current, slope] = [(peakA * (1 - Math.cos(turn))) / 2, (peakA * Math.PI * Math.sin(turn)) / widthS];
    VA[n] = volts * wave + ohm * current + henry * slope + 0.005 * random.normal();
    IA[n] = amps * wave + current + 0.005 * random.normal();
  }
  return { feederId: 'z', monitorId: 'unit', startNs: 0n, rateHz, synchronised: true, channels: { VA, IA } };
}

describe('a pulse into a healthy system', () => {
  it.each([
    { volts: 0 },
    { hertz: 50 },
    { hertz: 49.23 },
    { hertz: 51.4, amps: 20 },
    { hertz: 49.8, driftHzS: 0.05 },
    { peakA: -6 },
  ])('gives R and L and no event, with %o', (standing) => {
    const [{ event, trends, warnings }] = analyseRecords(network, [pulseInto(SUPPLY, standing)]);
    expect([event, warnings]).toEqual([undefined, []]);
    expect(trends).toMatchObject([
      {
        quantity: 'injection',
        resistanceOhm: expect.closeTo(SUPPLY.ohm, 2),
        reactanceOhm: expect.closeTo(OMEGA * SUPPLY.henry, 2),
        quality: expect.closeTo(1, 1),
      },
    ]);
    expect(Math.abs(Number(trends[0].timeNs) - 161_300_000)).toBeLessThan(200_000);
  });

  it('does not take a supply of twice the impedance for an island', () => {
    const [{ event, trends }] = analyseRecords(network, [pulseInto({ ohm: 0.8, henry: 1e-3 })]);
    expect([event, trends[0].resistanceOhm]).toEqual([undefined, expect.closeTo(0.8, 2)]);
  });

  /** The standing voltage is a fifth higher up to a sample. The pulse begins at 8065. */
  function sagging(at: number) {
    const [record, standing] = [pulseInto(SUPPLY), pulseInto(SUPPLY, { peakA: 0 }).channels.VA];
    for (let n = 0; n < at; n++) record.channels.VA[n] += 0.2 * standing[n];
    return record;
  }

  it.each([7900, 8030, 8100, 8400, 8700, 8990])(
    'raises no alarm when the voltage sags at sample %i, near the pulse',
    (at) => {
      expect(analyseRecords(network, [sagging(at)])[0].event).toBeUndefined();
    },
  );

  it.each([7300, 9400])('uses the cycles on the other side when it sags at sample %i', (at) => {
    const record = sagging(at);
    expect(analyseRecords(network, [record])[0].trends).toMatchObject([{ resistanceOhm: expect.closeTo(0.4, 2) }]);
  });
});

describe('a pulse into a fault', () => {
  /** A branch with the supply's own L/R is, in parallel with it, again one R and one L. */
  function faultAt(offsetM: number) {
    const henry = offsetM * PER_M.henry;
    const share = henry / (henry + SUPPLY.henry);
    return {
      ohm: share * SUPPLY.ohm,
      henry: share * SUPPLY.henry,
      faultOhm: henry * (SUPPLY.ohm / SUPPLY.henry) - offsetM * 1e-4,
    };
  }
  const busbar = networkOf(BUS.replace('[0.0025]', '[0.0001]'));

  it.each([3, 36])('places it at %i m, allowing for the supply in parallel', (offsetM) => {
    const circuit = faultAt(offsetM);
    const event = onlyEvent(busbar, [pulseInto(circuit, { volts: 40, hertz: 50.6 })]);
    expect(event).toMatchObject({ kind: 'fault', type: 'AG', basis: ['injection'] });
    // L over the inductance of a metre would be 2 m short at 36 m.
    expect(missM(busbar, event, { line: 'ab', offsetM })).toBeLessThan(0.25);
    expect(event.resistanceOhm).toBeCloseTo(circuit.faultOhm, 2.5);
    expect(event.diagnostics.spectrum!.fittedInductanceH * 1e6).toBeCloseTo(circuit.henry * 1e6, 0);
  });

  it('gives no place when the inductance is more than the lines have', () => {
    const event = onlyEvent(busbar, [pulseInto(faultAt(120))]);
    expect(event).toMatchObject({ kind: 'fault', reason: expect.stringContaining('supply side') });
  });

  const simulated = (script: string, ...events: Scenario['events']) =>
    simulate(networkOf(script), {
      durationS: 0.13,
      frequencyHz: 49.9,
      events: [...events, { kind: 'pulse', atS: 0.1, peakA: 6, widthS: 1e-3 }],
      recorder: { rateHz: 25_000, noise: 0, noiseV: 0.002, noiseA: 0.002 },
      supply: 'dead',
    }).records;
  const fault = { kind: 'fault', atS: 0, type: 'AG', resistanceOhm: 0.02 } as const;

  it('lists both of two like branches', () => {
    const forked = `${BUS}\nNew Line.ac phases=1 bus1=a.1 bus2=c.1 linecode=c length=30 units=m
      New Load.c phases=1 bus1=c.1 kV=0.23 kW=3 kvar=0`;
    const event = onlyEvent(networkOf(forked), simulated(forked, { ...fault, site: { line: 'ac', offsetM: 21 } }));
    const rival = { offsetM: expect.closeTo(21, 0), probability: expect.closeTo(0.5, 0.5) };
    expect(event.candidates).toMatchObject([rival, rival]);
    expect(event.warnings).toEqual([expect.stringContaining('cannot separate')]);
  });

  it.each(['AG', 'AB', 'CA'] as const)('tells %s on three phases from the voltages of the others', (type) => {
    const script = `Set DefaultBaseFrequency=50
      New Circuit.z bus1=a basekv=0.4 frequency=50 R1=0.1 X1=0.16 R0=0.1 X0=0.16
      New Line.ab bus1=a bus2=b length=60 units=m R1=0.001 X1=0.0001 R0=0.004 X0=0.0004 C1=0 C0=0 Rg=0 Xg=0
      New Isource.unit bus1=a amps=0
      New Monitor.unit element=Isource.unit terminal=1`;
    const [model, site] = [networkOf(script), { line: 'ab', offsetM: 44 }];
    const event = onlyEvent(model, simulated(script, { ...fault, type, site }));
    expect(event.type).toBe(type);
    expect(missM(model, event, site)).toBeLessThan(0.5);
  });

  it('is not what a capacitor that the model lacks looks like', () => {
    const records = simulated(`${BUS}\nNew Capacitor.b phases=1 bus1=b.1 kV=0.23 kvar=5`);
    expect(analyseRecords(network, records)).toMatchObject([{ trends: [{ quantity: 'injection' }], warnings: [] }]);
  });
});

it('tells an island by the impedance of its loads', () => {
  const event = onlyEvent(network, [pulseInto({ ohm: 230 ** 2 / 4000, henry: 32e-6 }, { hertz: 47.5 })]);
  expect(event).toMatchObject({
    kind: 'islanded',
    diagnostics: { spectrum: { fittedResistanceOhm: expect.closeTo(13.2, 1) } },
  });
});

it.each<[string, (channels: Record<string, Float32Array>) => unknown]>([
  ['shows no pulse', (channels) => (channels.IA = pulseInto(SUPPLY, { peakA: 0 }).channels.IA)],
  ['negative resistance', (channels) => (channels.IA = channels.IA.map((amps) => -amps))],
  ['no signal in VA', (channels) => channels.VA.fill(0)],
  ['but no VA', (channels) => delete channels.VA],
  ['without missing samples', (channels) => channels.VA.fill(NaN, 8070, 8080)],
  ['too long for a pulse', (channels) => channels.IA.fill(6, 8000, 8600)],
])('raises no event, but warns of a record with "%s"', (cause, spoil) => {
  const record = pulseInto(SUPPLY);
  spoil(record.channels);
  expect(analyseRecords(network, [record])).toEqual([{ trends: [], warnings: [expect.stringContaining(cause)] }]);
});

it.each(truthsOf('injection'))("judges ngspice's zonal bus, case $id: $kind", async ({ id, kind, line, offset_m }) => {
  const { network: zonal, waveforms } = await loadCase('injection', id);
  const [{ event }] = analyseRecords(zonal, [{ ...waveforms.AIE, feederId: 'z', monitorId: 'AIE' }]);
  expect(event?.kind ?? 'healthy').toBe(kind);
  expect(event?.location && missM(zonal, event, { line, offsetM: offset_m }) < 0.5).toBe(kind === 'fault' || undefined);
});
