import { describe, expect, it } from 'vitest';
import { detectInRecord, detectorSettingsFor } from '#detection';
import { type Candidate, type Evidence, type FaultType, type Place, UTILITY_PRIORS } from '#domain';
import type { Network } from '#network';
import { type Scenario, simulate } from '#simulation';
import { familyAnswer, findingBy } from '../../../../../test/support/impedance.js';
import { networkOf } from '../../../../../test/support/models.js';
import { type FaultCase, faultCaseOf } from '../../index.js';

//   sub --6 km-- a --5 km-- b --7 km-- end
//                 \-- spur, 8 km        \-- at b: a lateral on phase B, 4 km
const BRANCHED = `Set DefaultBaseFrequency=50
New Circuit.branched bus1=sub basekv=20 R1=0.4 X1=3 R0=0.4 X0=3
New LineCode.heavy R1=0.15 X1=0.36 R0=0.35 X0=1.3 C1=10 C0=5 units=km
New LineCode.light R1=0.45 X1=0.41 R0=0.65 X0=1.5 C1=9 C0=4.5 units=km
New Line.first sub a heavy 6
New Line.second a b heavy 5
New Line.third b end light 7
New Line.spur a side light 8
New Line.lateral b.2 farm.2 phases=1 r1=0.6 x1=0.8 c1=7 length=4 units=km
New Load.a bus1=a kV=20 kW=300 kvar=100
New Load.side bus1=side kV=20 kW=400 kvar=120
New Load.farm phases=1 bus1=farm.2 kV=11.547 kW=60 kvar=20
New Load.end bus1=end kV=20 kW=600 kvar=200
New Monitor.SUB Line.first 1
New Monitor.END Line.third 2`;

function evidenceOf(
  network: Network,
  site: Place,
  type: FaultType,
  resistanceOhm: number,
  more: Partial<Scenario>,
): Evidence[] {
  const events = [{ kind: 'fault', atS: 0.12, onWaveDeg: 70, site, type, resistanceOhm } as const];
  const { records, indicators, sags } = simulate(network, { durationS: 0.24, events, ...more });
  const captures = records.flatMap((record, at) =>
    detectInRecord(record, detectorSettingsFor(network, network.monitors[at])),
  );
  return [...captures, ...indicators, ...sags];
}

const holds = ({ intervalM }: Candidate, distanceM: number) => intervalM[0] <= distanceM && distanceM <= intervalM[1];

describe('on a branched feeder of two conductors', () => {
  const network = networkOf(BRANCHED);
  const caseOf = (site: Place, type: FaultType, ohm: number, more: Partial<Scenario> = {}): FaultCase => {
    const evidence = evidenceOf(network, site, type, ohm, { recorder: { rateHz: 12_800 }, ...more });
    return { ...faultCaseOf(evidence, network, UTILITY_PRIORS), type };
  };
  const onTrunk = caseOf({ line: 'third', offsetM: 2500 }, 'BG', 0.05, { sagBuses: ['a', 'side', 'farm'] });

  it('one end lists every branch that fits, and two ends choose', () => {
    expect(findingBy('takagi', onTrunk).candidates.map(({ line }) => line)).toEqual(
      expect.arrayContaining(['third', 'lateral', 'spur']),
    );
    expect(familyAnswer(onTrunk)).toMatchObject({
      candidates: { 0: { line: 'third' } },
      basis: ['two-terminal', 'min-reactance'],
    });
  });

  it.each(['AG', 'AB'] as const)('a relay without a CT on phase B places %s', (type) => {
    const recorder: Scenario['recorder'] = { rateHz: 1600, channels: ['VA', 'VB', 'VC', 'IA', 'IC'] };
    const faultCase = caseOf({ line: 'first', offsetM: 4000 }, type, 2, { recorder });
    expect(faultCase.waveforms[0].disturbance).toMatchObject({ type, segments: [{ type }] });
    expect(familyAnswer(faultCase)).toMatchObject({ candidates: { 0: { distanceM: expect.closeTo(4000, -2) } } });
  });

  it('the residual stands in for a missing current, even the faulted one', () => {
    const [head] = onTrunk.waveforms;
    const { IB, ...others } = head.waveform.channels;
    const IN = IB!.map((amps, n) => amps + others.IA![n] + others.IC![n]);
    const twoCts = { ...head, waveform: { ...head.waveform, channels: { ...others, IN } } };
    const [whole, completed] = [head, twoCts].map(
      (capture) => findingBy('min-reactance', { ...onTrunk, waveforms: [capture] }).candidates[0].distanceM,
    );
    expect(completed).toBeCloseTo(whole, -1);
  });

  describe('with the fault on a spur', () => {
    const onSpur = caseOf({ line: 'spur', offsetM: 3000 }, 'CA', 5, { indicators: ['second', 'spur'] });

    it.each(['two-terminal', 'wideband-double'])('%s points to the tap, and says so', (method) => {
      const { candidates, warnings } = findingBy(method, onSpur);
      expect(Math.abs(candidates[0].distanceM - 6000)).toBeLessThan(60);
      expect(holds(candidates[0], 9000)).toBe(true);
      expect(warnings).toEqual([expect.stringMatching(/lateral that starts with spur/)]);
    });

    it.each([
      ['indicators', { ...onSpur, waveforms: onSpur.waveforms.slice(0, 1) }],
      ['the far end', { ...onSpur, indicators: [] }],
    ])('%s lead onto it', (_, faultCase) => {
      const { candidates } = familyAnswer(faultCase) as { candidates: Candidate[] };
      expect(candidates[0]).toMatchObject({ line: 'spur', distanceM: expect.closeTo(9000, -2) });
      expect(candidates[0].probability).toBeGreaterThan(0.9);
    });
  });
});
