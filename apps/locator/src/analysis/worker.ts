import { analyseEvent } from '#location';
import type { Network } from '#network';
import { rehearsal } from './rehearsal.js';
import type { Answer, Task } from './task.js';

const MOST_NETWORKS = 64;
/** The first location takes several times as long as a later one, while the compiler learns what is hot. */
const WARM_UP = { mostRuns: 3, mostMs: 1500 };

/** By version, the least recently used first. */
const networks = new Map<string, Network>();

export default function work({ group, ...task }: Task): Answer {
  const network = networks.get(task.modelVersion) ?? task.network;
  if (!network) return 'needs the network';
  networks.delete(task.modelVersion);
  networks.set(task.modelVersion, network);
  if (networks.size > MOST_NETWORKS) networks.delete(networks.keys().next().value!);

  const settings = { ...task, network };
  if (group) return analyseEvent(group, settings);
  const endMs = performance.now() + WARM_UP.mostMs;
  const invented = rehearsal(network);
  for (let run = 0; run < WARM_UP.mostRuns && performance.now() < endMs; run++) analyseEvent(invented, settings);
  return { trends: [] };
}
