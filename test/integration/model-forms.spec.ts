import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { zipSync } from 'fflate';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { faultedPhases, involvesGround, type FaultType } from '#domain';
import { loadFeederModel } from '#files';
import { faultLevelsOf } from '#network';
import { ROOT } from '../support/cache.js';
import { faultline, faultlineJson } from '../support/command.js';
import { PYTHON, runPython } from '../support/python.js';
import { describeWith } from '../support/requirement.js';

const MODELS = join(ROOT, 'test/models/valley');
const script = (name: string) => readFileSync(join(ROOT, 'test/support', name), 'utf8');
const levelsOf = async (path: string) =>
  new Map(faultLevelsOf((await loadFeederModel(path)).network).map(({ bus, amps }) => [bus, amps]));

describeWith([PYTHON], 'One feeder in every format', () => {
  const out = mkdtempSync(join(tmpdir(), 'faultline-'));
  afterAll(() => rmSync(out, { recursive: true }));
  const forms = {
    CYME: join(MODELS, 'network.txt'),
    'zipped CYME': join(out, 'cyme.zip'),
    CIM: join(out, 'valley.xml'),
    'a table': join(MODELS, 'valley.csv'),
    'a workbook': join(out, 'valley.xlsx'),
  };
  const faults = ['sub', 'mill', 'bridge', 'town', 'quarry', 'yard']
    .flatMap((bus) => (['AG', 'CG', 'AB', 'BC'] as const).map((type): [string, FaultType] => [bus, type]))
    .concat([['farm', 'BG']]);
  let openDssAmps: number[];
  let pandapowerAmps: Record<'ABC' | 'AB' | 'AG', Record<string, number>>;

  beforeAll(() => {
    pandapowerAmps = runPython(script('model_forms.py'), { models: MODELS, out });
    const asked = faults.map(([bus, type]) => ({
      bus,
      nodes: faultedPhases(type).map((phase) => phase + 1),
      grounded: involvesGround(type),
      ohm: 1e-4,
    }));
    openDssAmps = runPython(script('opendss.py'), { path: join(MODELS, 'valley.dss'), faults: asked }).amps;
    const parts = ['network', 'equipment', 'load'].map((name) => [
      `export/${name}.txt`,
      readFileSync(join(MODELS, `${name}.txt`)),
    ]);
    writeFileSync(forms['zipped CYME'], zipSync(Object.fromEntries(parts)));
    const fault = ['--type', 'BG', '--line', 't2', '--offset', '2500', '--resistance', '5'];
    const { status, stderr } = faultline(
      'simulate',
      '--feeder',
      join(MODELS, 'valley.dss'),
      ...fault,
      '--out',
      join(out, 'fault'),
    );
    if (status !== 0) throw new Error(stderr);
  }, 600_000);

  it.each(Object.entries(forms))("%s has OpenDSS's fault currents", async (form, path) => {
    const levels = await levelsOf(path);
    // A table's source is at its nominal voltage, where the others are at 1.02 of it.
    const perUnit = /table|workbook/.test(form) ? 1.02 : 1;
    faults.forEach(([bus, type], index) => {
      const amps = levels.get(bus)?.[type as 'AG'] ?? NaN;
      expect(Math.abs((amps * perUnit) / openDssAmps[index] - 1), `${type} at ${bus}`).toBeLessThan(0.005);
    });
  });

  it("pandapower's network has pandapower's fault currents, but for its voltage factor", async () => {
    const levels = await levelsOf(join(out, 'station.json'));
    for (const type of ['ABC', 'AB', 'AG'] as const)
      for (const [bus, amps] of Object.entries(pandapowerAmps[type]))
        expect(Math.abs(((levels.get(bus)?.[type] ?? NaN) * 1.1) / amps - 1), `${type} at ${bus}`).toBeLessThan(0.02);
  });

  describe('a fault that was simulated on the OpenDSS form', () => {
    it.each([forms.CYME, forms.CIM, forms['a workbook'], join(out, 'valley.json')])('is located on %s', (model) => {
      const [{ type, location }] = faultlineJson('locate', '--feeder', model, join(out, 'fault')).events;
      expect([type, location.line]).toEqual(['BG', 't2']);
      expect(Math.abs(location.distanceM - 5500)).toBeLessThan(110);
    });
  });

  it('init finds the feeders of a substation, and check takes what it wrote', () => {
    const config = join(out, 'faultline.yaml');
    expect(faultline('init', join(out, 'station.json'), '--out', config).status).toBe(0);
    expect(faultlineJson('check', '--config', config).feeders).toMatchObject([
      { id: 'north', monitors: ['north'] },
      { id: 'south', monitors: ['south'] },
    ]);
  });

  it('inspect gives fault levels, and findings in the order of their effect', () => {
    const { faultLevels, findings, customers } = faultlineJson('inspect', '--fault-levels', forms['a table']);
    expect(faultLevels[0]).toMatchObject({ bus: 'sub', amps: { ABC: expect.closeTo(7162, -1) } });
    expect(findings.map(({ effect }: { effect: string }) => effect)).toEqual(['moderate', 'none']);
    expect(customers).toBe(312);
  });
});
