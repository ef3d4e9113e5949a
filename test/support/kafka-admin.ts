import type { Admin } from 'kafkajs';
import type { KafkaSettings } from '#config';
import { createClient } from '../../libs/messaging/src/kafka/client.js';

export async function withAdmin<T>(settings: KafkaSettings, work: (admin: Admin) => Promise<T>): Promise<T> {
  const admin = createClient(settings).admin();
  return work(admin).finally(() => admin.disconnect());
}
