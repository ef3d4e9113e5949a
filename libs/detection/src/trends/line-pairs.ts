import { BoundedMap, type Origin, type TrendPoint } from '#domain';
import { sequenceComponents } from '#signal';
import { isThreePhase } from '../classify/change.js';
import type { Snapshot } from '../quantities.js';
import { type LineEnd, lineImpedanceBetween, trendPoint } from './impedances.js';

/** How many trend intervals one end's stream may lag behind the other's. */
const KEPT_INSTANTS = 8;

/** Brings together what facing monitors of one feeder measured at the same instant. */
export class LinePairs {
  private readonly monitors = new Map<string, { origin: Origin; farId?: string; ends: Map<bigint, LineEnd> }>();

  add(origin: Origin, farId: string | undefined, timeNs: bigint, { volts, amps }: Snapshot): TrendPoint[] {
    if (!volts || !amps || !isThreePhase(volts) || !isThreePhase(amps)) return [];
    const id = origin.monitorId.toLowerCase();
    const own = this.monitors.get(id) ?? {
      origin,
      farId,
      ends: new BoundedMap<bigint, LineEnd>(KEPT_INSTANTS),
    };
    own.farId = farId?.toLowerCase();
    this.monitors.set(id, own);
    own.ends.set(timeNs, { volts: sequenceComponents(volts).positive, amps: sequenceComponents(amps).positive });
    return [...this.monitors.values()].flatMap((monitor) => {
      if (monitor.farId === undefined || (monitor !== own && monitor.farId !== id)) return [];
      const [near, far] = [monitor, this.monitors.get(monitor.farId)].map((end) => end?.ends.get(timeNs));
      if (!near || !far) return [];
      const { ohm, quality } = lineImpedanceBetween(near, far);
      return trendPoint(monitor.origin, timeNs, 'line', ohm, quality) ?? [];
    });
  }
}
