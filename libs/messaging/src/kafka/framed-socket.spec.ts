import { once } from 'node:events';
import { type AddressInfo, type Socket, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it, onTestFinished } from 'vitest';
import { framedSocket } from './framed-socket.js';

async function socketGiven(pieces: Buffer[]) {
  const send = async (peer: Socket) => {
    for (const piece of pieces) await sleep(2, peer.write(piece));
    peer.end();
  };
  const server = createServer({ noDelay: true }, (peer) => void send(peer.on('error', () => {})));
  onTestFinished(() => void server.close());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  return framedSocket({ host: '127.0.0.1', port, ssl: undefined as never, onConnect: () => {} });
}

it('gives each answer whole, however the bytes are cut, and none that is cut short', async () => {
  const answers = [5, 0, 300_000, 1, 9].map((length, index) => {
    const answer = Buffer.alloc(4 + length, index + 1);
    answer.writeUInt32BE(length);
    return answer;
  });
  const bytes = Buffer.concat(answers);
  const cuts = [0, 1, 4, 11, 70_000, bytes.length - 1];
  const socket = await socketGiven(cuts.slice(1).map((cut, index) => bytes.subarray(cuts[index], cut)));
  const got: string[] = [];
  await once(
    socket.on('data', (answer: Buffer) => got.push(answer.toString('hex'))),
    'end',
  );
  expect(got).toEqual(answers.slice(0, -1).map((answer) => answer.toString('hex')));
});

it('says so when something else answers', async () => {
  const socket = await socketGiven([Buffer.from('HTTP/1.1 400 Bad Request\r\n\r\n')]);
  const [error] = await once(socket.resume(), 'error');
  expect(error.message).toContain("the answer is not Kafka's");
});
