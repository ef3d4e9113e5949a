import { describe, expect, it } from 'vitest';
import { type ChannelName, UTILITY_PRIORS, type WaveformCapture } from '#domain';
import { abs, add, complex, conj, div, mul, polar, scale, sub } from '#numerics';
import { findingBy, IMPEDANCE_METHODS, resultOf } from '../../../../../test/support/impedance.js';
import { LENGTH_M, LINE, type Scene, steadyFault, transientFault } from '../../../../../test/support/textbook-line.js';
import type { FaultCase } from '../method.js';

const SHARE = 0.63;
const TRUE_M = SHARE * LENGTH_M;
const REMOTE_EMF = polar(20e3 / Math.sqrt(3), -0.1);
const LOAD: Scene['far'] = { ohms: [complex(120, 40), complex(120, 40)] };
/** Every impedance of a sequence has the line's angle. */
const HOMOGENEOUS: Scene['far'] = { ohms: [complex(3, 9), complex(3, 6)], emf: REMOTE_EMF };
const UNLIKE: Scene['far'] = { ohms: [complex(6, 2), complex(0.3, 9)], emf: REMOTE_EMF };

const distanceBy = (method: string, faultCase: FaultCase) => findingBy(method, faultCase).candidates[0].distanceM;
const errorBy = (method: string, faultCase: FaultCase) => Math.abs(distanceBy(method, faultCase) - TRUE_M);
const fault = (type: Scene['type'], ohm: number, far: Scene['far']) => steadyFault({ type, share: SHARE, ohm, far });

describe('a solid fault on an unloaded line, with its decaying offset', () => {
  const faultCase = transientFault(SHARE, 0);
  it.each(IMPEDANCE_METHODS)('is placed within 20 m by %s', (method) => {
    expect(errorBy(method, faultCase)).toBeLessThan(LENGTH_M / 1000);
  });
});

describe('a fault of 7 ohm on an unloaded line', () => {
  const faultCase = transientFault(SHARE, 7);
  it.each(IMPEDANCE_METHODS.filter((name) => !['impedance', 'rms-current', 'wideband-double'].includes(name)))(
    'is placed and measured by %s',
    (method) => {
      expect(errorBy(method, faultCase)).toBeLessThan(LENGTH_M / 500);
      expect(findingBy(method, faultCase).resistanceOhm).toBeCloseTo(7, 1);
    },
  );

  it('is placed by wideband-double', () => expect(errorBy('wideband-double', faultCase)).toBeLessThan(20));

  it('is too far for rms-current, whose interval reaches back to it', () => {
    const [{ distanceM, intervalM }] = findingBy('rms-current', faultCase).candidates;
    expect(distanceM).toBeGreaterThan(TRUE_M + 3000);
    expect(intervalM[0]).toBeLessThan(TRUE_M);
  });
});

describe('with load or infeed', () => {
  it.each([
    ['takagi', 'BC', HOMOGENEOUS],
    ['takagi', 'ABC', HOMOGENEOUS],
    ['modified-takagi', 'AG', UNLIKE],
    ['modified-takagi', 'BC', UNLIKE],
    ['novosel', 'AG', LOAD],
    ['novosel', 'BC', LOAD],
    ['novosel', 'ABC', LOAD],
    ['eriksson', 'AG', UNLIKE],
    ['eriksson', 'ABC', UNLIKE],
    ['min-reactance', 'AG', LOAD],
    ['min-reactance', 'BC', UNLIKE],
  ] as const)('%s is exact for %s on the circuit that it assumes', (method, type, far) => {
    expect(errorBy(method, fault(type, 10, far).oneEnd)).toBeLessThan(2);
  });

  describe('the simpler methods err just as their formulas do', () => {
    const { oneEnd, phasors } = fault('AG', 4, LOAD);
    const [volts, , , amps] = phasors;
    const residual = phasors.slice(3).reduce(add);
    const drop = add(mul(LINE[1], amps), mul(scale(sub(LINE[0], LINE[1]), 1 / 3), residual));
    it.each([
      ['impedance', abs(volts) / abs(drop)],
      ['reactance', div(volts, amps).im / div(drop, amps).im],
      ['epri', (3 * div(volts, residual).im) / (2 * LINE[1].im + LINE[0].im)],
    ])('%s', (method, share) => {
      const [{ distanceM, intervalM }] = findingBy(method, oneEnd).candidates;
      expect(Math.abs(distanceM - TRUE_M)).toBeGreaterThan(30);
      expect(Math.abs(distanceM - share * LENGTH_M)).toBeLessThan(10);
      expect(intervalM[0] < TRUE_M && TRUE_M < intervalM[1]).toBe(true);
    });
  });

  it("takagi gives the root of Takagi's formula, where unlike sources make that root wrong", () => {
    const { oneEnd, preFault, phasors } = fault('AG', 10, UNLIKE);
    const [volts, , , amps] = phasors;
    const k0 = div(sub(LINE[0], LINE[1]), scale(LINE[1], 3));
    const loopAmps = add(amps, mul(k0, phasors.slice(3).reduce(add)));
    const change = conj(sub(amps, preFault[3]));
    const rootM = (LENGTH_M * mul(volts, change).im) / mul(mul(LINE[1], loopAmps), change).im;
    expect(Math.abs(rootM - TRUE_M)).toBeGreaterThan(300);
    expect(distanceBy('takagi', oneEnd)).toBeCloseTo(rootM, -1);
  });

  it.each(['AG', 'BC', 'ABC'] as const)('two-terminal is exact for %s through 100 ohm, whatever the clocks', (type) => {
    for (const farClockS of [0, 3.217]) {
      const { bothEnds } = steadyFault({ type, share: SHARE, ohm: 100, far: UNLIKE, farClockS });
      expect(errorBy('two-terminal', bothEnds)).toBeLessThan(2);
      expect(findingBy('two-terminal', bothEnds).resistanceOhm).toBeCloseTo(100, 0);
    }
  });
});

