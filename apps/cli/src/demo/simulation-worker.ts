import type { Network } from '#network';
import * as simulation from '#simulation';

export function simulate(task: { network: Network; scenario: simulation.Scenario }): simulation.Simulation {
  return simulation.simulate(task.network, task.scenario);
}

export function simulateBurst(task: {
  network: Network;
  scenario: simulation.BurstScenario;
}): simulation.BurstSimulation {
  return simulation.simulateBurst(task.network, task.scenario);
}
