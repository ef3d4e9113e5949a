import { createSocket } from 'node:dgram';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import {
  type PmuConfiguration,
  type PmuReading,
  describePmu,
  encodePmuConfiguration,
  encodePmuData,
  udpPacket,
} from '#formats';
import { SOME_SECOND_NS, pcapOf } from '../../../../test/support/captures.js';
import { startFakePmu } from '../../../../test/support/fake-pmu.js';
import { feederWithStations, startGateway, writeModel } from '../../../../test/support/gateway.js';
import { freePorts, until } from '../../../../test/support/processes.js';
import { temporaryFolder } from '../../../../test/support/temporary.js';

const channels = ['VA', 'VB', 'VC', 'IA', 'IB', 'IC'] as const;
const pmuOf = (station = 'head', nominalHz = 60) =>
  describePmu({ station, idCode: 7, nominalHz, framesPerS: 60, channels });

/** Phasor k of every PMU is k + 1 times the level. */
function data(configuration: PmuConfiguration, level: number, flags: Partial<PmuReading> = {}) {
  const readings = configuration.pmus.map(({ phasors }) => ({
    phasors: phasors.map((_, index) => ({ re: level * (index + 1), im: 0 })),
    frequencyHz: 60,
    ...flags,
  }));
  return encodePmuData(configuration, SOME_SECOND_NS, readings);
}

function captureOf(...configurations: PmuConfiguration[]): string {
  const path = join(temporaryFolder(), 'pmu.pcap');
  const frames = configurations.flatMap((stream) => [encodePmuConfiguration(stream, SOME_SECOND_NS), data(stream, 1)]);
  writeFileSync(path, pcapOf(frames.map((bytes) => udpPacket(SOME_SECOND_NS, bytes))));
  return path;
}

const levels = ({ samples }: Awaited<ReturnType<typeof startGateway>>) => samples.map(({ phasors }) => phasors.VA?.re);

