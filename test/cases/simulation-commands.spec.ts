import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { describe, expect, it, vi } from 'vitest';
import { InputError } from '#domain';
import { addAnalysisCommands } from '../../apps/cli/src/analysis/commands.js';
import { addSimulationCommands } from '../../apps/cli/src/simulation/commands.js';
import { ROOT } from '../support/cache.js';
import { faultline } from '../support/command.js';
import { temporaryFolder } from '../support/temporary.js';

const feeder = (name: string) => ['--feeder', join(ROOT, 'deploy/demo', `${name}.dss`)];

/** In this process, where the solvers are already compiled. */
async function run(...args: string[]): Promise<{ stdout: string; stderr: string }> {
  const program = new Command().exitOverride();
  addAnalysisCommands(program);
  addSimulationCommands(program);
  const spies = [process.stdout, process.stderr].map((stream) => vi.spyOn(stream, 'write').mockReturnValue(true));
  try {
    await program.parseAsync(args, { from: 'user' });
    const [stdout, stderr] = spies.map(({ mock }) => mock.calls.map(([text]) => text).join(''));
    return { stdout, stderr };
  } finally {
    spies.forEach((spy) => spy.mockRestore());
  }
}

const runJson = async (...args: string[]) => JSON.parse((await run(...args, '--json')).stdout);

async function simulated(name: string, flags: string): Promise<string> {
  const folder = temporaryFolder();
  expect(await run('simulate', ...feeder(name), ...flags.split(' '), '--out', folder)).toMatchObject({ stderr: '' });
  return folder;
}

describe('faultline simulate', () => {
  it('writes records, reports and the truth, from which locate finds the fault again', async () => {
    const folder = await simulated(
      'valley',
      '--line ford_quarry --offset 1200 --type bg --arc 500 --breaker reclose --rate 1600 --start 2026-03-01T10:00:00Z --indicators Ford_Quarry,Mill_Farm',
    );
    const json = (name: string) => JSON.parse(readFileSync(join(folder, name), 'utf8'));
    expect(readdirSync(folder).toSorted().join(' ')).toBe(
      'EAST.cfg EAST.dat WEST.cfg WEST.dat indicators.json truth.json',
    );
    expect(json('truth.json').faults).toMatchObject([
      { type: 'BG', line: 'Ford_Quarry', distanceM: expect.closeTo(8614) },
    ]);
    expect(json('indicators.json')).toMatchObject([{ tripped: true }, { tripped: false }]);

    const { events } = await runJson(
      'locate',
      ...feeder('valley'),
      folder,
      '--model-quality',
      'surveyed',
      '--indicators',
      join(folder, 'indicators.json'),
    );
    expect(events).toMatchObject([
      {
        type: 'BG',
        inception: expect.stringMatching(/^2026-03-01T10:00:00\.1/),
        location: { line: 'Ford_Quarry' },
        segments: [{ state: 'fault' }, { state: 'open' }, { state: 'healthy', reclose: true }],
      },
    ]);
    expect(Math.abs(events[0].location.offsetM - 1200)).toBeLessThan(100);
  });

  it.each([
    ['burst', 'mesh', 'North_Hub', 900, 30],
    ['pulse', 'zonal', 'Zone1_Zone2', 5, 1],
  ])('writes a %s that locate places', async (event, name, line, offsetM, withinM) => {
    const folder = await simulated(name, `--event ${event} --line ${line} --offset ${offsetM}`);
    const { events } = await runJson('locate', ...feeder(name), folder, '--exact-model');
    expect(events).toMatchObject([{ kind: 'fault', location: { line } }]);
    expect(Math.abs(events[0].location.offsetM - offsetM)).toBeLessThan(withinM);
  });

  it.each([
    ['--line Nowhere', 'the model has no line "Nowhere"'],
    ['--line Mill_Ford --offset 9000', '9000 m is not on the line'],
    ['--event motor --bus Mill --type AG', '--type: does not apply to --event motor'],
    ['--start 1960-01-01T00:00:00Z', 'must lie in the years 1970 to 2099'],
    ['--format c37118 --before 0 --after 0.01', 'too short for a PMU frame'],
    ['--rate 2e7 --after 60', 'too much to simulate'],
  ])('refuses %s, and writes nothing', async (flags, cause) => {
    const folder = temporaryFolder();
    const outcome = run('simulate', ...feeder('valley'), ...flags.split(' '), '--out', folder);
    await expect(outcome).rejects.toSatisfy((error) => error instanceof InputError && error.message.includes(cause));
    expect(readdirSync(folder)).toEqual([]);
  });
});

