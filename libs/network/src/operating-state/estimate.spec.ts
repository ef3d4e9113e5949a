import { describe, expect, it } from 'vitest';
import { addSeconds, type PlantReport } from '#domain';
import { scale } from '#numerics';
import { networkOf } from '../../../../test/support/models.js';
import { REGULATED_FEEDER as FEEDER } from '../../../../test/support/regulated-feeder.js';
import { estimateOperatingState, type Network, solveSteadyState, withOperatingState } from '../index.js';

const SOLAR = `${FEEDER}New PVSystem.pv bus1=b kv=12.47 kva=3000 pmpp=3000`;

const flowOf = (network: Network) => {
  const [state, [monitor]] = [solveSteadyState(network), network.monitors];
  return { monitor, volts: state.voltages(monitor.bus), amps: state.monitorCurrents(monitor) };
};
const report = (element: string, quantity: PlantReport['quantity'], value: number, atS = 0): PlantReport => ({
  medium: 'plant',
  id: `${element} ${atS}`,
  feederId: 'f',
  timeNs: addSeconds(0n, atS),
  element,
  quantity,
  value,
});

describe('the operating state', () => {
  it('gives a regulator without a control its whole range', () => {
    const network = networkOf(FEEDER.replaceAll(/New RegControl.*/g, ''));
    const tap = estimateOperatingState(network, { flows: [flowOf(network)] }).states[0].taps?.get('r1');
    expect(tap?.sd).toBeGreaterThan(0.045);
  });

  it('stops a tap at the end of its range', () => {
    const network = networkOf(FEEDER.replaceAll('vreg=122', 'vreg=140'));
    expect(estimateOperatingState(network).states[0].taps?.get('r2')?.value).toBe(1.1);
  });

  it.each([0, 2.7e6])('tells an output of %d W from the load by the reactive power', (value) => {
    const network = networkOf(SOLAR);
    const reports = [report('K', 'bankIn', 0), ...['r1', 'r2', 'r3'].map((name) => report(name, 'tapStep', 0))];
    const truth = withOperatingState(network, {
      bankSteps: new Map([['k', 0]]),
      outputsW: new Map([['pv', { value, sd: 0 }]]),
    });
    const { states, explainsFlow } = estimateOperatingState(network, { flows: [flowOf(truth)], reports });
    const output = states[0].outputsW?.get('pv');
    expect(explainsFlow).toBe(true);
    expect(Math.abs((output?.value ?? NaN) - value)).toBeLessThan(4e5);
    expect(output?.sd).toBeLessThan(7e5);
  });

  it('keeps both settings of a bank that is too small to tell', () => {
    const network = networkOf(FEEDER.replace('kvar=900', 'kvar=100'));
    const { states } = estimateOperatingState(network, { flows: [flowOf(network)] });
    expect(states.map(({ probability }) => probability > 0.3)).toEqual([true, true]);
  });

  it('takes each report from its own time onward, and trusts an old output less', () => {
    const reports = [
      report('r1', 'tapStep', 12, 10),
      report('r1', 'tapPu', 0.95, 20),
      report('pv', 'outputW', 1e6, 10),
    ];
    const at = (atS: number) =>
      estimateOperatingState(networkOf(SOLAR), { reports, timeNs: addSeconds(0n, atS) }).states[0];
    expect(at(5).taps?.get('r1')?.sd).toBeGreaterThan(0);
    expect(at(15).taps?.get('r1')).toEqual({ value: expect.closeTo(1.075), sd: 0 });
    expect(at(25).taps?.get('r1')).toEqual({ value: 0.95, sd: 0 });
    expect(at(10).outputsW?.get('pv')).toEqual({ value: expect.closeTo(1e6, -4), sd: expect.closeTo(6e4, -3) });
    expect(at(600).outputsW?.get('pv')?.sd).toBeGreaterThan(5e5);
  });

  it('leaves out a flow that no state draws, such as that of reversed CTs', () => {
    const network = networkOf(FEEDER);
    const flow = flowOf(network);
    const estimate = estimateOperatingState(network, {
      flows: [{ ...flow, amps: flow.amps.map((i) => scale(i, -1)) }],
    });
    expect(estimate.explainsFlow).toBe(false);
    expect(estimate.states[0].loads?.scale[0]).toBeGreaterThan(0.5);
  });

  it('explains a flow that is a hundred times the loads of the model', () => {
    const plain = FEEDER.replaceAll(/New (RegControl|Cap).*/g, '');
    const network = networkOf(plain.replaceAll(/kw=(\d+)0 /g, (_, tens) => `kw=${tens / 10} `));
    const { states, explainsFlow } = estimateOperatingState(network, { flows: [flowOf(networkOf(plain))] });
    expect(explainsFlow).toBe(true);
    expect(states[0].loads?.scale[0]).toBeGreaterThan(70);
  });
});
