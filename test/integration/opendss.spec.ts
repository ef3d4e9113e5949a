import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { faultedPhases, involvesGround } from '#domain';
import { loadFeederModel } from '#files';
import { solveSteadyState } from '#network';
import { abs } from '#numerics';
import { ROOT } from '../support/cache.js';
import { PYTHON, runPython } from '../support/python.js';
import { describeWith } from '../support/requirement.js';

const SCRIPT = readFileSync(join(ROOT, 'test/support/opendss.py'), 'utf8');
const TYPES = ['AG', 'BG', 'CG', 'BC', 'CA', 'ABG', 'ABCG'] as const;

async function solveBoth(model: string) {
  const path = join(ROOT, model);
  const { network } = await loadFeederModel(path);
  const faults = network.lines
    .filter(({ kind, closed }) => kind === 'line' && closed)
    .flatMap((line) =>
      TYPES.filter((type) => faultedPhases(type).every((phase) => line.phases.includes(phase))).flatMap((type) =>
        [0.01, 20].map((ohm) => ({ line, type, ohm })),
      ),
    );
  const asked = faults.map(({ line, type, ohm }) => ({
    bus: line.bus2,
    nodes: faultedPhases(type).map((phase) => phase + 1),
    grounded: involvesGround(type),
    ohm,
  }));
  return { network, faults, theirs: runPython(SCRIPT, { path, faults: asked }) };
}

describeWith([PYTHON], 'Against OpenDSS', () => {
  describe.each([
    ['test/models/mixed.dss', 0.001],
    ['test/models/conductors.dss', 0.005],
    ['test/models/earthing.dss', 0.002],
    ['test/models/valley/valley.dss', 0.005],
    ['test/records/anywhere/feeder.dss', 0.005],
  ])('%s', (model, tolerance) => {
    let solved: ReturnType<typeof solveBoth> | undefined;
    const both = () => (solved ??= solveBoth(model));

    it('has the same fault currents', async () => {
      const { network, faults, theirs } = await both();
      expect(faults.length).toBeGreaterThan(50);
      faults.forEach(({ line, type, ohm }, index) => {
        const fault = { line: line.name, offsetM: line.lengthM, type, resistanceOhm: ohm };
        const amps = abs(solveSteadyState(network, fault).faultCurrents[faultedPhases(type)[0]]);
        expect(Math.abs(amps / theirs.amps[index] - 1), `${type} ${ohm} ohm on ${line.name}`).toBeLessThan(tolerance);
      });
    });

    it('has the same healthy voltages', async () => {
      const { network, theirs } = await both();
      const state = solveSteadyState(network);
      for (const { bus2, phases } of network.lines) {
        for (const phase of phases) {
          const node = `${bus2.toLowerCase()}.${phase + 1}`;
          expect(Math.abs(abs(state.voltages(bus2)[phase]) / theirs.volts[node] - 1), node).toBeLessThan(tolerance);
        }
      }
    });

    it("has the same lines' capacitance", async () => {
      const { network, theirs } = await both();
      for (const { name, phases, capacitanceF } of network.lines.filter(
        ({ kind, closed }) => kind === 'line' && closed,
      )) {
        const { admittance, nodes } = theirs.lines[name.toLowerCase()];
        // A pi section's own and through terms differ by half its shunt admittance.
        const siemens = 2 * (admittance[1] + admittance[nodes.length + 1]);
        const first = phases.indexOf((nodes[0] - 1) as 0);
        expect((capacitanceF[first][first] * 2 * Math.PI * network.frequencyHz) / siemens, name).toBeCloseTo(1, 2);
      }
    });
  });
});
