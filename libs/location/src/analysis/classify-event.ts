import type { Disturbance, EventKind, FaultedFeeder, PhasorCapture, WaveformCapture } from '#domain';
import type { FaultCase } from '../methods/method.js';
import { faultedFeederOf } from './faulted-feeder.js';
import { type Side, sideOf } from './side.js';

/** What kind of event the power-frequency monitors saw, and whose capture describes it. */
export interface EventClassification {
  kind: EventKind;
  cause?: string;
  capture: WaveformCapture | PhasorCapture;
  faultedFeeder?: FaultedFeeder;
}

interface MonitorView {
  capture: WaveformCapture | PhasorCapture;
  disturbance: Disturbance;
  behind: Side;
}

/** Undefined when the event has neither waveforms nor phasors. */
export function classifyEvent(faultCase: FaultCase): EventClassification | undefined {
  const { waveforms, phasors, topology } = faultCase;
  const views = [...waveforms, ...phasors].flatMap((capture): MonitorView[] => {
    const monitor = topology.monitor(capture.monitorId);
    if (!monitor) return [];
    return [{ capture, disturbance: capture.disturbance, behind: sideOf(topology, monitor.bus, monitor.element.name) }];
  });
  if (views.length === 0) return undefined;

  const external = views.find(seesExternalFault);
  if (external) return { kind: 'upstream', capture: external.capture };
  const faultedFeeder = faultedFeederOf(faultCase);
  const bay = views.find(({ capture, behind }) => capture.monitorId === faultedFeeder?.monitor && behind.hasSource);
  if (bay) return { kind: 'fault', capture: bay.capture, faultedFeeder };
  const internal = views.find(seesInternalFault);
  if (internal) return { kind: 'fault', capture: internal.capture };

  // A monitor with only load behind it cannot tell a capacitor from a distant fault as well as a feeding one can.
  const { capture, disturbance } = views.find((view) => view.behind.hasSource) ?? views[0];
  if (disturbance.nature === 'fault' || disturbance.nature === 'sag') return { kind: 'upstream', capture };
  return { kind: 'switching', cause: disturbance.nature, capture };
}

/** Fault current left the modelled lines through this monitor, whatever the others saw come in. */
function seesExternalFault({ disturbance, behind }: MonitorView): boolean {
  return (
    disturbance.nature === 'fault' && disturbance.direction === 'reverse' && behind.hasSource && !behind.lines.size
  );
}

function seesInternalFault({ disturbance, behind }: MonitorView): boolean {
  if (disturbance.nature !== 'fault') return false;
  if (behind.hasSource) return disturbance.direction !== 'reverse';
  // This monitor faces the source, so the feeder goes on behind it.
  return disturbance.direction === 'reverse' && behind.lines.size > 0;
}
