import { InputError } from '#domain';
import { decodeText } from '../../text/index.js';
import type { NamedBytes } from '../recording.js';

const SECTION =
  /^(?:\u00ef\u00bb\u00bf)?[ \t]*-{2,9}[ \u00c2\u00a0]{0,4}file[ \u00c2\u00a0]{1,2}type[ :\u00c2\u00a0]{1,4}([a-z]{3})[^\r\n]{0,80}(?:\r\n|\r|\n|$)/gim;

/** One character for each byte, so that a position in the text is one in the file. */
function byteText(bytes: Uint8Array): string {
  return new TextDecoder('latin1').decode(bytes);
}

/** The cfg and dat sections of a combined file. The dat comes last and may be binary. */
export function splitCff({ name, bytes: stored }: NamedBytes): { cfg: NamedBytes; dat: NamedBytes } {
  const isUtf16 = stored.subarray(0, 4).includes(0);
  const bytes = isUtf16 ? new TextEncoder().encode(decodeText(stored, name)) : stored;
  let cfgFrom: number | undefined;
  let cfgTo: number | undefined;
  for (const { 0: marker, 1: type, index } of byteText(bytes).matchAll(SECTION)) {
    if (cfgFrom !== undefined) cfgTo ??= index;
    if (type.toUpperCase() === 'CFG') cfgFrom = index + marker.length;
    if (type.toUpperCase() === 'DAT' && cfgFrom !== undefined) {
      return {
        cfg: { name: `${name} (CFG section)`, bytes: bytes.subarray(cfgFrom, cfgTo) },
        dat: { name: `${name} (DAT section)`, bytes: bytes.subarray(index + marker.length) },
      };
    }
  }
  throw new InputError(
    `the record is incomplete: it has no "--- file type: ${cfgFrom === undefined ? 'CFG' : 'DAT'} ---" section`,
    name,
  );
}
