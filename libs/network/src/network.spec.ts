import { describe, expect, it } from 'vitest';
import { abs, add, arg, type Complex, complex, div, exp, mul, scale, sqrt, sub } from '#numerics';
import { networkOf } from '../../../test/support/models.js';
import {
  lineImpedance,
  lumpSecondaries,
  solveSteadyState,
  topologyOf,
  withCalibration,
  withSwitches,
} from './index.js';

const SOURCE = 'New Circuit.t bus1=s basekv=20 r1=0.5 x1=4 r0=1 x0=6\n';
const CODE = 'New LineCode.c r1=0.2 x1=0.4 r0=0.4 x0=1.4 c1=0 c0=0 units=km\n';
const RADIAL = `${SOURCE}${CODE}New Line.a s b c 10\n`;
const VOLTS = 20e3 / Math.sqrt(3);
const OMEGA = 2 * Math.PI * 60;

const expectNear = (value: Complex, wanted: Complex, share = 1e-5) =>
  expect(abs(sub(value, wanted)) / abs(wanted)).toBeLessThan(share);

describe('the steady state', () => {
  const [z1, z0] = [complex(0.5 + 0.2 * 6.3, 4 + 0.4 * 6.3), complex(1 + 0.4 * 6.3, 6 + 1.4 * 6.3)];
  const faulted = (type: 'AG' | 'BC' | 'ABC', script = RADIAL) => {
    const network = networkOf(script);
    const state = solveSteadyState(network, { line: 'a', offsetM: 6300, type, resistanceOhm: 5 });
    return { ...state, headAmps: state.monitorCurrents(network.monitors[0]) };
  };

  it('follows the sequence networks for each kind of fault', () => {
    expectNear(faulted('AG').headAmps[0], div(complex(3 * VOLTS), [z1, z1, z0, complex(15)].reduce(add)));
    expectNear(faulted('BC').headAmps[1], div(complex(0, -20e3), [z1, z1, complex(5)].reduce(add)));
    expectNear(faulted('ABC').faultCurrents[0], div(complex(VOLTS), add(z1, complex(5))));
  });

  it('shares a fault between the two ways round a loop', () => {
    const { headAmps, faultCurrents } = faulted('AG', `${RADIAL}New Line.back s b c 10\nNew Monitor.m Line.a 1`);
    expectNear(headAmps[0], scale(faultCurrents[0], 13.7 / 20));
  });

  it('raises the open end of a long cable by 1 / cosh', () => {
    const network = networkOf(
      `${SOURCE}New Line.a s b r1=0.1 x1=0.15 r0=0.1 x0=0.15 c1=300 c0=300 length=100 units=km`,
    );
    const state = solveSteadyState(network);
    const angle = sqrt(mul(complex(10, 15), complex(0, OMEGA * 30e-6)));
    const cosh = scale(add(exp(angle), exp(scale(angle, -1))), 0.5);
    expectNear(div(state.voltages('s')[0], state.voltages('b')[0]), cosh);
  });

  it('lags by 30 degrees through a delta-star transformer, and follows its tap', () => {
    const state = solveSteadyState(
      networkOf(`${RADIAL}New Transformer.t buses=[b low] conns=[delta wye] kvs=[20 4] taps=[1 1.05]`),
    );
    const ratio = div(state.voltages('low')[0], state.voltages('b')[0]);
    expect(abs(ratio)).toBeCloseTo(0.21, 5);
    expect(arg(ratio)).toBeCloseTo(-Math.PI / 6, 5);
  });

  it('is the same at the head once secondaries are lumped', () => {
    const whole = networkOf(`${RADIAL}New Transformer.t buses=[b low] conns=[delta wye] kvs=[20 0.4] kvas=[400 400]
      New Line.drop low house c 0.05\nNew Load.h phases=1 bus1=house.2 kv=0.23 kw=90 pf=0.9`);
    const lumped = lumpSecondaries(whole);
    expect(lumped.buses.map(({ name }) => name)).toEqual(['s', 'b']);
    const [before, after] = [whole, lumped].map((one) => solveSteadyState(one).monitorCurrents(one.monitors[0])[1]);
    expectNear(after, before, 1e-3);
  });
});

describe("a line's earth return", () => {
  it("has Carson's resistance and inductance at another frequency", () => {
    const [line] = networkOf(RADIAL).lines;
    const [low, high] = [60, 600].map((hz) => lineImpedance(line, complex(0, 2 * Math.PI * hz), 60)[0][1]);
    expect(high.re - low.re).toBeCloseTo(Math.PI ** 2 * 540 * 1e-7 * 1e4, 6);
    expect(high.im / 10 - low.im).toBeCloseTo(-OMEGA * 1e-7 * 1e4 * Math.log(10), 6);
  });
});

describe('a revised network', () => {
  const network = networkOf(`${RADIAL}New Line.far b e c 5\nNew Line.tie s e c 2 enabled=no`);

  it('measures along the way that the latest switch report leaves', () => {
    const report = (closed: boolean, timeNs: bigint) => ({ line: 'TIE', closed, timeNs }) as any;
    const place = { line: 'far', offsetM: 4000 };
    expect(topologyOf(network).distanceM(place)).toBe(14_000);
    expect(topologyOf(withSwitches(network, [report(true, 2n), report(false, 1n)])).distanceM(place)).toBe(3000);
  });

  it('scales the two sequences apart', () => {
    const [[self, mutual]] = withCalibration(network, { impedanceScale: 1.1, groundImpedanceScale: 0.8 }).lines[0]
      .resistanceOhm;
    expect(self - mutual).toBeCloseTo(2.2, 9);
    expect(self + 2 * mutual).toBeCloseTo(3.2, 9);
  });
});
