// How often the detector judges random simulated events rightly. The figures in docs/detection.md come from here.
import { parseArgs } from 'node:util';
import { Detector, type DetectorInput, detectorSettingsFor } from '#detection';
import { CURRENT_CHANNELS, type Disturbance, faultedPhases, toJson } from '#domain';
import { loadFeederModel } from '#files';
import type { Network } from '#network';
import { rms, seededRandom } from '#numerics';
import { type Fault, faultableLines, phasorFrames, placeAlong, simulate } from '#simulation';
import { fixturePath } from '../../support/records.js';
import { substation } from '../../support/substation.js';
import { EARTHED_TRIALS, type Stage, type Trial, UNEARTHED_TRIALS, logUniform } from './trials.js';

const { values } = parseArgs({
  options: { draws: { type: 'string', default: '25' }, only: { type: 'string' }, verbose: { type: 'boolean' } },
});

function passes(network: Network, draw: (stage: Stage) => Trial, seed: number): boolean {
  const random = seededRandom(seed);
  const settings = detectorSettingsFor(network, network.monitors[0]);
  const { nominalHz, nominalVolts = 0, ratedLoadA = 0 } = settings;
  const lines = faultableLines(network);
  const neighbour = lines.find(({ name }) => name === 'neighbour');
  const { on: line, ...site } = placeAlong(
    lines.filter((each) => each !== neighbour),
    random.uniform(),
  );
  const rateHz = nominalHz * random.pick([16, 20, 24, 32, 50.3, 64, 80, 128]);
  const recorder = { rateHz, noise: logUniform(random, 3e-4, 5e-3), gainError: 0.003 };
  const conditions = {
    seed,
    recorder,
    stepS: 6e-5,
    frequencyHz: nominalHz + random.uniform(-1, 1),
    harmonics: [3, 5, 7].map((order) => ({ order, share: random.uniform(0, order === 5 ? 0.05 : 0.025) })),
    loading: random.uniform(0.2, 1.1),
  };
  const currentOf = (fault: Fault): number => {
    const [{ channels }] = simulate(network, {
      ...conditions,
      events: [{ ...fault, atS: 0.01 }],
      durationS: 0.1,
    }).records;
    return rms(channels[CURRENT_CHANNELS[faultedPhases(fault.type)[0]]]!.slice(-rateHz / nominalHz));
  };
  const upstream = neighbour
    ? { line: neighbour.name, offsetM: random.uniform(0, neighbour.lengthM) }
    : { bus: network.monitors[0].bus };
  const timing = { atS: random.uniform(0.1, 0.12), cycleS: 1 / nominalHz, sampleS: 1 / rateHz };
  const trial = draw({
    random,
    line,
    site,
    upstream,
    ...timing,
    phaseVolts: nominalVolts,
    loadA: ratedLoadA,
    currentOf,
  });

  const { events, durationS, framesPerS } = trial;
  const scenario = { ...conditions, events, durationS, recorder: { ...recorder, ...trial.recorder } };
  const { records, faults } = simulate(network, scenario);
  const inputs: DetectorInput[] = framesPerS ? phasorFrames(records[0], nominalHz, framesPerS) : [records[0]];
  const detector = new Detector(() => settings);
  const latest = new Map<string, Disturbance>();
  for (const output of [...inputs.flatMap((input) => detector.push(input)), ...detector.flush()]) {
    if (output.kind === 'capture' && 'disturbance' in output.capture)
      latest.set(output.capture.id, output.capture.disturbance);
  }
  const found = [...latest.values()];
  const passed = trial.passes(found, faults);
  if (!passed && values.verbose)
    console.error(JSON.stringify(toJson({ network: network.name, scenario, framesPerS, faults, found })));
  return passed;
}

const models = await Promise.all(
  (['anywhere', 'intermittent'] as const).map((suite) => loadFeederModel(fixturePath(suite, 'feeder.dss'))),
);
const groups = [
  {
    trials: EARTHED_TRIALS,
    networks: [...models.map(({ network }) => network), substation('solid'), substation('resistor')],
  },
  { trials: UNEARTHED_TRIALS, networks: [substation('isolated'), substation('resonant')] },
];
let seed = 0;
for (const { trials, networks } of groups) {
  for (const [name, draw] of Object.entries(trials)) {
    const first = (seed += 100_000);
    if (values.only && !values.only.split(',').includes(name)) continue;
    const count = Number(values.draws) * networks.length;
    const results = Array.from({ length: count }, (_, n) => passes(networks[n % networks.length], draw, first + n));
    console.log(`${name.padEnd(22)}${results.filter(Boolean).length} of ${count}`);
  }
}
