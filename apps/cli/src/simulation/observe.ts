import { Detector, detectInRecord, monitorSettings, type DetectorSettings } from '#detection';
import type { Capture, Evidence, FaultEvent, ModelPriors, Origin, PlantReport } from '#domain';
import { analyseEvent, groupEvidence } from '#location';
import { type Network, topologyOf } from '#network';
import { phasorFrames, type Simulation } from '#simulation';

export interface Observer {
  /** The model, which the simulated feeder may differ from. */
  network: Network;
  priors: ModelPriors;
  method?: string;
  /** The monitors are PMUs, and send only this many frames a second. */
  framesPerS?: number;
}

/** The events that the product reports for a simulation, by the same detection and location as the service. */
export function observe(
  simulation: Pick<Simulation, 'records'> & Partial<Simulation> & { plant?: PlantReport[] },
  observer: Observer,
): FaultEvent[] {
  const { records, indicators = [], sags = [], plant = [] } = simulation;
  const { network, framesPerS } = observer;
  const settingsOf = ({ monitorId }: Origin): DetectorSettings =>
    monitorSettings(network, topologyOf(network).monitor(monitorId) ?? network.monitors[0]);
  const captures = records.flatMap((record): Capture[] => {
    if (framesPerS === undefined) return detectInRecord(record, settingsOf(record));
    const detector = new Detector(settingsOf);
    const outputs = phasorFrames(record, network.frequencyHz, framesPerS).flatMap((frame) => detector.push(frame));
    return [...outputs, ...detector.flush()].flatMap((output) => (output.kind === 'capture' ? [output.capture] : []));
  });
  const evidence: Evidence[] = [...captures, ...indicators, ...sags, ...plant];
  return groupEvidence(evidence).flatMap(
    (group) => analyseEvent(group, { ...observer, modelVersion: 'study' }).event ?? [],
  );
}
