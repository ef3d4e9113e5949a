import { readComtrade, type NamedBytes, type Recording } from '#formats';

export function textFile(name: string, text: string): NamedBytes {
  return { name, bytes: new TextEncoder().encode(text) };
}

export interface CfgParts {
  head?: string;
  /** Analog channel lines, without their numbers. */
  analog?: string[];
  status?: number;
  frequency?: string;
  rates?: string[];
  start?: string;
  /** From the data format onward. */
  tail?: string[];
}

/** A small cfg, written out as the standard lays it out and not by our own writer. */
export function cfgText(parts: CfgParts = {}): string {
  const {
    head = 'SUB,relay,1999',
    analog = ['IA,A,,A,2,1,0,-32767,32767,1,1,P'],
    status = 0,
    frequency = '50',
  } = parts;
  const { rates = ['1', '1000,3'], start = '14/03/2026,09:51:40.500000', tail = ['ASCII', '1'] } = parts;
  return [
    head,
    `${analog.length + status},${analog.length}A,${status}D`,
    ...analog.map((line, index) => `${index + 1},${line}`),
    ...Array.from({ length: status }, (_, index) => `${index + 1},TRIP${index + 1},,,0`),
    frequency,
    ...rates,
    start,
    start,
    ...tail,
    '',
  ].join('\r\n');
}

export const THREE_ROWS = '1,0,10\r\n2,1000,20\r\n3,2000,-30\r\n';

export function readText(parts: CfgParts = {}, dat: string | Uint8Array = THREE_ROWS): Recording {
  return readComtrade(
    textFile('r.cfg', cfgText(parts)),
    typeof dat === 'string' ? textFile('r.dat', dat) : { name: 'r.dat', bytes: dat },
  );
}
