import { Piscina } from 'piscina';
import { SURVEYED_PRIORS } from '#domain';
import type { Network } from '#network';
import { type Random, seededRandom } from '#numerics';
import type { Fleet } from '#runtime';
import {
  type BurstScenario,
  type BurstSimulation,
  drawAsBuilt,
  drawInService,
  ERROR_RANGES,
  perturbNetwork,
  type Scenario,
  type Simulation,
} from '#simulation';

/** Fixed, so that a feeder is wrong in the same way after a restart. */
const MODEL_ERROR_SEED = 7;

/** The demo's feeders as they really are, which is not quite as their models say. */
export class DemoSimulator {
  // A simulation takes up to a second, which the service's own thread cannot spare.
  private readonly pool = new Piscina({
    filename: new URL('./simulation-worker.js', import.meta.url).href,
    minThreads: 1,
    maxThreads: 1,
  });

  constructor(private readonly fleet: Fleet) {}

  network(feederId: string): Network {
    return perturbNetwork(this.fleet.get(feederId).network, SURVEYED_PRIORS, MODEL_ERROR_SEED);
  }

  simulate(feederId: string, scenario: Scenario): Promise<Simulation> {
    return this.pool.run(
      { network: this.network(feederId), scenario: { ...scenario, feederId } },
      { name: 'simulate' },
    );
  }

  /** With typical errors, and in whatever state it happens to be. */
  async simulateInService(
    feederId: string,
    scenario: Scenario,
    random: Random,
  ): Promise<Simulation & { network: Network }> {
    const built = drawAsBuilt(this.fleet.get(feederId).network, ERROR_RANGES.typical, seededRandom(MODEL_ERROR_SEED));
    const { network, conditions } = drawInService(built.network, ERROR_RANGES.typical, random);
    const task = { network, scenario: { ...scenario, ...conditions, recorders: built.recorders, feederId } };
    return { ...((await this.pool.run(task, { name: 'simulate' })) as Simulation), network };
  }

  /** Waves keep the model's speed, as they do once that has been calibrated. */
  simulateBurst(feederId: string, scenario: BurstScenario): Promise<BurstSimulation> {
    const { network } = this.fleet.get(feederId);
    return this.pool.run({ network, scenario: { ...scenario, feederId } }, { name: 'simulateBurst' });
  }

  close(): Promise<void> {
    return this.pool.destroy();
  }
}
