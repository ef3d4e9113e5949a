// A 20 kV trunk that forks into two identical branches, which no monitor at the head can tell apart.
//   source -- head -- trunk 4 km -- fork -+- east 3 km -- east_end (monitor `far`)
//                                         +- west 3 km -- west_end
import { detectInRecord, detectorSettingsFor } from '#detection';
import { type Evidence, type FaultEvent, type ModelPriors, UTILITY_PRIORS } from '#domain';
import { analyseEvent } from '#location';
import { type Network, topologyOf } from '#network';
import { type Fault, type Scenario, simulate } from '#simulation';
import { networkOf } from './models.js';

export const WIRE = 'units=km R1=0.3 X1=0.37 R0=0.45 X0=1.5 C1=10 C0=5 Rg=0.0493';

export function forkedFeeder(more = ''): Network {
  return networkOf(`Set DefaultBaseFrequency=50
    New Circuit.fork bus1=bar basekv=20 frequency=50 R1=0.2 X1=2 R0=2 X0=3
    New Line.trunk bus1=bar bus2=fork length=4 ${WIRE}
    New Line.east bus1=fork bus2=east_end length=3 ${WIRE}
    New Line.west bus1=fork bus2=west_end length=3 ${WIRE}
    New Load.east bus1=east_end kV=20 kW=800 pf=0.93
    New Load.west bus1=west_end kV=20 kW=800 pf=0.93
    New Monitor.head element=Line.trunk terminal=1
    New Monitor.far element=Line.east terminal=2
    ${more}`);
}

/** What the sensors give for a fault 1,800 m along the east branch, unless told otherwise. */
export function evidenceOf(network: Network, fault: Partial<Fault> = {}, scenario: Partial<Scenario> = {}) {
  const site = { line: 'east', offsetM: 1800 };
  const { records, sags } = simulate(network, {
    durationS: 0.2,
    recorder: { rateHz: 6400 },
    seed: 1,
    ...scenario,
    events: [{ kind: 'fault', atS: 0.103, site, type: 'AG', resistanceOhm: 3, ...fault }, ...(scenario.events ?? [])],
  });
  const [head, far] = records.map(
    (record) => detectInRecord(record, detectorSettingsFor(network, topologyOf(network).monitor(record.monitorId)!))[0],
  );
  return { head, far, sags };
}

export function eventOf(
  network: Network,
  evidence: Evidence[],
  settings: { priors?: ModelPriors; method?: string } = {},
): FaultEvent {
  const group = { id: 'event', feederId: network.name, revision: 1, evidence };
  return analyseEvent(group, { network, modelVersion: 'test', priors: UTILITY_PRIORS, ...settings }).event!;
}
