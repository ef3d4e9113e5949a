import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { type AddressInfo, type Socket, createServer } from 'node:net';
import { onTestFinished } from 'vitest';
import { type PmuConfiguration, PmuDecoder, encodePmuConfiguration } from '#formats';
import { SOME_SECOND_NS } from './captures.js';
import { until } from './processes.js';

/** A device on loopback that answers requests for its configuration, and sends what the test tells it to. */
export async function startFakePmu(configuration: PmuConfiguration, protocol: 'tcp' | 'udp' = 'tcp') {
  const pmu = {
    configuration,
    address: '',
    hasCfg3: true,
    commands: [] as (string | undefined)[],
    send: (_bytes: Uint8Array): void => undefined,
    hangUp: (): void => undefined,
    started: (times = 1) => until('a start', () => pmu.commands.filter((name) => name === 'start').length >= times),
  };
  const decoder = new PmuDecoder();
  const obey = (bytes: Uint8Array) => {
    for (const message of decoder.push(bytes)) {
      if (message.type !== 'command' || message.idCode !== pmu.configuration.idCode) continue;
      const { command } = message;
      pmu.commands.push(command);
      if (command === 'cfg2' || (command === 'cfg3' && pmu.hasCfg3)) {
        pmu.send(encodePmuConfiguration(pmu.configuration, SOME_SECOND_NS, command));
      }
    }
  };
  const serve = (socket: Socket) => {
    pmu.send = (bytes) => void socket.write(bytes);
    pmu.hangUp = () => void socket.end();
    socket.on('data', obey).on('error', () => undefined);
  };
  const udp = () =>
    createSocket('udp4').on('message', function (this: ReturnType<typeof createSocket>, bytes, sender) {
      pmu.send = (frame) => this.send(frame, sender.port, sender.address);
      obey(bytes);
    });
  const server = protocol === 'tcp' ? createServer(serve).listen(0, '127.0.0.1') : udp().bind(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  pmu.address = `${protocol}://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return pmu;
}
