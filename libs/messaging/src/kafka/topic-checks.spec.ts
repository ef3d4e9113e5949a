import { expect, it } from 'vitest';
import { checkTopic } from './topic-checks.js';

const SOUND = {
  'cleanup.policy': 'delete',
  'message.timestamp.type': 'LogAppendTime',
  'max.message.bytes': '1048588',
  'retention.ms': '-1',
  'min.insync.replicas': '2',
  'unclean.leader.election.enable': 'false',
};

it('finds nothing wrong with sound settings, or with those that a cluster does not report', () => {
  for (const config of [SOUND, {}])
    expect(checkTopic('events', { config, replicas: 3, wantedReplicas: 3 })).toEqual([]);
});

it.each([
  ['state', 'cleanup.policy', 'compact,delete', 'set it to compact'],
  ['events', 'cleanup.policy', 'compact', 'set it to delete'],
  ['samples', 'message.timestamp.type', 'CreateTime', 'set it to LogAppendTime'],
  ['evidence', 'max.message.bytes', '262144', 'set it to 910000 or more'],
  ['evidence', 'retention.ms', '3600000', 'set it to 86400000 or more'],
  ['events', 'min.insync.replicas', '1', 'on one broker only; set it to 2'],
  ['events', 'min.insync.replicas', '3', 'whenever a broker restarts; set it to 2'],
  ['events', 'unclean.leader.election.enable', 'true', 'set it to false'],
] as const)('names the remedy for %s with %s=%s', (topic, name, value, remedy) => {
  const found = checkTopic(topic, { config: { ...SOUND, [name]: value }, replicas: 3, wantedReplicas: 3 });
  expect(found).toEqual([expect.stringMatching(`${name}=${value}, so .*${remedy}$`)]);
});
