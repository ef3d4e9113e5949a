import type { KafkaSettings } from '#config';
import { messageOf } from '#domain';
import { createClient } from './client.js';

/** Has an app's consumer groups, named `APP` or `APP-…`, read again all that Kafka keeps. None may be running. */
export async function forgetOffsets(settings: KafkaSettings, app: string): Promise<void> {
  const admin = createClient(settings).admin();
  const starts = ['.', '-'].map((separator) => `${settings.prefix}.${app}${separator}`);
  try {
    await admin.connect();
    const { groups } = await admin.listGroups();
    const ids = groups.map(({ groupId }) => groupId).filter((id) => starts.some((start) => id.startsWith(start)));
    if (ids.length > 0) await admin.deleteGroups(ids);
  } catch (error) {
    const refusals = (error as { groups?: { error?: unknown }[] }).groups;
    const cause = messageOf(refusals?.[0]?.error ?? error);
    throw new Error(`Kafka at ${settings.brokers.join(', ')}: ${cause}`, { cause: error });
  } finally {
    await admin.disconnect();
  }
}
