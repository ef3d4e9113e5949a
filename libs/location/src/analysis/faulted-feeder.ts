import { type FaultedFeeder, feederMargin } from '#domain';
import type { FaultCase } from '../methods/method.js';
import { sideOf } from './side.js';

/**
 * A bay is named only if its margin is this many times the next bay's. Both feeders of a closed ring supply the fault,
 * and neither is named; a single faulted feeder exceeds this ratio by far.
 */
const OVER_NEXT_BAY = 3;

/** Compares the bays of each busbar, from the source outwards, until one shows an earth fault ahead of it. */
export function faultedFeederOf({ waveforms, topology }: FaultCase): FaultedFeeder | undefined {
  const bays = waveforms.flatMap(({ monitorId, disturbance: { earthFault } }) => {
    const monitor = topology.monitor(monitorId);
    if (monitor?.element.kind !== 'line') return [];
    const { criteria = [] } = earthFault ?? {};
    return [{ monitorId, bus: monitor.bus, line: monitor.element.name, criteria, margin: feederMargin({ criteria }) }];
  });
  const first = bays.find(({ margin }) => margin > 1);
  if (!first) return undefined;
  const busbar = new Set([first.bus]);
  for (const bus of busbar)
    for (const { line, toBus } of topology.links(bus)) if (line?.kind === 'switch') busbar.add(toBus);
  const [best, ...others] = bays.filter(({ bus }) => busbar.has(bus)).sort((a, b) => b.margin - a.margin);
  if (others.some(({ margin }) => margin > Math.max(1, best.margin / OVER_NEXT_BAY))) return undefined;
  return {
    monitor: best.monitorId,
    line: best.line,
    criteria: best.criteria.flatMap(({ name, margin }) => (margin > 1 ? [name] : [])),
    otherBays: others.map(({ monitorId }) => monitorId).sort(),
  };
}

/** The case as the methods are to see it. The other bays only repeat the busbar's voltage, and are left out. */
export function onFaultedFeeder(faultCase: FaultCase, feeder?: FaultedFeeder): FaultCase {
  const { topology } = faultCase;
  const line = feeder && topology.line(feeder.line);
  if (!feeder || !line) return faultCase;
  const ahead = topology.monitor(feeder.monitor)?.bus === line.bus1 ? line.bus2 : line.bus1;
  const distancesM = [...sideOf(topology, ahead, line.name).buses].map((bus) => topology.fromSource.distanceM.get(bus));
  return {
    ...faultCase,
    waveforms: faultCase.waveforms.filter(({ monitorId }) => !feeder.otherBays.includes(monitorId)),
    feederReachM: distancesM.reduce<number>((most, metres = 0) => Math.max(most, metres), 0),
  };
}
