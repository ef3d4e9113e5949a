import { describe, expect, it } from 'vitest';
import { addSeconds, type PlantReport } from '#domain';
import { complex, scale } from '#numerics';
import { networkOf } from '../../../../test/support/models.js';
import { PYTHON, runPython } from '../../../../test/support/python.js';
import { describeWith } from '../../../../test/support/requirement.js';
import { estimateOperatingState, type Network, solveSteadyState, withOperatingState } from '../index.js';

const regulator = (phase: number) => `
New Transformer.r${phase} phases=1 buses=[a.${phase} r.${phase}] kvs=[7.2 7.2] kvas=[5000 5000] xhl=0.1
New RegControl.r${phase} transformer=r${phase} winding=2 vreg=122 band=2 ptratio=60 ctprim=200 r=2 x=3`;
const FEEDER = `New Circuit.c basekv=12.47 pu=1.02 bus1=s r1=0.2 x1=1.5 r0=0.2 x0=1.5
New LineCode.c r1=0.3 x1=0.4 r0=0.6 x0=1.2 c1=9 c0=5 units=km
New Line.a s a c 9 units=km
${[1, 2, 3].map(regulator).join('')}
New Line.b r b c 6 units=km
New Load.a bus1=a kv=12.47 kw=900 pf=0.92 model=2
New Load.b bus1=b kv=12.47 kw=1800 pf=0.9 model=2
New Load.one phases=1 bus1=b.1 kv=7.2 kw=250 pf=0.95 model=2
New Capacitor.k bus1=b kv=12.47 kvar=900
New CapControl.k capacitor=k element=Line.b type=time
New Monitor.m Line.a 1
`;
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

const OPENDSS_FLOW = `
import json, sys, opendssdirect as dss
results = []
for script in json.load(sys.stdin):
    dss.Text.Commands("Clear\\n" + script + "\\nSet VoltageBases=[12.47] MaxControlIter=100\\nCalcVoltageBases\\nSolve")
    dss.Circuit.SetActiveElement("Line.a")
    result = {"volts": dss.CktElement.Voltages()[:6], "amps": dss.CktElement.Currents()[:6], "taps": []}
    for name in dss.Transformers.AllNames():
        dss.Transformers.Name(name)
        dss.Transformers.Wdg(2)
        result["taps"].append(dss.Transformers.Tap())
    results.append(result)
json.dump(results, sys.stdout)`;

describeWith([PYTHON], 'the operating state against OpenDSS', () => {
  it('finds the taps that OpenDSS settles on, and its bank and load, from the flow', () => {
    const states = [0.4, 0.7, 1.1].flatMap((load) => [0, 1].map((bank) => ({ load, bank })));
    const solved = runPython<{ volts: number[]; amps: number[]; taps: number[] }[]>(
      OPENDSS_FLOW,
      states.map(
        ({ load, bank }) => `${FEEDER}Disable CapControl.k\nEdit Capacitor.k states=[${bank}]\nSet LoadMult=${load}`,
      ),
    );
    const network = networkOf(FEEDER);
    const phasors = (parts: number[]) => [0, 2, 4].map((at) => complex(parts[at], parts[at + 1]));
    solved.forEach(({ volts, amps, taps }, index) => {
      const flows = [{ monitor: network.monitors[0], volts: phasors(volts), amps: phasors(amps) }];
      const [state] = estimateOperatingState(network, { flows }).states;
      expect(state.bankSteps?.get('k')).toBe(states[index].bank);
      expect(state.loads?.scale[1]).toBeCloseTo(states[index].load, 1);
      [...(state.taps?.values() ?? [])].forEach(({ value, sd }, phase) => {
        // Half the band is 0.82 %.
        expect(Math.abs(value - taps[phase])).toBeLessThan(0.0095);
        expect(sd).toBeLessThan(0.015);
      });
    });
    expect(Math.max(...solved.flatMap(({ taps }) => taps))).toBeGreaterThan(1.07);
  });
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
