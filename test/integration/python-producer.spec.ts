import { execFileSync } from 'node:child_process';
import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFailed, onTestFinished } from 'vitest';
import { sampleCount, sampleTimeNs } from '#domain';
import { KafkaBus, topicName } from '#messaging';
import { QUIET, collect } from '../support/bus-contract.js';
import { ROOT } from '../support/cache.js';
import { Cluster } from '../support/cluster.js';
import { FORKED_FEEDER } from '../support/gateway.js';
import { Child, until } from '../support/processes.js';
import { PYTHON, pythonPath } from '../support/python.js';
import { describeWith } from '../support/requirement.js';
import { KAFKA, kafkaSettings } from '../support/services.js';
import { simulateEastFault } from '../support/simulated-devices.js';

const page = readFileSync(join(ROOT, 'docs/publishing-to-kafka.md'), 'utf8');
const codeBlock = (language: string) => page.split(`\`\`\`${language}\n`)[1].split('```')[0];

describeWith([KAFKA, PYTHON], 'the Python producer of the documentation', () => {
  it('sends a stream in which the fault is located', async () => {
    const { record } = simulateEastFault();
    const rows = Array.from({ length: sampleCount(record) }, (_, index) => [
      sampleTimeNs(record, index),
      ...Object.values<Float32Array>(record.channels).map((samples) => samples[index]),
    ]);
    const files = {
      'fork.dss': FORKED_FEEDER,
      'produce.py': codeBlock('python'),
      'samples.csv': [['time_ns', ...Object.keys(record.channels)], ...rows].join('\n'),
    };
    const kafka = await kafkaSettings();
    const cluster = new Cluster({ kafka, feeders: [{ id: 'north', model: 'fork.dss', exactModel: true }] }, files);
    onTestFailed(() => console.error(cluster.logs));
    onTestFinished(() => cluster.remove());
    const bus = await new KafkaBus(kafka, QUIET).open();
    onTestFinished(() => bus.close());
    const [events] = await Promise.all([collect(bus, 'events', 'reader'), cluster.serve('detector,locator')]);

    symlinkSync(join(ROOT, 'schemas'), join(cluster.folder, 'schemas'));
    execFileSync(pythonPath(), codeBlock('sh').trim().split(' ').slice(1), { cwd: cluster.folder });
    const [script, samples] = ['produce.py', 'samples.csv'].map((name) => join(cluster.folder, name));
    const topic = topicName(kafka, 'samples');
    const producer = new Child(pythonPath(), [script, kafka.brokers[0], topic, 'north', 'head', '4800', samples]);
    expect(await producer.exit(), producer.output).toBe(0);

    const { event } = await until('a located fault', () => events.find((found) => found.event.location));
    expect(event.type).toBe('BG');
    expect(Math.abs(event.location!.distanceM - 6000)).toBeLessThan(50);
  });
});
