import { InputError } from '#domain';
import type { Monitor } from '#network';
import type { Random } from '#numerics';
import type { Contact, Controller, Tone } from '../circuit/circuit.js';
import type { Plant } from '../plant/plant.js';
import type { Fault, Pulse, ScenarioEvent } from '../scenario.js';
import { addFaultContacts, faultControllers, FaultMeter, pointOnWaveS } from './fault.js';
import { type Command, Poles } from './poles.js';
import { pulseAmps } from './pulse.js';
import { switchingControllers } from './switching.js';

/** Turns a scenario's events into contacts in the plant and the controllers that work them. */
export class EventSchedule {
  readonly controllers: Controller[] = [];
  readonly faults: { fault: Fault; contacts: Contact[]; meter: FaultMeter }[] = [];
  readonly pulses = new Map<Monitor, Pulse[]>();
  private readonly commands = new Map<Monitor, Command[]>();

  constructor(
    private readonly plant: Plant,
    private readonly events: readonly ScenarioEvent[],
  ) {
    for (const event of events.toSorted((a, b) => a.atS - b.atS)) this.add(event);
  }

  /** Fixes the faults' instants, which may depend on the steady state, and returns when the first event happens. */
  fix(fundamental: Tone, random: Random): number {
    const timesS = this.events.filter(({ kind }) => kind !== 'fault').map(({ atS }) => atS);
    for (const { fault, contacts, meter } of this.faults) {
      const atS = pointOnWaveS(contacts[0], fundamental, fault.atS, fault.onWaveDeg);
      this.controllers.push(
        ...faultControllers({ ...fault, atS }, contacts, this.plant.network.frequencyHz, random),
        meter,
      );
      timesS.push(atS);
    }
    return Math.min(...timesS);
  }

  private add(event: ScenarioEvent): void {
    switch (event.kind) {
      case 'fault': {
        const contacts = addFaultContacts(this.plant, event);
        this.faults.push({ fault: event, contacts, meter: new FaultMeter(contacts) });
        break;
      }
      case 'trip':
      case 'close':
        this.breakerCommands(this.plant.monitor(event.monitor)).push({ atS: event.atS, close: event.kind === 'close' });
        break;
      case 'pulse':
        this.addPulse(event);
        break;
      default:
        this.controllers.push(...switchingControllers(this.plant, event));
    }
  }

  private breakerCommands(monitor: Monitor): Command[] {
    const known = this.commands.get(monitor);
    if (known) return known;
    const contacts = [...this.plant.monitorContacts(monitor).values()];
    if (contacts.length === 0) throw new InputError('there is no breaker, as it watches no closed line', monitor.name);
    const commands: Command[] = [];
    this.commands.set(monitor, commands);
    this.controllers.push(new Poles(contacts, commands));
    return commands;
  }

  private addPulse(pulse: Pulse): void {
    const injector = this.plant.network.monitors.find(({ element }) => element.kind === 'injector');
    const monitor = this.plant.monitor(pulse.monitor ?? injector?.name);
    if (monitor.element.kind !== 'injector') throw new InputError('only an injector can send a pulse', monitor.name);
    const [node] = this.plant.nodesAt({ bus: monitor.bus }).values();
    this.pulses.set(monitor, [...(this.pulses.get(monitor) ?? []), pulse]);
    this.controllers.push({ inject: (timeS, nodeAmps) => void (nodeAmps[node] += pulseAmps([pulse], timeS)) });
  }
}
