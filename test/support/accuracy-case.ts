// Reads and runs the case folders of test/cases/accuracy. docs/accuracy.md describes their files.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { vi } from 'vitest';
import { z } from 'zod';
import { EXACT_PRIORS, FAULT_TYPES, type FaultEvent, MODEL_QUALITIES, priorsFor } from '#domain';
import { loadFeederModel } from '#files';
import { type Scenario, perturbNetwork, simulate } from '#simulation';
import { addAnalysisCommands } from '../../apps/cli/src/analysis/commands.js';
import { observe } from '../../apps/cli/src/simulation/observe.js';

const scenario = z.custom<Partial<Scenario>>().optional();
const paths = z.array(z.string()).default([]);

const inputSchema = z.strictObject({
  about: z.string(),
  folder: z.string().default('.'),
  quality: z.enum(['exact', ...MODEL_QUALITIES]),
  method: z.string().optional(),
  scenario,
  faults: z.record(
    z.string(),
    z.strictObject({
      method: z.string().optional(),
      records: paths,
      reports: paths,
      scenario,
      framesPerS: z.number().optional(),
      modelErrors: z.object({ seed: z.int() }).catchall(z.number()).optional(),
    }),
  ),
});

const expectedSchema = z.record(
  z.string(),
  z.strictObject({
    type: z.enum(FAULT_TYPES),
    line: z.string(),
    offsetM: z.number(),
    toleranceM: z.number(),
    amongCandidates: z.boolean().optional(),
    withinInterval: z.boolean().optional(),
    leastProbability: z.number().default(0),
    monitors: z.array(z.string()).optional(),
  }),
);

/** `faultline locate` in this process, which saves loading the code anew for each fault. */
async function locate(args: string[]): Promise<FaultEvent[]> {
  const program = new Command().exitOverride();
  addAnalysisCommands(program);
  const output = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
  try {
    await program.parseAsync(['locate', '--json', ...args], { from: 'user' });
    return JSON.parse(output.mock.calls.map(([text]) => text).join('')).events;
  } finally {
    output.mockRestore();
  }
}

export async function loadAccuracyCase(caseFolder: string) {
  const read = (name: string) => JSON.parse(readFileSync(join(caseFolder, name), 'utf8'));
  const input = inputSchema.parse(read('input.json'));
  const pathOf = (name: string) => join(caseFolder, input.folder, name);
  const { network } = await loadFeederModel(pathOf('feeder.dss'));
  const { quality } = input;

  async function eventsOf(name: string): Promise<FaultEvent[]> {
    const { method = input.method, records, reports, framesPerS, modelErrors, ...own } = input.faults[name];
    if (!input.scenario && !own.scenario) {
      return locate([
        `--feeder=${pathOf('feeder.dss')}`,
        quality === 'exact' ? '--exact-model' : `--model-quality=${quality}`,
        ...(method ? [`--method=${method}`] : []),
        ...reports.map((file) => `--reports=${pathOf(file)}`),
        ...records.map(pathOf),
      ]);
    }
    const real = modelErrors ? perturbNetwork(network, { ...EXACT_PRIORS, ...modelErrors }, modelErrors.seed) : network;
    const priors = priorsFor(quality === 'exact' ? { exactModel: true } : { modelQuality: quality });
    const simulation = simulate(real, { ...input.scenario, ...own.scenario } as Scenario);
    return observe(simulation, { network, priors, method, framesPerS });
  }

  return {
    network,
    faults: Object.keys(input.faults),
    expected: expectedSchema.parse(read('expected.json')),
    eventsOf,
  };
}
