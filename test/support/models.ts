import { readFeederModel } from '#formats';
import type { Network } from '#network';

/** A network from an OpenDSS script. */
export function networkOf(script: string): Network {
  return readFeederModel({ name: 'inline.dss', bytes: new TextEncoder().encode(script) }).network;
}
