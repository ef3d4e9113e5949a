import { describe, expect, it } from 'vitest';
import { PhasorEstimator } from '#signal';
import { measureCoil } from './coil.js';
import { feederCriteria } from './criteria.js';
import { extinctionOf } from './extinction.js';
import { findRestrikes, freeFrom } from './strikes.js';

const CYCLE = 256;
const OMEGA = 2 * Math.PI * 50;
const PEAK = 16_000;
const wave = (cycles: number, at: (timeS: number) => number) =>
  Float32Array.from({ length: cycles * CYCLE }, (_, n) => at(n / CYCLE / 50));
const rise = (timeS: number) => (timeS > 0 ? 1 - Math.exp(-timeS / 0.0005) : 0);
const ringing = (hertz: number, perS: number) => (timeS: number) =>
  -PEAK * rise(timeS) * Math.exp(-perS * timeS) * Math.cos(2 * Math.PI * hertz * timeS);

describe('a neutral that swings freely', () => {
  it.each([
    ['a tuned coil with 1 % of losses', ringing(50, 1.6)],
    ['a coil far under its tuning', ringing(42, 6)],
    ['a coil far over it', ringing(58, 6)],
    ['a trapped charge', ringing(0, 0)],
  ])('is known with %s', (_, shift) => {
    expect(freeFrom(wave(4, shift), CYCLE)).toBe(0);
    expect(findRestrikes(wave(4, shift), undefined, PEAK, CYCLE)).toEqual([]);
  });

  it.each([
    ['harmonics', (t: number) => ringing(50, 0)(t) + 800 * Math.sin(5 * OMEGA * t) + 500 * Math.sin(7 * OMEGA * t)],
    ['a slow charging oscillation', (t: number) => ringing(50, 0)(t) - ringing(200, 150)(t)],
    ['a shift that builds up and beats down', (t: number) => ringing(50, 0)(t) - ringing(57, 8)(t)],
  ])('is not mistaken for a lasting fault with %s', (_, shift) => {
    expect(freeFrom(wave(6, shift), CYCLE)).toBeUndefined();
    expect(findRestrikes(wave(6, shift), undefined, PEAK, CYCLE)).toEqual([]);
  });

  it('is dated when the fault burnt for three cycles first', () => {
    const shift = wave(8, (t) => ringing(50, 0)(t) * Math.exp(-8 * Math.max(0, t - 0.06)));
    expect(Math.abs((freeFrom(shift, CYCLE) as number) / CYCLE - 3)).toBeLessThan(0.6);
  });
});

it('finds each restrike to a millisecond', () => {
  const shift = wave(8, (t) => ringing(53, 8)(t) + 0.3 * ringing(53, 8)(t - 0.05) - 0.4 * ringing(53, 8)(t - 0.056));
  const timesS = findRestrikes(shift, undefined, PEAK, CYCLE).map((sample) => sample / CYCLE / 50);
  expect(timesS).toEqual([expect.closeTo(0.05, 2.7), expect.closeTo(0.056, 2.7)]);
});

it("finds a strike's end under the feeder's own charging current and its ringing", () => {
  const shift = ringing(52, 6);
  const ownA = (t: number) => (5e-6 * (shift(t + 1e-6) - shift(t - 1e-6))) / 2e-6;
  const faultA = (t: number) =>
    t < 0.002
      ? 400 * Math.sin((Math.PI * t) / 0.002)
      : -40 * Math.exp(-300 * t) * Math.sin(3000 * Math.PI * (t - 0.002));
  const amps = wave(3, (t) => faultA(t) + ownA(t));
  expect(extinctionOf(wave(3, shift), amps, CYCLE) / CYCLE / 50).toBeCloseTo(0.002, 3.5);
});

describe('a shift that builds up through a high resistance', () => {
  // u = U (1 - exp(-a t)) sin(w t), with its slope and its integral in closed form.
  const [volts, a] = [4000, 20];
  const u = (t: number) => volts * (1 - Math.exp(-a * t)) * Math.sin(OMEGA * t);
  const slope = (t: number) => (u(t + 1e-7) - u(t - 1e-7)) / 2e-7;
  const flux = (t: number) =>
    (volts * (1 - Math.cos(OMEGA * t))) / OMEGA -
    (volts * (OMEGA - Math.exp(-a * t) * (a * Math.sin(OMEGA * t) + OMEGA * Math.cos(OMEGA * t)))) /
      (a ** 2 + OMEGA ** 2);
  const supplied = (coilOhm: number) => wave(3, (t) => -(15e-6 * slope(t) + u(t) / 4000 + (OMEGA * flux(t)) / coilOhm));
  const passing = (residualAmps: Float32Array) =>
    feederCriteria({ shift: wave(3, u), residualAmps, noiseA: 0.2, phaseA: 2 }, new PhasorEstimator(CYCLE), true)
      .filter(({ margin }) => margin > 1)
      .map(({ name }) => name);

  it('passes the criteria that suit the earthing on the faulted feeder, and none on a healthy one', () => {
    expect(passing(supplied(170))).toEqual(['qu', 'wattmetric']);
    expect(passing(supplied(Infinity))).toEqual(expect.arrayContaining(['qu', 'admittance']));
    expect(passing(wave(3, (t) => 5e-6 * slope(t)))).toEqual([]);
  });

  it('gives the coil, and none for an isolated network', () => {
    expect(measureCoil(wave(3, u), supplied(170), CYCLE)?.coilOhm).toBeCloseTo(170, -0.7);
    expect(measureCoil(wave(3, u), supplied(Infinity), CYCLE)?.coilOhm ?? Infinity).toBeGreaterThan(1e4);
  });
});