describe('a PMU input', () => {
  it.each([
    ['positive', 0],
    ['zero', 1],
  ] as const)(
    'makes %s-sequence phasors of CFG-3 into %i frames, taking only zeros for unset',
    async (component, count) => {
      const stream = pmuOf();
      stream.pmus[0].phasors.forEach((phasor, at) =>
        Object.assign(phasor, { component, name: `${phasor.name[0]}${(at % 3) + 1}` }),
      );
      const path = join(temporaryFolder(), 'pmu.pcap');
      const frames = [encodePmuConfiguration(stream, SOME_SECOND_NS, 'cfg3'), data(stream, 1)];
      writeFileSync(path, pcapOf(frames.map((bytes) => udpPacket(SOME_SECOND_NS, bytes))));
      const gateway = await startGateway({ gateway: { pmus: [{ capture: path }] } });
      await until('the outcome', async () => gateway.samples.length + (await gateway.problems()).length > 0);
      expect(gateway.samples).toHaveLength(count);
      expect(await gateway.problems()).toHaveLength(1 - count);
    },
  );

  it.each(['tcp', 'udp'] as const)(
    'stops, configures and starts a device over %s, and honours its flags',
    async (protocol) => {
      const pmu = await startFakePmu(pmuOf(), protocol);
      const gateway = await startGateway({ gateway: { pmus: [{ address: pmu.address, idCode: 7 }] } });
      await pmu.started();
      const flags = [{}, { valid: false }, { synchronised: false }];
      flags.forEach((flag, index) => pmu.send(data(pmu.configuration, index + 1, flag)));
      await until('two frames', () => gateway.samples.length === 2);
      expect(gateway.samples).toMatchObject([
        {
          feederId: 'north',
          monitorId: 'head',
          timeNs: SOME_SECOND_NS,
          synchronised: true,
          phasors: { IC: { re: 6 } },
        },
        { synchronised: false, phasors: { VA: { re: 3 } } },
      ]);
      await gateway.close();
      await until('the last command', () => pmu.commands.length === 4);
      expect(pmu.commands).toEqual(['stop', 'cfg2', 'start', 'stop']);
    },
  );

  it('takes data by UDP, with commands by TCP or with none', async () => {
    const pmu = await startFakePmu(pmuOf());
    const ports = await freePorts(2);
    const [commanded, unasked] = ports.map((port) => `udp://127.0.0.1:${port}`);
    const pmus = [{ address: pmu.address, idCode: 7, listen: commanded }, { listen: unasked }];
    const gateway = await startGateway({ gateway: { pmus } });
    await pmu.started();
    const sender = createSocket('udp4');
    onTestFinished(() => void sender.close());
    sender.send(data(pmu.configuration, 1), ports[0], '127.0.0.1');
    const frames = [
      data(pmu.configuration, 9),
      encodePmuConfiguration(pmu.configuration, 0n),
      data(pmu.configuration, 2),
    ];
    for (const frame of frames) sender.send(frame, ports[1], '127.0.0.1');
    await until('both frames', () => gateway.samples.length === 2);
    expect(new Set(levels(gateway))).toEqual(new Set([1, 2]));
  });

  it('falls back from CFG-3, and connects again after a hang-up and after silence', async () => {
    const pmu = await startFakePmu(pmuOf());
    pmu.hasCfg3 = false;
    await startGateway({
      gateway: { pmus: [{ address: pmu.address, idCode: 7, configuration: 'cfg3', silenceS: 2 }] },
    });
    await pmu.started();
    expect(pmu.commands).toEqual(['stop', 'cfg3', 'cfg2', 'start']);
    pmu.hasCfg3 = true;
    pmu.hangUp();
    await pmu.started(3);
    expect(pmu.commands.slice(4)).toEqual(['stop', 'cfg3', 'start', 'stop', 'cfg3', 'start']);
  });

  it.each([
    ['flags it', { configurationChanging: true }, (phasors: any[]) => phasors.toReversed()],
    ['only changes its size', {}, (phasors: any[]) => [{ ...phasors[0], name: 'V1' }, ...phasors]],
  ])('reads no frame by a stale configuration when the device %s', async (_how, flag, change) => {
    const pmu = await startFakePmu(pmuOf());
    const gateway = await startGateway({ gateway: { pmus: [{ address: pmu.address, idCode: 7 }] } });
    await pmu.started();
    pmu.send(data(pmu.configuration, 1));
    const phasors = change(pmu.configuration.pmus[0].phasors);
    pmu.configuration = { ...pmu.configuration, pmus: [{ ...pmu.configuration.pmus[0], phasors }] };
    pmu.send(data(pmu.configuration, 10, flag));
    await pmu.started(2);
    pmu.send(data(pmu.configuration, 100, flag));
    await until('two frames', () => gateway.samples.length === 2);
    expect(levels(gateway)).toEqual([1, 100 * (phasors.findIndex(({ name }) => name === 'VA') + 1)]);
  });

  it("shares one of a concentrator's PMUs between two feeders by their channel maps", async () => {
    const [bay] = pmuOf('Mill 12kV').pmus;
    const phasors = [
      ...bay.phasors,
      ...bay.phasors.slice(3).map((phasor) => ({ ...phasor, name: `F2 ${phasor.name}` })),
    ];
    const capture = captureOf({ ...pmuOf(), pmus: [pmuOf('elsewhere').pmus[0], { ...bay, phasors }] });
    const maps = { north: { IA: 'IB', IB: 'IA', IC: '-6*2' }, south: { IA: '7+4', IB: 'F2 IB', IC: '9' } };
    const model = writeModel();
    const feeders = Object.entries(maps).map(([id, map]) => ({
      id,
      model,
      monitors: [{ id: 'head', stations: ['mill 12kv'], channels: map }],
    }));
    const gateway = await startGateway({ feeders, gateway: { pmus: [{ capture }] } });
    await until('both feeders', () => gateway.samples.length === 2);
    expect(
      gateway.samples.map((frame) => [frame.feederId, ...channels.map((name) => frame.phasors[name]?.re)]),
    ).toEqual([
      ['north', 1, 2, 3, 5, 4, -12],
      ['south', 1, 2, 3, 11, 8, 9],
    ]);
    expect(await gateway.problems()).toEqual([]);
  });

  it.each([
    [pmuOf('Mill'), {}, 'station "Mill" is none of the monitors (head); list it in'],
    [pmuOf('head', 50), {}, 'station "head": is set for 50 Hz, and the model is of 60 Hz'],
    [pmuOf(), { channels: { IA: 'IAW' } }, 'there is no channel "iaw"; there are 1 "VA", 2 "VB"'],
    [pmuOf(), { idCode: 8 }, 'the capture has no C37.118 data with IDCODE 8'],
  ])('says what is wrong with a stream (%#)', async (configuration, settings, message) => {
    const gateway = await startGateway({
      feeders: [feederWithStations()],
      gateway: { pmus: [{ capture: captureOf(configuration), ...settings }] },
    });
    expect(await gateway.firstProblem()).toContain(message);
  });

  it('does not mix two streams into one monitor', async () => {
    const capture = captureOf(pmuOf('Mill'), { ...pmuOf('Forge'), idCode: 8 });
    const gateway = await startGateway({ gateway: { pmus: [{ capture, feeder: 'north' }] } });
    expect(await gateway.firstProblem()).toContain('monitor head is already fed by a PMU of stream 7');
    await gateway.close();
    expect(gateway.samples).toHaveLength(1);
  });

  it('points to the IDCODE when a device stays silent', async () => {
    const { address } = await startFakePmu(pmuOf());
    const gateway = await startGateway({ gateway: { pmus: [{ address, idCode: 8, silenceS: 0.2 }] } });
    expect(await gateway.firstProblem()).toBe('no configuration frame in 0.2 s; check that the IDCODE is 8');
  });

  it.each([
    [{ capture: 'x', feeder: 'south' }, 'gateway.pmus[0].feeder: no feeder has the id "south"'],
    [{ capture: 'x', monitor: 'tail' }, 'gateway.pmus[0]: feeder "north" has no monitor "tail"; it has head'],
    [{ address: 'tcp://127.0.0.1:1' }, 'gateway.pmus[0].idCode: is required'],
    [{ address: '127.0.0.1:1', idCode: 1 }, 'must look like tcp://'],
    [{}, 'needs address, listen or both, or else capture'],
  ])('does not start on settings that cannot work (%#)', async (settings, message) => {
    await expect(startGateway({ gateway: { pmus: [settings] } })).rejects.toThrow(message);
  });
});
