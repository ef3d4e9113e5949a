import { Inject, Module, type OnModuleInit } from '@nestjs/common';
import { type FaultEvent, formatTime } from '#domain';
import type { Bus } from '#messaging';
import { BUS, Fleet } from '#runtime';

const MOST_REMEMBERED = 10_000;

/** Prints a line for each fault, and another when a revision changes what that line says. */
@Module({})
export class FaultPrinterModule implements OnModuleInit {
  private readonly printed = new Map<string, string>();

  constructor(
    @Inject(BUS) private readonly bus: Bus,
    @Inject(Fleet) private readonly fleet: Fleet,
  ) {}

  async onModuleInit(): Promise<void> {
    await this.bus.subscribe({
      topic: 'events',
      handle: async (records) => records.forEach(({ event }) => this.print(event)),
    });
  }

  private print(event: FaultEvent): void {
    if (event.kind !== 'fault' && event.kind !== 'islanded') return;
    const summary = summarise(event);
    const before = this.printed.get(event.id);
    if (summary === before) return;
    this.printed.set(event.id, summary);
    if (this.printed.size > MOST_REMEMBERED) this.printed.delete(this.printed.keys().next().value!);
    const feeder = this.fleet.find(event.feederId)?.name ?? event.feederId;
    const line = `${formatTime(event.inceptionNs).slice(0, 23)}Z  ${feeder}  ${before ? 'revised: ' : ''}${summary}`;
    process.stdout.write(`${line.replace(/\p{Cc}/gu, '?')}\n`);
  }
}

function summarise({ kind, type, selfClearing, location, reason }: FaultEvent): string {
  if (kind === 'islanded') return 'islanded';
  const what = [selfClearing && 'self-clearing', type, 'fault'].filter(Boolean).join(' ');
  if (!location) return `${what}, not located: ${reason}`;
  const [distance, near, far] = [location.distanceM, ...location.intervalM].map((metres) => metres.toFixed(0));
  const branch =
    location.line === undefined ? '' : ` on ${location.line} (${Math.round(100 * location.probability)} % sure)`;
  return `${what}${branch}, ${distance} m from the source (${near} to ${far} m)`;
}
