import { type Socket as UdpSocket, createSocket } from 'node:dgram';
import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { BlockList, type Socket, connect, isIPv6 } from 'node:net';
import type { PmuSettings } from '#config';

export interface LinkEvents {
  stream(bytes: Uint8Array): void;
  datagram(bytes: Uint8Array): void;
  lost(error: Error): void;
}

const CONNECT_TIMEOUT_MS = 5000;
const RECEIVE_BUFFER_BYTES = 2 ** 20;

const MULTICAST = new BlockList();
MULTICAST.addSubnet('224.0.0.0', 4);
MULTICAST.addSubnet('ff00::', 8, 'ipv6');

function endpointOf(address: string): { tcp: boolean; host: string; port: number } {
  const { protocol, hostname, port } = new URL(address);
  return { tcp: protocol === 'tcp:', host: hostname.replace(/^\[|\]$/g, ''), port: Number(port) };
}

/**
 * The sockets of the standard's four methods: TCP alone, UDP alone, TCP commands with UDP data, and spontaneous UDP.
 */
export class PmuLink {
  private tcp?: Socket;
  private udp?: UdpSocket;
  private device?: { address: string; port: number };

  constructor(
    private readonly settings: Pick<PmuSettings, 'address' | 'listen'>,
    private readonly events: LinkEvents,
  ) {}

  async open(signal: AbortSignal): Promise<void> {
    const { address, listen } = this.settings;
    const remote = address === undefined ? undefined : endpointOf(address);
    if (remote?.tcp) {
      const tcp = (this.tcp = connect({ host: remote.host, port: remote.port, noDelay: true }));
      tcp.on('data', (bytes) => this.events.stream(bytes));
      tcp.on('error', (error) => this.events.lost(error));
      tcp.on('end', () => this.events.lost(new Error('the device closed the connection')));
      tcp.setTimeout(CONNECT_TIMEOUT_MS, () => tcp.destroy(new Error('the device does not answer')));
      await once(tcp, 'connect', { signal });
      tcp.setTimeout(0);
      this.device = { address: tcp.remoteAddress ?? remote.host, port: remote.port };
    } else if (remote) {
      this.device = { address: (await lookup(remote.host)).address, port: remote.port };
    }
    if (listen !== undefined) await this.bind(endpointOf(listen), signal);
    else if (!this.tcp)
      await this.bind({ host: isIPv6(this.device?.address ?? '') ? '::' : '0.0.0.0', port: 0 }, signal);
  }

  send(bytes: Uint8Array): void {
    if (this.tcp) this.tcp.write(bytes);
    else if (this.device) this.udp?.send(bytes, this.device.port, this.device.address);
  }

  /** A datagram that was just sent leaves on the next turn of the event loop. */
  async close(): Promise<void> {
    await new Promise(setImmediate);
    this.tcp?.destroy();
    this.udp?.close();
  }

  private async bind({ host, port }: { host: string; port: number }, signal: AbortSignal): Promise<void> {
    const multicast = MULTICAST.check(host, isIPv6(host) ? 'ipv6' : 'ipv4');
    const type = isIPv6(host) ? 'udp6' : 'udp4';
    const udp = (this.udp = createSocket({ type, reuseAddr: multicast, recvBufferSize: RECEIVE_BUFFER_BYTES }));
    udp.on('error', (error) => this.events.lost(error));
    udp.on('message', (bytes, sender) => {
      if (!this.device || sender.address.replace(/^::ffff:/, '') === this.device.address) this.events.datagram(bytes);
    });
    const listening = once(udp, 'listening', { signal });
    udp.bind(port, host);
    await listening;
    if (multicast) udp.addMembership(host);
  }
}
