import type { PhasorCapture, WaveformCapture } from '#domain';
import type { Topology } from '#network';
import { sideOf } from '../analysis/side.js';
import type { Factor } from './factor.js';

/** The lines that a monitor neither watches nor points to. In a mesh there are none. */
function linesBehind({ monitorId, disturbance }: WaveformCapture | PhasorCapture, topology: Topology): Set<string> {
  const monitor = topology.monitor(monitorId);
  if (!monitor) return new Set();
  const { bus, element } = monitor;
  const behind = sideOf(topology, bus, element.name);
  const isMeshed = topology.links(bus).some((link) => link.name === element.name && behind.buses.has(link.toBus));
  // A monitor that faces the source has the rest of its feeder behind it.
  const pointsBack = !behind.hasSource && disturbance.direction !== 'forward';
  return isMeshed || pointsBack ? new Set() : behind.lines;
}

/** No place is given behind the monitors: they measure none of the current of a fault there. */
export const direction: Factor = {
  name: 'direction',
  logLikelihood({ waveforms, phasors, bursts, pulses, topology }) {
    const captures = [...waveforms, ...phasors];
    const hasOthers = [...bursts, ...pulses].some(
      ({ monitorId }) => !captures.some((one) => one.monitorId === monitorId),
    );
    const [first, ...others] = captures.map((capture) => linesBehind(capture, topology));
    const unwatched = new Set([...(first ?? [])].filter((line) => others.every((lines) => lines.has(line))));
    return hasOthers || unwatched.size === 0 ? undefined : ({ name }) => (unwatched.has(name) ? -Infinity : 0);
  },
};
