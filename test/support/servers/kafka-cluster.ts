import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { freePorts, hasProgram, processFolder } from '../processes.js';
import type { Requirement } from '../requirement.js';
import { BrokerProcess } from './kafka.js';

const IDS = [0, 1, 2];
const HEAP_MIB = 256;

/** Its brokers are killed and frozen by signals, so they are local processes even where Docker answers. */
export const KAFKA_CLUSTER: Requirement = {
  name: 'Java 17 and Maven, for three Kafka brokers',
  met: hasProgram('java') && hasProgram('mvn'),
  install: 'apt-get install default-jre-headless maven',
};

export interface KafkaCluster {
  brokers: string[];
  /** By node id. */
  nodes: BrokerProcess[];
  remove(): Promise<void>;
}

/** Three brokers on loopback, each also a controller. Kafka's defaults say how soon a silent one is given up. */
export async function startKafkaCluster(): Promise<KafkaCluster> {
  const folder = processFolder();
  const ports = await freePorts(2 * IDS.length);
  const controllers = ports.slice(IDS.length);
  const nodes = IDS.map((id) => {
    const own = join(folder, `${id}`);
    mkdirSync(own);
    const properties = `
      process.roles=broker,controller
      node.id=${id}
      controller.quorum.voters=${controllers.map((port, voter) => `${voter}@127.0.0.1:${port}`).join()}
      controller.listener.names=CONTROLLER
      listeners=PLAINTEXT://127.0.0.1:${ports[id]},CONTROLLER://127.0.0.1:${controllers[id]}
      advertised.listeners=PLAINTEXT://127.0.0.1:${ports[id]}
      listener.security.protocol.map=PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT
      log.dirs=${own}/log
      offsets.topic.num.partitions=3
      group.initial.rebalance.delay.ms=0
      group.min.session.timeout.ms=1000
      log.cleaner.dedupe.buffer.size=8388608
      log.index.size.max.bytes=1048576`;
    return new BrokerProcess(own, ports[id], properties, HEAP_MIB);
  });
  await Promise.all(nodes.map((node) => node.start()));
  return {
    brokers: nodes.map(({ port }) => `127.0.0.1:${port}`),
    nodes,
    remove: async () => {
      await Promise.all(nodes.map((node) => node.exit('SIGKILL')));
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
