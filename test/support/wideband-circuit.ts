import { EXACT_PRIORS, type ModelPriors } from '#domain';
import type { Network } from '#network';
import { Band, Circuit, type CircuitState, Parameters, Workspace, circuitModelOf } from '#network/wideband';
import { ONE } from '#numerics';

/** A whole network on a band of about 2 kHz, with its sources as impedances. */
export function widebandCircuit(network: Network, priors: ModelPriors = EXACT_PRIORS, state: CircuitState = {}) {
  const band = new Band(new Workspace(), {
    spanS: 0.04,
    mostHz: 5000,
    mostSamples: 128,
    steadyHz: [network.frequencyHz],
  });
  const parameters = new Parameters();
  const buses = network.buses.map(({ name }) => name);
  const model = circuitModelOf(
    { network, buses, state, band, window: { fromS: 0.003, toS: 0.04 }, priors, parameters },
    [],
  );
  const circuitAt = (values = new Float64Array(parameters.list.length)) => new Circuit(model, values);
  /** The voltage of every node for one ampere into a phase of a bus. */
  const transfer = (circuit: Circuit, bus: string, phase: 0 | 1 | 2) =>
    circuit.matrix.solve(new Map([[circuit.mesh.node({ bus, phase }), band.all.constant(ONE)]]));
  return { band, parameters: parameters.list, circuitAt, transfer };
}
