import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { probeCapture } from '#apps/gateway';
import {
  CaptureReader,
  CapturedPmuStreams,
  decodeSampledValues,
  describePmu,
  encodePmuConfiguration,
  encodePmuData,
  udpPacket,
} from '#formats';
import { ROOT } from '../support/cache.js';
import { SOME_SECOND_NS, pcapOf } from '../support/captures.js';
import { writeModel } from '../support/gateway.js';
import { describeWith, program } from '../support/requirement.js';
import { temporaryFolder } from '../support/temporary.js';

const PHASE_VOLTS = 12_470 / Math.sqrt(3);

const faultline = (...args: string[]) =>
  execFileSync(process.execPath, [join(ROOT, 'dist/apps/cli/src/main.js'), ...args], { stdio: 'pipe' }).toString();
const tshark = (file: string, ...args: string[]) =>
  execFileSync('tshark', ['-n', '-r', file, ...args], { stdio: 'pipe', maxBuffer: 2 ** 28 }).toString();
const packetsOf = (file: string) => [...new CaptureReader(file).push(readFileSync(file))];

function simulated(format: string, ...flags: string[]): string {
  const folder = temporaryFolder();
  faultline('simulate', '--feeder', writeModel(), '--line', 'east', '--format', format, '--out', folder, ...flags);
  return join(folder, `${format}.pcap`);
}

/** Checks that tshark finds no fault and the phasors that we do, and returns their magnitudes. */
function expectSamePhasors(file: string): number[] {
  const text = tshark(file, '-V', '-o', 'ip.check_checksum:TRUE');
  expect(text).not.toMatch(/Malformed|incorrect|Expert Info \((Warning|Error)/);
  const theirs = [...text.matchAll(/Phasor #\d+: .* alt\s*(\S+?)\+j\s*(-?[\d.]+)/g)].map(([, re, im]) => ({
    re: expect.closeTo(Number(re), 1),
    im: expect.closeTo(Number(im), 1),
  }));
  const streams = new CapturedPmuStreams();
  const messages = packetsOf(file).flatMap((packet) => streams.push(packet));
  const ours = messages.flatMap((message) => (message.type === 'data' ? message.readings[0].phasors : []));
  expect(ours).toEqual(theirs);
  return ours.map(({ re, im }) => Math.hypot(re, im));
}

describeWith([program('tshark')], 'tshark', () => {
  it('decodes the C37.118 that the simulator writes', () => {
    const file = simulated('c37118');
    const magnitudes = expectSamePhasors(file);
    expect(magnitudes.length).toBeGreaterThan(100);
    expect(magnitudes[0] / PHASE_VOLTS).toBeCloseTo(1, 1);
    expect(faultline('probe', file)).toMatch(
      /PMU "head": IDCODE 1, 60 Hz, 60 frames a second.*\n.*\n +1 +VA +71\d\d\.\d V/,
    );
  });

  it('agrees on integers, polar and rectangular, under CFG-2 and CFG-3', () => {
    const forms = (['cfg2', 'cfg3'] as const).flatMap((type) => [true, false].map((polar) => ({ type, polar })));
    const frames = forms.flatMap(({ type, polar }, idCode) => {
      const stream = describePmu({ station: 'head', idCode, nominalHz: 50, framesPerS: 50, channels: ['VA'] });
      const [pmu] = stream.pmus;
      pmu.format = { polar, floatPhasors: false, floatAnalogs: false, floatFrequency: false };
      pmu.phasors[0] = { ...pmu.phasors[0], scale: 0.5, angleOffsetRad: type === 'cfg3' && polar ? 0.5 : 0 };
      Object.assign(pmu, { analogNames: ['P'], digitalWords: 1 });
      const reading = { phasors: [{ re: 3000, im: -4000 }], frequencyHz: 50.01, analogs: [1] };
      return [encodePmuConfiguration(stream, SOME_SECOND_NS, type), encodePmuData(stream, SOME_SECOND_NS, [reading])];
    });
    const file = join(temporaryFolder(), 'forms.pcap');
    writeFileSync(file, pcapOf(frames.map((bytes) => udpPacket(SOME_SECOND_NS, bytes))));
    expect(expectSamePhasors(file).map(Math.round)).toEqual([5000, 5000, 5000, 5000]);
  });

  it.each([4800, 14_400])('decodes the Sampled Values that the simulator writes at %i Hz', async (rateHz) => {
    const file = simulated('sampled-values', '--rate', `${rateHz}`, '--before', '0.1', '--after', '0.1');
    // We read tshark's own pcapng of the same packets.
    const converted = `${file}ng`;
    const fields = [
      '-T',
      'fields',
      '-e',
      'sv.smpCnt',
      '-e',
      'sv.meas_value',
      '-e',
      '_ws.expert',
      '-P',
      '-w',
      converted,
    ];
    const rows = tshark(file, '-o', 'sv.decode_data_as_phsmeas:TRUE', ...fields)
      .split('\n')
      .slice(0, -1);
    const packets = packetsOf(converted).map(decodeSampledValues);
    const ours = packets.map(
      (asdus) => `${asdus.map(({ count }) => count).join()}\t${asdus.flatMap(({ values }) => values).join()}\t`,
    );
    expect(ours).toEqual(rows);
    const peakVolts = Math.max(
      ...packets
        .flat()
        .slice(0, rateHz / 60)
        .map(({ values }) => values[4] / 100),
    );
    expect(peakVolts / Math.SQRT2 / PHASE_VOLTS).toBeCloseTo(1, 1);
    expect((await probeCapture(converted)).mergingUnits).toMatchObject([{ svId: 'head', rateHz }]);
  });
});
