import { type Capture, NS_PER_MS, type Origin, deriveId } from '#domain';

/** Samples fall on whole milliseconds at common rates, so the rounding boundary is moved off them. */
const BOUNDARY_SHIFT_NS = 333n;

/** Rounded, since a replay from another block may date the same sample a nanosecond apart. */
export function captureId(origin: Origin, medium: Capture['medium'], rateHz: number, inceptionNs: bigint): string {
  return deriveId(origin.feederId, origin.monitorId, medium, rateHz, (inceptionNs + BOUNDARY_SHIFT_NS) / NS_PER_MS);
}
