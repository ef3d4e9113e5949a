import type { SampledValuesSettings } from '#config';
import { secondsBetween } from '#domain';
import type { Asdu } from '#formats';

const MAX_NAMES_SHOWN = 8;
/** Every merging unit on a process bus has sent a frame within this time. */
const DISCOVERY_S = 1;

/** Remembers why frames were of no use, to explain a capture that feeds no monitor. */
export class IgnoredStreams {
  /** Why a stream that the settings select has no monitor. */
  unrouted?: string;
  private readonly otherIds = new Set<string>();
  private otherMode = false;
  private firstNs?: bigint;

  constructor(private readonly settings: Pick<SampledValuesSettings, 'svId' | 'acceptSimulated'>) {}

  /** Whether the settings leave this sample out. */
  excludes({ svId, simulated }: Asdu): boolean {
    if (svId !== (this.settings.svId ?? svId)) {
      if (this.otherIds.size < MAX_NAMES_SHOWN) this.otherIds.add(svId);
      return true;
    }
    const otherMode = simulated !== this.settings.acceptSimulated;
    this.otherMode ||= otherMode;
    return otherMode;
  }

  hasHeardAll({ capturedNs }: Asdu): boolean {
    this.firstNs ??= capturedNs;
    return secondsBetween(this.firstNs, capturedNs) > DISCOVERY_S;
  }

  explanation(): string {
    const { svId, acceptSimulated } = this.settings;
    if (this.unrouted) return this.unrouted;
    if (this.otherMode) {
      return `the frames ${acceptSimulated ? 'lack' : 'have'} the simulation bit, and acceptSimulated is ${acceptSimulated}`;
    }
    const others = this.otherIds.size > 0 ? `; it has ${[...this.otherIds].join(', ')}` : '';
    return `the capture has no Sampled Values${svId ? ` of svID ${svId}` : ''}${others}`;
  }
}
