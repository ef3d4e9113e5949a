import { existsSync } from 'node:fs';
import type { Config } from '#config';
import { InputError } from '#domain';
import { type DeadLetter, type DeadLetterOffice, isTopic } from '#messaging';
import { SqliteBusStore } from '#runtime';
import { type ServiceOptions, commandBus, configOf } from './options.js';

export interface DeadLetterOptions extends ServiceOptions {
  topic?: string;
  resend?: boolean;
  json?: boolean;
}

export async function deadLetters(ids: string[], options: DeadLetterOptions): Promise<void> {
  const config = await configOf(options);
  await withOffice(config, async (office) => {
    const all = await office.list();
    const unknown = ids.find((id) => !all.some((letter) => letter.id === id));
    if (unknown !== undefined) throw new InputError(`there is no dead letter ${unknown}`);
    const chosen = all.filter(
      ({ id, topic }) => (ids.length === 0 || ids.includes(id)) && (options.topic ?? topic) === topic,
    );
    if (options.resend) await resend(office, chosen, options.json);
    else if (options.json)
      print(JSON.stringify({ deadLetters: chosen.map((letter) => jsonOf(letter, ids.length > 0)) }, null, 2));
    else print(chosen.length === 0 ? 'No dead letters.' : chosen.map(lineOf).join('\n'));
  });
}

async function withOffice({ kafka, data }: Config, work: (office: DeadLetterOffice) => Promise<void>): Promise<void> {
  if (kafka) {
    const bus = commandBus(kafka);
    return work(bus.deadLetters).finally(() => bus.close());
  }
  if (!existsSync(data)) throw new InputError('no service has kept its data here; say where with --data', data);
  const store = new SqliteBusStore(data);
  return work(store).finally(() => store.close());
}

async function resend(office: DeadLetterOffice, letters: DeadLetter[], json?: boolean): Promise<void> {
  const ours = letters.filter(({ topic }) => isTopic(topic));
  await office.resend(ours);
  print(json ? JSON.stringify({ resent: ours.map(({ id }) => id) }) : `Sent ${ours.length} again.`);
  const others = letters.length - ours.length;
  if (others > 0)
    process.stderr.write(`warning: ${others} never were messages of a topic; their devices must send them again\n`);
}

function jsonOf({ id, timeMs, topic, key, reason, payload }: DeadLetter, withPayload: boolean): object {
  const payloadBase64 = withPayload ? Buffer.from(payload).toString('base64') : undefined;
  return { id, time: new Date(timeMs).toISOString(), topic, key, reason, bytes: payload.length, payloadBase64 };
}

function lineOf({ id, timeMs, topic, key, reason, payload }: DeadLetter): string {
  return [id, new Date(timeMs).toISOString(), topic, key, `${payload.length} B`, reason]
    .join('  ')
    .replace(/\p{Cc}/gu, '?');
}

function print(text: string): void {
  process.stdout.write(`${text}\n`);
}
