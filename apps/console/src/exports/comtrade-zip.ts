import { type Zippable, zipSync } from 'fflate';
import { type EventRecord, isCapture } from '#domain';
import { writeComtrade } from '#formats';

export const fileNameOf = (text: string): string => text.replace(/[^\w-]+/g, '_').slice(0, 64);

/** One record for each captured waveform, which `faultline locate` reads back. Nothing when there are none. */
export function comtradeZip({ event, evidence }: EventRecord, modelHz: number | undefined): Uint8Array | undefined {
  const files: Zippable = {};
  evidence.filter(isCapture).forEach((capture, index) => {
    if (capture.medium === 'phasor') return;
    const measuredHz = 'disturbance' in capture ? Math.round(capture.disturbance.frequencyHz) : 0;
    const { cfg, dat } = writeComtrade(capture.waveform, {
      station: capture.monitorId,
      nominalHz: modelHz ?? measuredHz,
      triggerNs: 'disturbance' in capture ? capture.disturbance.inceptionNs : event.inceptionNs,
      format: 'FLOAT32',
    });
    const stem = `${index + 1}-${fileNameOf(capture.monitorId)}-${capture.medium}`;
    Object.assign(files, { [`${stem}.cfg`]: cfg, [`${stem}.dat`]: dat });
  });
  // Noisy floats hardly compress, and trying would hold up the streams.
  return Object.keys(files).length > 0 ? zipSync(files, { level: 0 }) : undefined;
}
