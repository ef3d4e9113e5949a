// kafkajs unpacks every batch of a fetch, whatever its size, and one that it cannot read fails that fetch for ever.
// Here such a batch becomes one record with a `defect`, and a fetch ends early once it has unpacked enough.
import kafkajs, { type KafkaMessage } from 'kafkajs';
import { LimitError, messageOf } from '#domain';
import { CODECS, MAX_BATCH_BYTES, decompress } from '../compression/codecs.js';
import { internalModule, patchApi } from './internals.js';

/** A record as kafkajs gives it, or one that stands for a whole unreadable batch. */
export type FetchedRecord = KafkaMessage & { defect?: string };

interface Decoder {
  buffer: Buffer;
  offset: number;
}

type DecodeBatch = (decoder: Decoder) => Promise<{ records: unknown[] }>;

/** Positions in a record batch of Kafka's message format 2. The length counts the bytes after its own field. */
const AT = { baseOffset: 0, length: 8, afterLength: 12, lastOffsetDelta: 23, maxTimestamp: 35, recordCount: 57 };
const HEADER_BYTES = 61;
/** kafkajs passes a batch's records as the arguments of one call, and Node's default stack holds about 120,000. */
const MAX_BATCH_RECORDS = 100_000;
/** A rough allowance for the objects that kafkajs makes of one record. */
const RECORD_OBJECT_BYTES = 500;
/** What is left over comes with the next fetch. kafkajs shuffles the partitions, so none is starved. */
const MAX_FETCH_BYTES = 4 * MAX_BATCH_BYTES;

// kafkajs's types leave out the message, without which this error cannot be made.
const PartialMessageError = kafkajs.KafkaJSPartialMessageError as new (message: string) => Error;

/** Of the fetch that is being decoded. The codecs are synchronous, so it is done before the next one is read. */
let fetchBytes = 0;

patchApi('fetch', ({ request, response }) => {
  const decode = (bytes: Buffer): Promise<unknown> => {
    fetchBytes = 0;
    return response.decode(bytes);
  };
  return { request, response: { ...response, decode } };
});

for (const [type, codec] of CODECS.entries()) {
  const unpack = async (packed: Buffer): Promise<Buffer> => {
    const bytes = decompress(codec, packed);
    fetchBytes += bytes.length;
    return bytes;
  };
  Object.assign(kafkajs.CompressionCodecs, { [type]: () => ({ decompress: unpack }) });
}

// kafkajs takes this function from its module at the first fetch of the process.
const batchModule = internalModule<DecodeBatch>('protocol/recordBatch/v0/decoder.js');
const decodeBatch = batchModule.exports;
batchModule.exports = async (decoder) => {
  const { buffer, offset: start } = decoder;
  const end = start + AT.afterLength + buffer.readInt32BE(start + AT.length);
  // A broker may cut a fetch's last batch short. kafkajs stops reading the partition at this error.
  if (end > buffer.length || fetchBytes > MAX_FETCH_BYTES) throw new PartialMessageError('the batch is cut short');
  const count = buffer.readInt32BE(start + AT.recordCount);
  try {
    if (count > MAX_BATCH_RECORDS) throw new LimitError(`it has more than ${MAX_BATCH_RECORDS} records`);
    fetchBytes += count * RECORD_OBJECT_BYTES;
    return await decodeBatch(decoder);
  } catch (error) {
    fetchBytes += MAX_BATCH_BYTES;
    decoder.offset = end;
    const defect = `a batch of ${count} record(s) cannot be read: ${messageOf(error)}`;
    return { records: [recordForBatch(buffer.subarray(start, end), defect)] };
  }
};

/** It has the batch's last offset, so that the next fetch begins after the batch. */
function recordForBatch(batch: Buffer, defect: string): FetchedRecord & { batchContext: object } {
  return {
    offset: String(batch.readBigInt64BE(AT.baseOffset) + BigInt(batch.readInt32BE(AT.lastOffsetDelta))),
    timestamp: String(batch.readBigInt64BE(AT.maxTimestamp)),
    key: null,
    value: batch.subarray(HEADER_BYTES),
    attributes: 0,
    headers: {},
    batchContext: {},
    defect,
  };
}
