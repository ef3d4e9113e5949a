import { expect, it } from 'vitest';
import { estimateOperatingState } from '#network';
import { complex } from '#numerics';
import { networkOf } from '../support/models.js';
import { PYTHON, runPython } from '../support/python.js';
import { REGULATED_FEEDER as FEEDER } from '../support/regulated-feeder.js';
import { describeWith } from '../support/requirement.js';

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
