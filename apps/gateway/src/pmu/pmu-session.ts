import type { PmuSettings } from '#config';
import { NS_PER_MS } from '#domain';
import { type PmuCommand, PmuDecoder, type PmuMessage, encodePmuCommand } from '#formats';
import type { DescribedData } from './phasor-mapper.js';
import { PmuLink } from './pmu-link.js';

export type SessionSettings = Pick<PmuSettings, 'address' | 'listen' | 'idCode' | 'configuration' | 'silenceS'>;

const CHECK_MS = 100;
const ASK_AGAIN_MS = 1000;
/** A device in spontaneous mode repeats its configuration once a minute. */
const UNASKED_CONFIGURATION_S = 70;
const FRAMES_OF_SILENCE = 3;

/**
 * One connection to a PMU or concentrator: stop, ask for the configuration, start. The header frame is never asked
 * for, since some devices hang on that.
 */
export class PmuSession {
  private readonly decoder = new PmuDecoder();
  private readonly link: PmuLink;
  private readonly commanded: boolean;
  private finish: (error?: Error) => void = () => undefined;
  private awaitingConfiguration = true;
  private asked = { count: 0, atMs: -Infinity };
  /** Counted, not timed, so that a stall of our own is not taken for the device's silence. */
  private silentChecks = 0;
  private frameIntervalS = 0;
  /** Each PMU's configuration-change flag in the last frame. */
  private changeFlags?: string;
  private trouble?: string;

  constructor(
    private readonly settings: SessionSettings,
    private readonly onData: (data: DescribedData) => void,
  ) {
    this.commanded = settings.address !== undefined;
    this.link = new PmuLink(settings, {
      stream: (bytes) => this.receive(this.decoder.push(bytes)),
      datagram: (bytes) => this.receive(this.decoder.pushDatagram(bytes)),
      lost: (error) => this.finish(error),
    });
  }

  /** Resolves on the signal. Any other end is an error that says what was wrong. */
  async run(signal: AbortSignal): Promise<void> {
    const finished = new Promise<Error | undefined>((resolve) => (this.finish = resolve));
    const stop = (): void => this.finish();
    let watchdog: NodeJS.Timeout | undefined;
    signal.addEventListener('abort', stop);
    try {
      await this.link.open(signal);
      this.send('stop');
      watchdog = setInterval(() => this.check(), CHECK_MS);
      const error = await finished;
      if (error) throw error;
      this.send('stop');
    } catch (error) {
      if (!signal.aborted) throw error;
    } finally {
      clearInterval(watchdog);
      signal.removeEventListener('abort', stop);
      await this.link.close();
    }
  }

  private receive(messages: readonly PmuMessage[]): void {
    const { idCode } = this.settings;
    for (const message of messages) {
      if (idCode !== undefined && message.idCode !== idCode) {
        this.trouble = `the device sends IDCODE ${message.idCode}, and idCode is ${idCode}`;
      } else if (message.type === 'configuration') {
        const { framesPerS } = message.configuration;
        this.frameIntervalS = framesPerS > 0 ? 1 / framesPerS : 0;
        if (this.awaitingConfiguration) this.send('start');
        this.awaitingConfiguration = false;
        this.asked.count = 0;
        this.trouble = undefined;
      } else if (message.type === 'data') {
        this.take(message);
      } else if (message.type === 'unusable') {
        this.trouble = message.error.message;
        this.awaitingConfiguration = true;
      }
    }
    if (this.awaitingConfiguration && this.changeFlags !== undefined) this.askForConfiguration();
  }

  private take(data: DescribedData): void {
    // Devices of 2005 raise the flag after a change, and those of 2011 lower it. Data in a new scale would look like
    // a fault, so on either edge it is left out until the configuration has been read again.
    const flags = data.readings.map(({ configurationChanging }) => Number(configurationChanging)).join('');
    if (this.commanded && flags !== (this.changeFlags ?? flags)) this.awaitingConfiguration = true;
    this.changeFlags = flags;
    if (this.awaitingConfiguration && this.commanded) return;
    this.silentChecks = 0;
    this.onData(data);
  }

  private check(): void {
    const unasked = this.awaitingConfiguration && !this.commanded;
    const patienceS = Math.max(
      this.settings.silenceS,
      FRAMES_OF_SILENCE * this.frameIntervalS,
      unasked ? UNASKED_CONFIGURATION_S : 0,
    );
    if (++this.silentChecks * CHECK_MS <= 1000 * patienceS) {
      if (this.awaitingConfiguration) this.askForConfiguration();
    } else if (this.commanded || unasked) {
      this.finish(new Error(this.explainSilence(patienceS)));
    }
  }

  private askForConfiguration(): void {
    const { count, atMs } = this.asked;
    if (count > 0 && performance.now() - atMs < ASK_AGAIN_MS) return;
    // A device of 2005 has no CFG-3, and one with very many channels has no CFG-2.
    const cfg3First = this.settings.configuration === 'cfg3';
    this.send((cfg3First ? count === 0 : count === 2) ? 'cfg3' : 'cfg2');
    this.asked = { count: count + 1, atMs: performance.now() };
  }

  private explainSilence(waitedS: number): string {
    if (this.trouble) return this.trouble;
    if (!this.awaitingConfiguration) return `no data for ${waitedS} s; if the device sends it by UDP, set "listen"`;
    if (this.decoder.skippedBytes > 0) return 'what the device sends is not C37.118, or fails its checksum';
    const hint = this.commanded
      ? `check that the IDCODE is ${this.settings.idCode}`
      : 'the device must send it unasked';
    return `no configuration frame in ${waitedS} s; ${hint}`;
  }

  private send(command: PmuCommand): void {
    const { idCode } = this.settings;
    if (idCode !== undefined) this.link.send(encodePmuCommand(command, idCode, BigInt(Date.now()) * NS_PER_MS));
  }
}
