import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { once } from 'node:events';
import { connect } from 'node:net';
import { join } from 'node:path';
import { ROOT, cachedFolder } from '../cache.js';
import { Child, freePorts, hasProgram, processFolder, until } from '../processes.js';
import type { Requirement } from '../requirement.js';
import { type Server, containerServer, dockerAnswers } from './server.js';

const IMAGE = 'apache/kafka:4.1.0';
const POM = join(ROOT, 'test/support/servers/kafka-pom.xml');
const USER = { username: 'faultline', password: 'only-for-tests' };
const JAVA_OPTIONS = ['-XX:+UseSerialGC', '-XX:TieredStopAtLevel=1', '-Dorg.slf4j.simpleLogger.defaultLogLevel=warn'];
const FORMAT = ['format', '--ignore-formatted', '--cluster-id', 'ZmF1bHRsaW5lLXRlc3RzLQ'].concat(
  ...['256', '512'].map((bits) => [
    '--add-scram',
    `SCRAM-SHA-${bits}=[name=${USER.username},password=${USER.password}]`,
  ]),
);

export const KAFKA: Requirement = {
  name: 'Docker, or Java 17 and Maven, for Kafka',
  met: hasProgram('openssl') && (dockerAnswers() || (hasProgram('java') && hasProgram('mvn'))),
  install: 'apt-get install default-jre-headless maven openssl',
};

export interface KafkaAddress {
  brokers: string[];
  /** A second listener, with TLS and the SASL mechanisms PLAIN and SCRAM. */
  secure: { brokers: string[]; ca: string; username: string; password: string };
}

/** One Apache Kafka broker in KRaft mode, with the default limits on message size. A partition keeps 128 MiB. */
export async function startKafka(port?: number, parentFolder?: string): Promise<Server<KafkaAddress>> {
  const folder = processFolder(parentFolder);
  const [freePort, secure, controller] = await freePorts(3);
  const ports = { plain: port ?? freePort, secure, controller };
  const [key, ca] = [join(folder, 'key.pem'), join(folder, 'cert.pem')];
  const request =
    'req -x509 -newkey rsa:2048 -nodes -days 30 -subj /CN=localhost -addext subjectAltName=DNS:localhost,IP:127.0.0.1';
  execFileSync('openssl', [...request.split(' '), '-keyout', key, '-out', ca], { stdio: 'pipe' });
  const keystore = readFileSync(key, 'utf8') + readFileSync(ca, 'utf8');
  const address = { brokers: [`127.0.0.1:${ports.plain}`], secure: { brokers: [`localhost:${secure}`], ca, ...USER } };
  const server = await (dockerAnswers()
    ? inContainer(address, ports, keystore)
    : asProcess(address, ports, keystore, folder));
  return { ...server, remove: () => server.remove().finally(() => rmSync(folder, { recursive: true, force: true })) };
}

type Ports = Record<'plain' | 'secure' | 'controller', number>;

/** The folder of the broker's jars, which are fetched on first use. */
export function kafkaJars(): string {
  const copy = ['--batch-mode', '--quiet', '--file', POM, 'dependency:copy-dependencies'];
  return cachedFolder('kafka', POM, (target) => execFileSync('mvn', [...copy, `-DoutputDirectory=${target}`]));
}

async function asProcess(
  address: KafkaAddress,
  ports: Ports,
  keystore: string,
  folder: string,
): Promise<Server<KafkaAddress>> {
  writeFileSync(join(folder, 'keystore.pem'), keystore);
  const broker = new BrokerProcess(folder, ports.plain, properties('127.0.0.1', ports, folder), 1024);
  await broker.start();
  return {
    address,
    start: () => broker.start(),
    stop: () => broker.exit('SIGTERM'),
    remove: () => broker.exit('SIGKILL'),
  };
}

/** A JVM with Kafka's jars on its class path. */
export function java(heapMiB: number, ...args: string[]): Child {
  return new Child('java', [`-Xmx${heapMiB}m`, ...JAVA_OPTIONS, '-cp', join(kafkaJars(), '*'), ...args]);
}

/** A broker that is a local process, with its data in `folder`. */
export class BrokerProcess {
  private child?: Child;
  private readonly file: string;

  constructor(
    folder: string,
    readonly port: number,
    properties: string,
    private readonly heapMiB: number,
  ) {
    this.file = join(folder, 'server.properties');
    writeFileSync(this.file, properties);
  }

