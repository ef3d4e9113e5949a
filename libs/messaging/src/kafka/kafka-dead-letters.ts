import { randomUUID } from 'node:crypto';
import type { DeadLetter, DeadLetterOffice, Topic } from '../bus.js';
import { ChunkJoiner, type Incoming, splitIntoChunks } from './chunks.js';
import type { Connection } from './connection.js';
import { Member } from './member.js';

/** The key comes from outside, and goes into a header of each chunk. */
const MAX_KEY_LENGTH = 1000;

/**
 * A letter's record has its id as key, the message as value, and the headers `topic`, `key` and `reason`.
 * A topic cannot be edited, so a later record with the header `resent` cancels it.
 */
export class KafkaDeadLetters implements DeadLetterOffice {
  constructor(private readonly connection: Connection) {}

  async add(letters: readonly DeadLetter[]): Promise<void> {
    const records = letters.flatMap(({ id, payload, topic, key, reason }) =>
      splitIntoChunks(id, payload, { topic, key: key.slice(0, MAX_KEY_LENGTH), reason }),
    );
    await this.connection.send('dead-letters', records);
  }

  async list(): Promise<DeadLetter[]> {
    const letters = new Map<string, DeadLetter>();
    for (const { key: id, value: payload, headers, timeMs, defect } of await this.readAll()) {
      letters.delete(id);
      if (headers.resent !== undefined || defect) continue;
      const [topic, key, reason] = [headers.topic, headers.key, headers.reason].map((text) => String(text ?? ''));
      letters.set(id, { id, topic, key, reason, timeMs, payload });
    }
    return [...letters.values()];
  }

  async resend(letters: readonly DeadLetter[]): Promise<void> {
    // Cancelled first: a message that fails again at once must not have its new letter cancelled.
    await this.connection.send(
      'dead-letters',
      letters.map(({ id }) => ({ key: id, value: Buffer.alloc(0), headers: { resent: '1' } })),
    );
    try {
      await Promise.all(
        letters.map(({ topic, key, payload }) => this.connection.send(topic as Topic, splitIntoChunks(key, payload))),
      );
    } catch (error) {
      await this.add(letters);
      throw error;
    }
  }

  private async readAll(): Promise<Incoming[]> {
    const extents = (await this.connection.extents('dead-letters')).filter(({ low, high }) => high > low);
    const unread = new Map(extents.map(({ partition, high }) => [partition, { high, joiner: new ChunkJoiner() }]));
    const records: Incoming[] = [];
    if (unread.size === 0) return records;
    let member: Member | undefined;
    await new Promise<void>((resolve, reject) => {
      member = new Member(
        this.connection,
        'dead-letters',
        `${this.connection.settings.prefix}.listener-${randomUUID()}`,
        {
          fromBeginning: true,
          joined: () => new Map(),
          read: async (fetched) => {
            const partition = unread.get(fetched.partition);
            for (const record of fetched.records) partition?.joiner.add(record, records);
            if (partition && fetched.nextOffset >= partition.high) unread.delete(fetched.partition);
            if (unread.size === 0) resolve();
          },
          interrupted: reject,
        },
      );
    }).finally(() => member?.leave());
    return records;
  }
}