describe('faultline study', () => {
  const STUDY = ['study', ...feeder('town'), '--faults', '3', '--rate', '3200'];

  it('shows its progress, and reports and plots the errors', async () => {
    const plot = join(temporaryFolder(), 'errors.svg');
    const { stdout, stderr } = await run(...STUDY, '--plot', plot);
    expect(stderr).toContain('3 of 3 faults');
    expect(stdout).toMatch(/^3 simulated faults on town, seen from PRIMARY; typical model error\n.*\n  All +3 of 3 /s);
    expect(readFileSync(plot, 'utf8')).toMatch(/^<svg.*Located 3 of 3.*>PRIMARY<.*<\/svg>\n$/s);
  });

  it('finds small errors where the priors are small', async () => {
    const { priors, summary, faults } = await runJson(
      ...STUDY,
      '--exact-model',
      '--priors',
      'load=0.01',
      '--types',
      'AG',
      '--arc',
      '0',
    );
    expect(priors).toMatchObject({ load: 0.01, length: 0 });
    expect(faults).toMatchObject(Array.from({ length: 3 }, () => ({ type: 'AG', reportedType: 'AG' })));
    expect(summary.medianErrorM).toBeLessThan(30);
  });

  it('exits with 2 for a monitor that the model lacks', () => {
    expect(faultline(...STUDY, '--monitors', 'END')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('it has PRIMARY'),
    });
  });
});

describe('the operating state, from simulate to locate', () => {
  it('is estimated, shown, and narrowed by a table of reports', async () => {
    const folder = temporaryFolder();
    const state = 'Regulator.tapStep=-12,Bank.bankIn=0,SolarFarm.outputW=0';
    const fault = ['--line', 'Village_Lodge', '--offset', '1000', '--type', 'BC', '--resistance', '1'];
    await run('simulate', ...feeder('moor'), ...fault, '--rate', '1920', '--state', state, '--out', folder);
    const locate = ['locate', ...feeder('moor'), join(folder, 'DEPOT.cfg'), '--method', 'min-reactance'];
    expect((await run(...locate)).stdout).toMatch(/Assumed +load \d+ % of the model's, Regulator tap 1\.0\d\d ± 0\.0/);

    const table = join(folder, 'scada.csv');
    writeFileSync(table, 'Element,Quantity,Value\nRegulator,tapStep,-12\nBank,bankIn,0\nSolarFarm,outputW,0\n');
    const [{ location, operatingState }] = (await runJson(...locate, '--reports', table)).events;
    expect(operatingState.plant[0]).toMatchObject({ quantity: 'tapPu', value: expect.closeTo(0.925), reported: true });
    expect(operatingState.plant[2]).toMatchObject({ quantity: 'outputW', sd: expect.closeTo(6e4, -4) });
    // The tap is far from where its control would put it, which costs over a kilometre until it is reported.
    expect(Math.abs((await runJson(...locate)).events[0].location.distanceM - 15_200)).toBeGreaterThan(1000);
    expect(Math.abs(location.distanceM - 15_200)).toBeLessThan(250);
  });

  it("leaves a neighbour's lines out of a study", async () => {
    const study = [
      'study',
      ...feeder('fen'),
      '--monitors',
      'ABBEY',
      '--faults',
      '2',
      '--types',
      'ABC',
      '--rate',
      '1600',
    ];
    const { stdout, stderr } = await run(...study, '--model-quality', 'surveyed', '--json');
    expect(stderr).toContain('leaves out 5 lines behind the monitors');
    expect(JSON.parse(stdout).summary).toMatchObject({ faults: 2, located: 2 });
  });
});
