import { type Capture, NS_PER_MS, type Origin, deriveId, type Waveform, evidenceTimeNs } from '#domain';

/** Samples fall on whole milliseconds at common rates, so the rounding boundary is moved off them. */
const BOUNDARY_SHIFT_NS = 333n;

/** Rounded, since a replay from another block may date the same sample a nanosecond apart. */
export function captureId(origin: Origin, medium: Capture['medium'], rateHz: number, inceptionNs: bigint): string {
  return deriveId(origin.feederId, origin.monitorId, medium, rateHz, (inceptionNs + BOUNDARY_SHIFT_NS) / NS_PER_MS);
}

/** A file's capture goes by the file's content, since two files may state one time, or be given one when they come. */
export function inFile<C extends Capture>(capture: C, { startNs, details }: Waveform): C {
  if (!details?.source) return capture;
  const { feederId, monitorId, medium } = capture;
  const intoRecordMs = (evidenceTimeNs(capture) - startNs + BOUNDARY_SHIFT_NS) / NS_PER_MS;
  const { recordId, samplesId } = details.source;
  return { ...capture, id: deriveId(feederId, monitorId, medium, recordId, samplesId, intoRecordMs) };
}
