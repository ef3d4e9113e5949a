import { type Zippable, zipSync } from 'fflate';
import { type EventRecord, isCapture } from '#domain';
import { writeComtrade } from '#formats';
import { piecesOf } from '../evidence/trace.js';

export const fileNameOf = (text: string): string => text.replace(/[^\w-]+/g, '_').slice(0, 64);

/** One record for each captured waveform, which `faultline locate` reads back. Nothing when there are none. */
export function comtradeZip({ event, evidence }: EventRecord, modelHz: number | undefined): Uint8Array | undefined {
  const files: Zippable = {};
  evidence.filter(isCapture).forEach((capture, index) => {
    if (capture.medium === 'phasor') return;
    const measuredHz = 'disturbance' in capture ? Math.round(capture.disturbance.frequencyHz) : 0;
    const inceptionNs = 'disturbance' in capture ? capture.disturbance.inceptionNs : event.inceptionNs;
    piecesOf(capture).forEach((piece, part) => {
      const { cfg, dat } = writeComtrade(piece, {
        station: capture.monitorId,
        nominalHz: modelHz ?? measuredHz,
        triggerNs: part === 0 ? inceptionNs : undefined,
        format: 'FLOAT32',
      });
      const stem = `${index + 1}-${fileNameOf(capture.monitorId)}-${capture.medium}${part > 0 ? `-later-${part}` : ''}`;
      Object.assign(files, { [`${stem}.cfg`]: cfg, [`${stem}.dat`]: dat });
    });
  });
  // Noisy floats hardly compress, and trying would hold up the streams.
  return Object.keys(files).length > 0 ? zipSync(files, { level: 0 }) : undefined;
}