  async start(): Promise<void> {
    if (!this.child) {
      const formatter = java(this.heapMiB, 'kafka.tools.StorageTool', ...FORMAT, '--config', this.file);
      if ((await formatter.exit()) !== 0) throw new Error(formatter.output);
    }
    this.child = java(this.heapMiB, 'kafka.Kafka', this.file);
    await this.child.until('Kafka answered', () => kafkaAnswers(this.port));
  }

  async exit(signal: NodeJS.Signals): Promise<void> {
    await this.child?.exit(signal);
  }

  /** Its sockets stay open, and new ones are accepted, but nothing is answered. */
  freeze(): void {
    this.child!.process.kill('SIGSTOP');
  }

  thaw(): void {
    this.child!.process.kill('SIGCONT');
  }
}

/** An open port proves nothing, since Docker's proxy accepts before the broker does. This asks for ApiVersions. */
async function kafkaAnswers(port: number): Promise<boolean> {
  // Length 10, API key 18, version 0, correlation id 1, and no client id.
  const request = Buffer.from('0000000a 0012 0000 00000001 ffff'.replaceAll(' ', ''), 'hex');
  const socket = connect(port, '127.0.0.1');
  socket.write(request);
  return once(socket, 'data', { signal: AbortSignal.timeout(1000) })
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy());
}

async function inContainer(address: KafkaAddress, ports: Ports, keystore: string): Promise<Server<KafkaAddress>> {
  const { GenericContainer, Wait } = await import('testcontainers');
  const format = `/opt/kafka/bin/kafka-storage.sh ${FORMAT.map((word) => `'${word}'`).join(' ')} --config /tmp/server.properties`;
  const container = new GenericContainer(IMAGE)
    // The broker tells clients its ports, so they must be the same inside and outside.
    .withExposedPorts(...[ports.plain, ports.secure].map((port) => ({ container: port, host: port })))
    .withCopyContentToContainer([
      { content: keystore, target: '/tmp/keystore.pem', mode: 0o644 },
      { content: properties('0.0.0.0', ports, '/tmp'), target: '/tmp/server.properties', mode: 0o644 },
    ])
    .withCommand(['sh', '-c', `${format} && exec /opt/kafka/bin/kafka-server-start.sh /tmp/server.properties`])
    .withWaitStrategy(Wait.forLogMessage('Kafka Server started'));
  return containerServer(container, address, () => until('Kafka', () => kafkaAnswers(ports.plain)));
}

function properties(host: string, { plain, secure, controller }: Ports, folder: string): string {
  const scram = 'org.apache.kafka.common.security.scram.ScramLoginModule required;';
  return `
    process.roles=broker,controller
    node.id=1
    controller.quorum.voters=1@127.0.0.1:${controller}
    controller.listener.names=CONTROLLER
    inter.broker.listener.name=PLAIN
    listeners=PLAIN://${host}:${plain},SECURE://${host}:${secure},CONTROLLER://127.0.0.1:${controller}
    advertised.listeners=PLAIN://127.0.0.1:${plain},SECURE://localhost:${secure}
    listener.security.protocol.map=PLAIN:PLAINTEXT,SECURE:SASL_SSL,CONTROLLER:PLAINTEXT
    ssl.keystore.type=PEM
    ssl.keystore.location=${folder}/keystore.pem
    listener.name.secure.sasl.enabled.mechanisms=PLAIN,SCRAM-SHA-256,SCRAM-SHA-512
    listener.name.secure.plain.sasl.jaas.config=org.apache.kafka.common.security.plain.PlainLoginModule required user_${USER.username}="${USER.password}";
    listener.name.secure.scram-sha-256.sasl.jaas.config=${scram}
    listener.name.secure.scram-sha-512.sasl.jaas.config=${scram}
    log.dirs=${folder}/log
    offsets.topic.replication.factor=1
    offsets.topic.num.partitions=1
    transaction.state.log.replication.factor=1
    transaction.state.log.min.isr=1
    transaction.state.log.num.partitions=1
    group.initial.rebalance.delay.ms=0
    group.min.session.timeout.ms=1000
    log.retention.bytes=134217728
    log.segment.bytes=33554432
    log.retention.check.interval.ms=5000
    log.segment.delete.delay.ms=1000
    log.cleaner.dedupe.buffer.size=8388608
    log.index.size.max.bytes=1048576`;
}
