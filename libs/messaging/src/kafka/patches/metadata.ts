// kafkajs fails as a whole when any partition that it hears of has no leader. With these patches, only the work on that
// partition waits.
import { internalModule, patchApi } from './internals.js';

interface Encoder {
  writeInt32(value: number): Encoder;
  writeBoolean(value: boolean): Encoder;
}

interface Metadata {
  topicMetadata: { partitionMetadata: unknown[] }[];
}

interface TopicPartitions {
  topic: string;
  partitions: { partition: number }[];
}

interface Cluster {
  findTopicPartitionMetadata(topic: string): { partitionId: number; leader: number }[];
  fetchTopicsOffset: (this: Cluster, topics: TopicPartitions[]) => Promise<TopicPartitions[]>;
}

/** From this version on, a Metadata request ends with the flag `allow_auto_topic_creation`. */
const AUTO_CREATION_VERSION = 4;
const Encoder = internalModule<new () => Encoder>('protocol/encoder.js').exports;

patchApi<{ topics: string[] }, Metadata>('metadata', ({ request, response }, { topics }, version) => {
  // kafkajs would send an empty list as null, which asks for every topic of the cluster.
  const encodeNoTopics = async (): Promise<Encoder> => {
    const encoder = new Encoder().writeInt32(0);
    return version >= AUTO_CREATION_VERSION ? encoder.writeBoolean(false) : encoder;
  };
  // Only the errors of whole topics are thrown. A partition without a leader has the leader -1.
  const parse = async (data: Metadata): Promise<Metadata> => {
    await response.parse({ topicMetadata: data.topicMetadata.map((topic) => ({ ...topic, partitionMetadata: [] })) });
    return data;
  };
  return {
    request: topics.length > 0 ? request : { ...request, encode: encodeNoTopics },
    response: { ...response, parse },
  };
});

// Offsets are given for the partitions that have a leader. A consumer asks again for the others before each fetch.
const cluster = internalModule<{ prototype: Cluster }>('cluster/index.js').exports.prototype;
const { fetchTopicsOffset } = cluster;
cluster.fetchTopicsOffset = async function (topics) {
  const withLeaders = topics.map((entry) => {
    const leaderless = this.findTopicPartitionMetadata(entry.topic).filter(({ leader }) => leader < 0);
    const ids = new Set(leaderless.map(({ partitionId }) => partitionId));
    return { ...entry, partitions: entry.partitions.filter(({ partition }) => !ids.has(partition)) };
  });
  const found = await fetchTopicsOffset.call(this, withLeaders);
  return topics.map(({ topic }) => found.find((entry) => entry.topic === topic) ?? { topic, partitions: [] });
};
