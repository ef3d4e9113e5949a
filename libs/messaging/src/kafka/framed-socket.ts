// kafkajs takes an answer in fresh pieces of 64 KiB and then joins them. For a fetch of samples, that and collecting
// the garbage cost more than detection. These sockets read each answer straight into one buffer of its size.
import { type OnReadOpts, type Socket, connect, isIP } from 'node:net';
import { connect as connectTls } from 'node:tls';
import type { ISocketFactory } from 'kafkajs';

/** An answer starts with the length of its rest. */
const LENGTH_BYTES = 4;
/** Far above a fetch, and below what the first bytes of TLS or HTTP would mean. */
const MAX_ANSWER_BYTES = 2 ** 28;
const KEEP_ALIVE_MS = 60_000;

/** Each `data` event of the socket is one whole answer. */
export const framedSocket: ISocketFactory = ({ host, port, ssl, onConnect }) => {
  const length = Buffer.alloc(LENGTH_BYTES);
  let filling: Buffer = length;
  let filled = 0;

  const onread: OnReadOpts = {
    buffer: () => filling.subarray(filled),
    callback: (count) => {
      filled += count;
      if (filling === length && filled === LENGTH_BYTES) {
        const bytes = LENGTH_BYTES + length.readUInt32BE();
        if (bytes > MAX_ANSWER_BYTES) {
          filled = 0;
          socket.destroy(new Error("the answer is not Kafka's; check the port and kafka.tls"));
          return false;
        }
        filling = Buffer.allocUnsafe(bytes);
        length.copy(filling);
      }
      if (filled === filling.length) {
        const answer = filling;
        [filling, filled] = [length, 0];
        socket.emit('data', answer);
      }
      return true;
    },
  };

  const options = { host, port, onread };
  const socket: Socket = ssl
    ? connectTls({ ...options, servername: isIP(host) ? undefined : host, ...ssl }, onConnect)
    : connect(options, onConnect);
  return socket.setKeepAlive(true, KEEP_ALIVE_MS);
};
