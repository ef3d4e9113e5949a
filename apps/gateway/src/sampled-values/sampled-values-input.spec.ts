import { execFileSync } from 'node:child_process';
import { open, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { addSeconds, compareNs } from '#domain';
import { encodePcapHeader, encodePcapPackets, encodeSampledValues } from '#formats';
import { Fleet } from '#runtime';
import { SOME_SECOND_NS, balancedWaveform, pcapOf } from '../../../../test/support/captures.js';
import { FORKED_FEEDER, startGateway, writeModel } from '../../../../test/support/gateway.js';
import { until } from '../../../../test/support/processes.js';
import { temporaryFolder } from '../../../../test/support/temporary.js';

/** 40 ms, or two blocks, of each unit. */
const processBus = (...svIds: string[]) =>
  pcapOf(
    svIds
      .flatMap((svId) => encodeSampledValues(balancedWaveform(4800, 0.04), svId))
      .sort((a, b) => compareNs(a.timeNs, b.timeNs)),
  );

async function gatewayOn(bytes: Uint8Array, settings = {}) {
  const capture = join(temporaryFolder(), 'bus.pcap');
  await writeFile(capture, bytes);
  return startGateway({ gateway: { sampledValues: [{ capture, ...settings }] } });
}

describe('a Sampled Values input', () => {
  it('takes its unit from a busy process bus, in primary values and through the channel map', async () => {
    const gateway = await gatewayOn(processBus('other', 'head'), { channels: { IA: '-IA', IB: '-IB', IC: '-IC' } });
    await until('two blocks', () => gateway.samples.length === 2);
    const [{ channels, ...block }] = gateway.samples;
    expect(block).toMatchObject({ monitorId: 'head', startNs: SOME_SECOND_NS, rateHz: 4800, synchronised: true });
    const firstValues = Object.entries(channels).map(([name, values]) => [name, Math.round(values[0])]);
    expect(Object.fromEntries(firstValues)).toEqual({ VA: 10_000, VB: -5000, VC: -5000, IA: -100, IB: 50, IC: 50 });
    expect(await gateway.problems()).toEqual([]);
  });

  it('keeps what came before the capture was cut', async () => {
    const gateway = await gatewayOn(processBus('MU01').subarray(0, -9), { svId: 'MU01', monitor: 'head' });
    expect(await gateway.firstProblem()).toMatch(/bus.pcap, byte \d+: the capture is cut short/);
    expect(gateway.samples.map(({ channels }) => channels.VA?.length)).toEqual([96, 95]);
  });

  it.skipIf(process.platform === 'win32')('reads a named pipe again when its writer restarts', async () => {
    const capture = join(temporaryFolder(), 'pipe');
    execFileSync('mkfifo', [capture]);
    const gateway = await startGateway({ gateway: { sampledValues: [{ capture }] } });
    for (const blocks of [2, 4]) {
      await writeFile(capture, processBus('head'));
      await until('its blocks', () => gateway.samples.length === blocks);
    }
    expect(await gateway.problems()).toEqual([]);
  });

  it.skipIf(process.platform === 'win32')(
    'explains a live capture that feeds nothing, and follows the model',
    async () => {
      const [capture, model] = [join(temporaryFolder(), 'pipe'), writeModel()];
      execFileSync('mkfifo', [capture]);
      const gateway = await startGateway({
        feeders: [{ id: 'north', model }],
        gateway: { sampledValues: [{ capture, rateHz: 4800 }] },
      });
      const pipe = await open(capture, 'w');
      onTestFinished(() => pipe.close());
      const send = (second: number) =>
        pipe.write(
          encodePcapPackets(
            encodeSampledValues(balancedWaveform(4800, 0.04, addSeconds(SOME_SECOND_NS, second)), 'MU01'),
          ),
        );
      const rename = async (monitor: string) => {
        await writeFile(model, FORKED_FEEDER.replace('Monitor.head', `Monitor.${monitor}`));
        await gateway.app.get(Fleet).reload();
      };
      await pipe.write(encodePcapHeader());
      await send(0);
      await send(2);
      expect(await gateway.firstProblem()).toContain('station "MU01" is none of the monitors (head)');

      await rename('MU01');
      await send(3);
      await until('a block', () => gateway.samples.length > 0);
      expect(await gateway.problems()).toEqual([]);

      await rename('bay');
      await send(4);
      expect(await gateway.firstProblem()).toContain('station "MU01" is none of the monitors (bay)');
    },
  );

  it.each([
    [processBus('MU01'), {}, 'station "MU01" is none of the monitors (head)'],
    [processBus('head'), { svId: 'MU01' }, 'the capture has no Sampled Values of svID MU01; it has head'],
    [processBus('head'), { dataSet: ['IA', 'IB', 'IC'] }, 'each sample has 8 values, and dataSet names 3'],
    [processBus('head'), { acceptSimulated: true }, 'the frames lack the simulation bit'],
    [Buffer.from('time,VA\n'), {}, 'neither pcap nor pcapng'],
  ])('says what is wrong (%#)', async (bytes, settings, message) => {
    expect(await (await gatewayOn(bytes, settings)).firstProblem()).toContain(message);
  });
});
