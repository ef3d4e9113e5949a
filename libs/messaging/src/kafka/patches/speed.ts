import { internalModule } from './internals.js';

interface RequestQueue {
  pending: unknown[];
  scheduleCheckPendingRequests: (this: RequestQueue) => void;
}

interface BrokerConnection {
  chunks: Buffer[];
  bytesBuffered: number;
  processData: (this: BrokerConnection, data: Buffer) => void;
}

// kafkajs re-arms a timer on every idle connection about 900 times a second. Whatever adds a pending request
// schedules the check itself, so none is needed without one.
const queue = internalModule<{ prototype: RequestQueue }>('network/requestQueue/index.js').exports.prototype;
const { scheduleCheckPendingRequests } = queue;
queue.scheduleCheckPendingRequests = function () {
  if (this.pending.length > 0) scheduleCheckPendingRequests.call(this);
};

// kafkajs keeps the empty remainder of each response, and copies the whole next response to join the two.
const connection = internalModule<{ prototype: BrokerConnection }>('network/connection.js').exports.prototype;
const { processData } = connection;
connection.processData = function (data) {
  processData.call(this, data);
  if (this.bytesBuffered === 0) this.chunks = [];
};
