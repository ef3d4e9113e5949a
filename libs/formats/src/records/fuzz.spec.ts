import { zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { formatTime } from '#domain';
import { cfgText, textFile } from '../../../../test/support/comtrade-text.js';
import { expectValueOrInputError } from '../../../../test/support/fuzz.js';
import { cevText, eveText } from '../../../../test/support/sel-text.js';
import { loadCase, truthsOf } from '../../../../test/support/records.js';
import { readIndicators, readSags } from '../reports/index.js';
import { parseChannelMap, readRecords, toWaveform, writeComtrade, type NamedBytes } from './index.js';

function readAll(...files: NamedBytes[]): void {
  const { recordings, failures } = readRecords(files);
  for (const recording of recordings) {
    const { waveform } = toWaveform(recording);
    expect(formatTime(waveform.startNs)).toMatch(/Z$/);
    expect(waveform.rateHz).toBeGreaterThan(0);
    expect(
      Object.values(waveform.channels).some((samples) => samples.includes(Infinity) || samples.includes(-Infinity)),
    ).toBe(false);
  }
  if (failures.length > 0) throw failures[0].error;
}

const analog = ['IA,A,,A,2,1,5,-32767,32767,600,5,S', 'VA,A,,kV,1,0,0,-32767,32767,1,1,P'];
const cfg = cfgText({ analog, status: 1, rates: ['2', '2000,3', '1000,5'], tail: ['ASCII', '1', '+1,+1', '0,0'] });
const stampedCfg = cfgText({ analog, status: 1, rates: ['0', '0,5'] });
const dat = '1,0,1,2,0\n2,500,3,4,0\n3,1000,5,6,1\n4,2000,7,8,1\n5,3000,9,0,1\n';
const binary = writeComtrade(
  { startNs: 0n, rateHz: 1000, synchronised: true, channels: { VA: Float32Array.of(1, 2, 3, 4) } },
  { station: 'S', nominalHz: 50, format: 'FLOAT32' },
);
const { network } = await loadCase('field', truthsOf('field')[0].id);

describe('any bytes give a value or a named error', () => {
  it.each<[string, Uint8Array | string, NamedBytes[]]>([
    ['r.cfg', cfg, [textFile('r.dat', dat)]],
    ['r.dat', dat, [textFile('r.cfg', cfg)]],
    ['stamped.dat', dat, [textFile('stamped.cfg', stampedCfg)]],
    ['binary.cfg', binary.cfg, [{ name: 'binary.dat', bytes: binary.dat }]],
    ['binary.dat', binary.dat, [{ name: 'binary.cfg', bytes: binary.cfg }]],
    ['r.cff', `--- file type: CFG ---\n${cfg}--- file type: DAT ASCII ---\n${dat}`, []],
    ['r.csv', 'Time;VA;IA\nms;kV;A\n0;1,5;2\n1;2,5;3\n2;1;1\n3;0;0\n', []],
    ['dated.csv', 'time,VA\n2026-03-14T09:51:40.500Z,1\n2026-03-14T09:51:40.501Z,2\n2026-03-14T09:51:40.502Z,2\n', []],
    ['unix.csv', 't (s),VA\n1773481900.500,1\n1773481900.501,2\n1773481900.502,2\n', []],
    ['r.cev', cevText({ cycles: 2, triggerRow: 4 }), []],
    ['r.eve', eveText({ cycles: 3, triggerRow: 4 }), []],
    ['units.csv', 't,VA\n0 ms,"1,200.5 V"\n,2 kV\n2 ms,3 V\n3 ms,3 V\n', []],
    ['r.zip', zipSync({ 'r.cfg': binary.cfg, 'r.dat': binary.dat }, { mtime: '2026-01-01' }), []],
  ])('%s', (name, sound, others) => {
    expectValueOrInputError(sound, (bytes) => readAll({ name, bytes }, ...others));
  });

  it('indicators and sags', () => {
    expectValueOrInputError('[{"line":"L816_818","tripped":true,"time":"2026-03-14T09:51:40Z"}]', (bytes) =>
      readIndicators({ name: 'i', bytes }, network),
    );
    expectValueOrInputError('bus,A,B,durationS\n840,0.4,1,0.1\n', (bytes) => readSags({ name: 's', bytes }, network));
  });

  it('channel maps', () => {
    const [recording] = readRecords([textFile('r.cfg', cfg), textFile('r.dat', dat)]).recordings;
    expectValueOrInputError('VA=2*110/1,IA=-1+IA,IN=none', (bytes) =>
      toWaveform(recording, { channels: parseChannelMap(Buffer.from(bytes).toString()) }),
    );
  });
});
