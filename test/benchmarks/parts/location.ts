import { detectInRecord, detectorSettingsFor } from '#detection';
import { TYPICAL_PRIORS } from '#domain';
import { loadFeederModel } from '#files';
import { type EvidenceGroup, analyseEvent, groupEvidence } from '#location';
import { type Network, topologyOf } from '#network';
import { type Random, median, seededRandom } from '#numerics';
import { ERROR_RANGES, type Fault, type Scenario, drawAsBuilt, drawInService, simulate } from '#simulation';
import { IEEE_34, NOISE, RATE_HZ, faultsAlong } from '../feeder.js';
import { type Figures, type PartOptions, cpuS, ensure } from '../part.js';

const MOST_FAULTS = 15;
const LEAST_FAULTS = 3;
const MOST_ROUNDS = 3;
/** For simulating, and again for locating. A large model gets fewer faults and rounds. */
const BUDGET_MS = 20_000;
const WARM_UP_MS = 5000;

interface Case {
  group: EvidenceGroup;
  trueM: number;
}

/** A model with regulators, switched banks or generation is simulated as built and in service, which the fit must then find out. */
function inService(model: Network, random: Random): { network: Network; conditions: Partial<Scenario> } {
  const hasPlant =
    model.transformers.some(({ tapChanger }) => tapChanger) ||
    model.shunts.some((one) => one.switching ?? one.generation);
  if (!hasPlant) return { network: model, conditions: {} };
  const built = drawAsBuilt(model, ERROR_RANGES.typical, random);
  const { network, conditions } = drawInService(built.network, ERROR_RANGES.typical, random);
  return { network, conditions: { ...conditions, recorders: built.recorders } };
}

function caseOf(network: Network, fault: Omit<Fault, 'atS'>, random: Random): Case {
  const real = inService(network, random);
  const cycleS = 1 / network.frequencyHz;
  const { records, faults } = simulate(real.network, {
    ...real.conditions,
    durationS: 10 * cycleS,
    events: [{ ...fault, atS: 4 * cycleS }],
    recorder: { rateHz: RATE_HZ, noise: NOISE },
    stepS: 0.5 / RATE_HZ,
  });
  const captures = records.flatMap((record) =>
    detectInRecord(record, detectorSettingsFor(network, topologyOf(network).monitor(record.monitorId)!)),
  );
  const [group] = groupEvidence(captures);
  ensure(group, `the fault at ${JSON.stringify(fault.site)} was not detected`);
  return { group, trueM: 'line' in fault.site ? topologyOf(network).distanceM(fault.site) : faults[0].distanceM };
}

export default async function measure({ feeder = IEEE_34 }: PartOptions): Promise<Figures> {
  const { network, version: modelVersion } = await loadFeederModel(feeder);
  const random = seededRandom(1);
  const faults = faultsAlong(network, MOST_FAULTS, random);
  const cases: Case[] = [];
  let endMs = performance.now() + BUDGET_MS;
  // In strides, so that the first few are spread over the feeder too.
  while (cases.length < MOST_FAULTS && (cases.length < LEAST_FAULTS || performance.now() < endMs))
    cases.push(caseOf(network, faults[(7 + 4 * cases.length) % MOST_FAULTS], random));

  const time = ({ group, trueM }: Case) => {
    // A worker is given a fresh copy, so nothing that was worked out for these captures may be used again.
    const fresh = structuredClone(group);
    const [startMs, startS] = [performance.now(), cpuS()];
    const { event } = analyseEvent(fresh, { network, modelVersion, priors: TYPICAL_PRIORS });
    const [wallMs, cpuMs] = [performance.now() - startMs, 1000 * (cpuS() - startS)];
    ensure(event?.location, `a fault was not located: ${event?.reason ?? event?.kind}`);
    const methods = event.estimates.filter((estimate) => !('skipped' in estimate)).length;
    return { wallMs, cpuMs, methods, errorM: Math.abs(event.location.distanceM - trueM) };
  };
  const first = time(cases[0]);
  // The compiler takes some dozens of locations to finish its work.
  endMs = performance.now() + WARM_UP_MS;
  for (let run = 1; performance.now() < endMs; run++) time(cases[run % cases.length]);
  endMs = performance.now() + BUDGET_MS;
  const runs: ReturnType<typeof time>[] = [];
  for (let round = 0; round < MOST_ROUNDS && performance.now() < endMs; round++) runs.push(...cases.map(time));
  return {
    locateMsP50: median(runs.map(({ wallMs }) => wallMs)),
    locateMsMax: Math.max(...runs.map(({ wallMs }) => wallMs)),
    locateFirstMs: first.wallMs,
    locateCpuMsP50: median(runs.map(({ cpuMs }) => cpuMs)),
    locateFaults: cases.length,
    locateMethodsP50: median(runs.map(({ methods }) => methods)),
    locateErrorMP50: median(runs.map(({ errorM }) => errorM)),
  };
}
