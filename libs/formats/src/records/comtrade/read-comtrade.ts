import { InputError } from '#domain';
import { decodeText } from '../../text/index.js';
import type { NamedBytes, Recording } from '../recording.js';
import { asciiDat } from './ascii-dat.js';
import { binaryDat } from './binary-dat.js';
import { splitCff } from './cff.js';
import { readCfg } from './cfg.js';
import { settleSpans } from './sample-count.js';
import { sampleTimes } from './sample-times.js';
import { scaleInPlace } from './scaling.js';

/** Reads a COMTRADE record from its `.cfg` and `.dat`, or from a `.cff` alone. */
export function readComtrade(header: NamedBytes, data?: NamedBytes): Recording {
  const files = /\.cff$/i.test(header.name) ? splitCff(header) : { cfg: header, dat: data };
  const cfg = readCfg(decodeText(files.cfg.bytes, files.cfg.name), files.cfg.name);
  if (!files.dat) throw new InputError('the record is incomplete: its .dat file is missing', header.name);
  const { station, device, startNs, utcOffsetS, synchronised, clockUnstated, nominalHz, statusNames, warnings } = cfg;
  const dat = cfg.format === 'ASCII' ? asciiDat(files.dat, cfg) : binaryDat(files.dat, cfg);
  const spans = settleSpans(cfg, dat.rows, files.dat.name, warnings);
  const raw = dat.read(spans[spans.length - 1].lastSample);
  const timesS = sampleTimes(raw.stamps, { ...cfg, spans }, files.dat.name, warnings);
  const analog = cfg.analog.map((channel, index) => {
    const { number, name, phase, circuit, unit, toPrimary, skewS } = channel;
    return {
      number,
      name,
      phase,
      circuit,
      unit,
      toPrimary,
      skewS,
      values: scaleInPlace(raw.columns[index], channel, cfg.format),
    };
  });
  return {
    name: header.name,
    station,
    device,
    startNs,
    utcOffsetS,
    synchronised,
    clockUnstated,
    nominalHz,
    timesS,
    analog,
    statusNames,
    status: raw.status.map((channel) => ({ ...channel, changesS: channel.changesS.map((row) => timesS[row]) })),
    warnings,
  };
}
