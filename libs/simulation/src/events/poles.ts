import { type Contact, contactAmps, type Controller } from '../circuit/circuit.js';

/** Below this a contact is as good as dead, and opens without waiting for a zero. */
const DEAD_AMPS = 0.01;

export interface Command {
  atS: number;
  close: boolean;
}

/** Contacts that close together on command, and open one by one as their currents pass zero. */
export class Poles implements Controller {
  private readonly lastAmps: number[];

  constructor(
    private readonly contacts: readonly Contact[],
    private readonly commands: readonly Command[],
  ) {
    this.lastAmps = contacts.map(() => 0);
  }

  react(timeS: number, volts: Float64Array): boolean {
    const command = commandAt(this.commands, timeS);
    let changed = false;
    for (let index = 0; command && index < this.contacts.length; index++) {
      const contact = this.contacts[index];
      if (contact.closed === command.close) continue;
      const amps = contactAmps(contact, volts);
      if (!command.close && amps * this.lastAmps[index] >= 0 && Math.abs(amps) > DEAD_AMPS) continue;
      contact.closed = command.close;
      changed = true;
    }
    return changed;
  }

  follow(_timeS: number, volts: Float64Array): void {
    for (let k = 0; k < this.contacts.length; k++) this.lastAmps[k] = contactAmps(this.contacts[k], volts);
  }
}

export function commandAt(commands: readonly Command[], timeS: number): Command | undefined {
  return commands.findLast(({ atS }) => atS <= timeS);
}

export function closedFor(atS: number, durationS = Infinity): Command[] {
  return [
    { atS, close: true },
    { atS: atS + durationS, close: false },
  ];
}
