import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { GatewayModule } from '#apps/gateway';
import { type ConfigInput, parseConfig } from '#config';
import type { Evidence } from '#domain';
import type { Bus, Topics } from '#messaging';
import { BUS, startService } from '#runtime';
import { until } from './processes.js';
import { temporaryFolder } from './temporary.js';

/** A trunk that forks into two like branches, which only an indicator can tell apart. A tie joins their ends. */
export const FORKED_FEEDER = `
New Circuit.fork basekv=12.47 bus1=sub r1=0.2 x1=1.2 r0=0.3 x0=1.6
New Linecode.oh nphases=3 r1=0.2 x1=0.4 r0=0.5 x0=1.3 c1=9 c0=5 units=km
New Line.trunk bus1=sub bus2=fork linecode=oh length=3 units=km
New Line.east_switch bus1=fork bus2=gate switch=y
New Line.east bus1=gate bus2=e linecode=oh length=4 units=km
New Line.west_switch bus1=fork bus2=wicket switch=y
New Line.west bus1=wicket bus2=w linecode=oh length=4 units=km
New Line.tie bus1=e bus2=w switch=y
Open Line.tie 1
New Load.e bus1=e kv=12.47 kw=500 pf=0.95
New Load.w bus1=w kv=12.47 kw=500 pf=0.95
New Monitor.head element=Line.trunk terminal=1
`;

export function writeModel(text = FORKED_FEEDER): string {
  const path = join(temporaryFolder(), 'feeder.dss');
  writeFileSync(path, text);
  return path;
}

/** The feeder north, whose monitor takes only the stations "head" and "bay 1". */
export const feederWithStations = () => ({
  id: 'north',
  model: writeModel(),
  monitors: [{ id: 'head', stations: ['bay 1'] }],
});

class ListenerModule {}

/** A gateway, by default on one feeder called north, with all that it puts on the bus. */
export async function startGateway(settings: ConfigInput = {}) {
  const config = parseConfig(
    {
      data: settings.data ?? temporaryFolder(),
      http: { port: 0 },
      log: { level: 'silent' },
      feeders: settings.feeders ?? [{ id: 'north', model: writeModel() }],
      ...settings,
    },
    { environment: {} },
  );
  const heard = {
    samples: [] as any[],
    evidence: [] as Evidence[],
    state: [] as Topics['state'][],
  };
  // A factory runs before any input starts.
  const listen = async (bus: Bus) => {
    if (config.kafka) return;
    for (const [topic, messages] of Object.entries(heard) as [keyof typeof heard, unknown[]][]) {
      await bus.subscribe({ topic, handle: async (batch) => batch.forEach((message) => messages.push(message)) });
    }
  };
  const listener = { module: ListenerModule, providers: [{ provide: 'heard', inject: [BUS], useFactory: listen }] };
  const service = await startService(config, [GatewayModule, listener]);
  onTestFinished(() => service.close());

  const status = async (): Promise<any> => (await fetch(`${service.url}/api/v1/ingest/inputs`)).json();
  const problems = async (): Promise<string[]> => (await status()).inputs.flatMap((input: any) => input.problems);
  const post = (route: string, body: unknown, headers: Record<string, string> = {}) =>
    fetch(`${service.url}/api/v1/ingest/${route}`, {
      method: 'POST',
      headers,
      body: body instanceof Uint8Array ? Buffer.from(body) : JSON.stringify(body),
    });
  const firstProblem = () => until('a problem', async () => (await problems())[0]);
  return { ...service, ...heard, bus: service.app.get<Bus>(BUS), status, problems, firstProblem, post };
}