describe('a method that does not apply says why', () => {
  const { oneEnd, bothEnds, captures, caseOf } = fault('AG', 1, LOAD);
  const [near] = captures;
  const without = (...names: ChannelName[]): WaveformCapture => {
    const channels = Object.entries(near.waveform.channels).filter(([name]) => !names.includes(name as ChannelName));
    return { ...near, waveform: { ...near.waveform, channels: Object.fromEntries(channels) } };
  };
  const withDisturbance = (change: Partial<WaveformCapture['disturbance']>) =>
    caseOf([{ ...near, disturbance: { ...near.disturbance, ...change } }]);
  const startNs = near.disturbance.inceptionNs;
  const apart = steadyFault({ type: 'AG', share: SHARE, ohm: 1, far: LOAD, farClockS: 2 }).bothEnds;

  it.each([
    ['two-terminal', oneEnd, /second monitor/],
    ['wideband-double', oneEnd, /second monitor/],
    ['wideband-double', apart, /one clock/],
    ['wideband-single', bothEnds, /6000 samples a second/],
    ['voltage-sag', oneEnd, /two buses/],
    ['epri', fault('BC', 1, LOAD).oneEnd, /one phase to ground/],
    ['modified-takagi', fault('ABC', 1, LOAD).oneEnd, /one phase to ground or between two/],
    ['takagi', caseOf([without('VA', 'VB', 'VC')]), /voltages, which S lacks/],
    ['takagi', caseOf([without('IA')]), /currents, which S lacks/],
    ['two-terminal', caseOf([without('VC'), captures[1]]), /all three phases/],
    ['rms-current', caseOf([without('IA', 'IB', 'IC')]), /currents, which S lacks/],
    ['rms-current', fault('AG', 60, LOAD).oneEnd, /less than a solid fault anywhere/],
    ['impedance', fault('AG', 60, LOAD).oneEnd, /outweighs the whole feeder/],
    ['novosel', { ...oneEnd, type: undefined }, /faulted phases/],
    ['eriksson', withDisturbance({ direction: 'reverse' }), /behind every monitor/],
    [
      'reactance',
      withDisturbance({ segments: [{ state: 'fault', type: 'AG', startNs, endNs: startNs + 10_000_000n }] }),
      /more than a cycle/,
    ],
    [
      'min-reactance',
      withDisturbance({ defects: [{ cause: 'saturation', channel: 'IA', startNs, endNs: startNs + 110_000_000n }] }),
      /saturation on IA/,
    ],
  ])('%s (case %#)', (method, faultCase, reason) => {
    expect(resultOf(method, faultCase)).toEqual({ skipped: expect.stringMatching(reason) });
  });

  it("but a healthy phase's voltage is not needed", () => {
    expect(errorBy('min-reactance', caseOf([without('VB', 'VC')]))).toBeLessThan(30);
  });

  it.each(IMPEDANCE_METHODS)('%s without evidence', (method) => {
    expect(resultOf(method, { ...caseOf([]), priors: UTILITY_PRIORS })).toEqual({
      skipped: expect.stringMatching(/^needs/),
    });
  });
});
