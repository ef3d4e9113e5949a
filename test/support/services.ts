import { randomUUID } from 'node:crypto';
import { inject } from 'vitest';
import { hasProgram } from './processes.js';
import type { Requirement } from './requirement.js';
import type { InfluxAddress } from './servers/influx.js';
import type { KafkaAddress } from './servers/kafka.js';
import { dockerAnswers } from './servers/server.js';

export const KAFKA: Requirement = {
  name: 'Docker, or Java 17 and Maven, for Kafka',
  met: hasProgram('openssl') && (dockerAnswers() || (hasProgram('java') && hasProgram('mvn'))),
  install: 'apt-get install default-jre-headless maven openssl',
};

export const INFLUX: Requirement = {
  name: 'Docker or influxd',
  met: dockerAnswers() || hasProgram('influxd'),
  install: 'apt-get install influxdb',
};

async function ask<Address>(name: string, state: 'up' | 'down'): Promise<Address> {
  const response = await fetch(`${inject('serverKeeperUrl')}/${name}/${state}`, { method: 'POST' });
  if (!response.ok) throw new Error(await response.text());
  return (await response.json()) as Address;
}

/** The servers that all suites share. `up` starts one unless it runs; `down` keeps its address and data. */
export const kafkaServer = { up: () => ask<KafkaAddress>('kafka', 'up'), down: () => ask('kafka', 'down') };
export const influxServer = { up: () => ask<InfluxAddress>('influx', 'up'), down: () => ask('influx', 'down') };

const uniqueName = () => `test_${randomUUID().slice(0, 8)}`;

/** A configuration's `kafka` section, with topics that no other test uses. */
export async function kafkaSettings() {
  return { brokers: (await kafkaServer.up()).brokers, prefix: uniqueName(), partitions: 2, sessionTimeoutS: 3 };
}

/** A configuration's `influx` section, with a database that no other test uses. */
export async function influxSettings() {
  return { ...(await influxServer.up()), database: uniqueName() };
}
