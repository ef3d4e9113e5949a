import { InputError } from '#domain';
import { decodeText } from '../../text/index.js';
import type { NamedBytes, Recording } from '../recording.js';
import { splitCff } from './cff.js';
import { readCfg } from './cfg.js';
import { readDat } from './dat.js';
import { sampleTimes } from './sample-times.js';
import { scaleInPlace } from './scaling.js';

/** Recorders often miscount by a row or two, which is not worth a word. */
const TOLERATED_SURPLUS_ROWS = 2;

/** Reads a COMTRADE record from its `.cfg` and `.dat`, or from a `.cff` alone. */
export function readComtrade(header: NamedBytes, data?: NamedBytes): Recording {
  const files = /\.cff$/i.test(header.name) ? splitCff(header) : { cfg: header, dat: data };
  const cfg = readCfg(decodeText(files.cfg.bytes, files.cfg.name), files.cfg.name);
  if (!files.dat) throw new InputError('the record is incomplete: its .dat file is missing', header.name);
  if (cfg.sampleCount === 0) throw new InputError('the record is incomplete: it declares no samples', header.name);
  const raw = readDat(files.dat, cfg);
  const { station, device, startNs, utcOffsetS, synchronised, nominalHz, statusNames, warnings } = cfg;
  if (raw.surplusRows > TOLERATED_SURPLUS_ROWS) {
    warnings.push(`${files.dat.name}: ${raw.surplusRows} rows after the declared ${cfg.sampleCount} are left out`);
  }
  const timesS = sampleTimes(raw.stamps, cfg, files.dat.name, warnings);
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
    nominalHz,
    timesS,
    analog,
    statusNames,
    warnings,
  };
}
