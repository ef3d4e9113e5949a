import { type Contact, contactAmps, GROUND } from '../circuit/circuit.js';
import type { Actor } from '../circuit/stepper.js';
import type { Plant } from '../plant/plant.js';
import type { Switching } from '../scenario.js';
import { closedFor, Poles } from './poles.js';

// Impedances are per unit of the device's own rating.
const CAPACITOR = { resistance: 0.003, reactance: 0.001 };
const LOAD = { resistance: 0.9, reactance: 0.436 };
/** Draws six times its rated current at a power factor of 0.24 until it nears full speed. */
const MOTOR = { stator: 0.02, rotor: 0.02, reactance: 0.16, ratedSlip: 0.021, runUpS: 0.6, updateS: 0.004 };
const CORE = { resistance: 0.012, saturatedReactance: 0.2, kneeFlux: 1.15, residualFlux: [0.6, -0.3, -0.3] };

/** The rotor's resistance appears divided by the slip, which falls as the motor runs up. */
function motorRunUp(contacts: readonly Contact[], atS: number, baseOhm: number): Actor {
  let nextS = atS + MOTOR.updateS;
  return {
    react(timeS) {
      if (timeS < nextS) return false;
      const slip = Math.max(MOTOR.ratedSlip, 1 - (timeS - atS) / MOTOR.runUpS);
      nextS = slip > MOTOR.ratedSlip ? timeS + MOTOR.updateS : Infinity;
      for (const contact of contacts) contact.ohm = (baseOhm * MOTOR.rotor) / slip;
      return true;
    },
  };
}

/** A core draws nothing until its flux passes the knee, and is an air-cored coil until that current has died away. */
function saturableCore(contact: Contact, event: Switching, residualFlux: number, ratedFluxWb: number): Actor {
  let flux = residualFlux;
  const energised = (timeS: number): boolean => timeS >= event.atS && timeS < event.atS + (event.durationS ?? Infinity);
  return {
    react(timeS, volts) {
      const rising = flux * (volts[contact.from] - volts[contact.to]) > 0;
      const saturated = contact.closed
        ? contactAmps(contact, volts) * flux > 0
        : energised(timeS) && rising && Math.abs(flux) >= CORE.kneeFlux;
      if (saturated === contact.closed) return false;
      contact.closed = saturated;
      return true;
    },
    follow(timeS, volts, spanS) {
      if (energised(timeS) && !contact.closed) flux += (volts[contact.from] * spanS) / ratedFluxWb;
    },
  };
}

/** Wires in the device, behind open contacts, and returns what works them. */
export function switchingActors(plant: Plant, event: Switching): Actor[] {
  const { circuit, omegaRadS } = plant;
  const { nominalVolts } = plant.bus(event.bus);
  const nodes = [...plant.nodesAt({ bus: event.bus }).values()];
  const baseOhm = (nodes.length * nominalVolts ** 2) / event.ratingVa;
  const connect = (contactPu: number, resistancePu: number, reactancePu: number, far: () => number): Contact[] =>
    nodes.map((node) => {
      const inner = circuit.node();
      circuit.addBranch(inner, far(), resistancePu * baseOhm, (reactancePu * baseOhm) / omegaRadS);
      return circuit.addContact(node, inner, contactPu * baseOhm, false);
    });
  const poles = (contacts: Contact[]): Actor => new Poles(contacts, closedFor(event.atS, event.durationS));

  switch (event.kind) {
    case 'capacitor': {
      const plate = (): number => {
        const node = circuit.node();
        circuit.addCapacitor(node, GROUND, 1 / (omegaRadS * baseOhm));
        return node;
      };
      return [poles(connect(CAPACITOR.resistance, 0, CAPACITOR.reactance, plate))];
    }
    case 'load':
      return [poles(connect(LOAD.resistance, 0, LOAD.reactance, () => GROUND))];
    case 'motor': {
      const star = nodes.length === 3 ? circuit.node() : GROUND;
      const contacts = connect(MOTOR.rotor, MOTOR.stator, MOTOR.reactance, () => star);
      return [poles(contacts), motorRunUp(contacts, event.atS, baseOhm)];
    }
    case 'inrush':
      return connect(CORE.resistance, 0, CORE.saturatedReactance, () => GROUND).map((contact, limb) =>
        saturableCore(contact, event, CORE.residualFlux[limb], (Math.SQRT2 * nominalVolts) / omegaRadS),
      );
  }
}
