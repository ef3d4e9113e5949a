import { InputError, LimitError } from '#domain';
import { MODEL_LIMITS } from '../model.js';
import type { ElementClass } from './classes.js';
import type { Setting } from './setting.js';

/** An object of a script. Its settings stay in order, since a later one may undo or reinterpret an earlier one. */
export class Element {
  readonly settings: Setting[] = [];
  /** The settings' weights together. */
  weight = 0;
  /** Conductors that `Open` has opened, counted from 1, by terminal. 0 stands for all. */
  readonly opened = new Map<number, Set<number>>();

  /** @param baseHz The default base frequency when it was made. */
  constructor(
    readonly elementClass: ElementClass,
    readonly name: string,
    readonly place: string,
    readonly baseHz: number,
  ) {}

  get label(): string {
    return `${this.elementClass.name}.${this.name}`;
  }

  get inService(): boolean {
    return (this.last('enabled')?.flag() ?? true) && ![...this.opened.values()].some((open) => open.has(0));
  }

  /** The latest setting of any of these properties. */
  last(...properties: string[]): Setting | undefined {
    return this.settings.findLast((setting) => properties.includes(setting.property));
  }

  required(property: string): Setting {
    const setting = this.last(property);
    if (!setting) throw this.error(`has no ${property}`);
    return setting;
  }

  error(reason: string): InputError {
    return new InputError(`${this.label} ${reason}`, this.place);
  }
}

/** What a script has defined since its last `Clear`. */
export class Circuit {
  name?: string;
  frequencyHz = 60;
  loadMultiplier = 1;
  earthModel = 'deri';
  voltageBasesKv: number[] = [];
  /** By bus name in lower case. */
  readonly positions = new Map<string, { x: number; y: number }>();
  /** Set when the script itself says that positions are latitude and longitude. */
  geographic = false;
  private readonly byClass = new Map<string, Map<string, Element>>();
  private size = 0;
  private referredWeight = 0;

  add(element: Element): Element {
    if (++this.size > MODEL_LIMITS.elements)
      throw new LimitError(`more than ${MODEL_LIMITS.elements} elements`, element.place);
    const named = this.byClass.get(element.elementClass.name) ?? new Map<string, Element>();
    this.byClass.set(element.elementClass.name, named.set(element.name.toLowerCase(), element));
    return element;
  }

  find(className: string, name: string): Element | undefined {
    return this.byClass.get(className)?.get(name.toLowerCase());
  }

  all(className: string): Element[] {
    return [...(this.byClass.get(className)?.values() ?? [])];
  }

  inService(className: string): Element[] {
    return this.all(className).filter((element) => element.inService);
  }

  /** The element that a setting names, as it stood then: OpenDSS copies a code's data when it is named. */
  referredTo(className: string, setting: Setting): Element {
    const element = this.find(className, setting.text);
    if (!element)
      throw setting.error(`names an unknown ${className.replace(/(?<=[a-z])(?=[A-Z])/, ' ').toLowerCase()}`);
    this.referredWeight += element.weight;
    if (this.referredWeight > MODEL_LIMITS.referredValues)
      throw new LimitError(
        `codes are named for more than ${MODEL_LIMITS.referredValues} property values`,
        setting.place,
      );
    const earlier = element.settings.findLastIndex(({ order }) => order < setting.order) + 1;
    if (earlier === 0 || earlier === element.settings.length) return element;
    const snapshot = new Element(element.elementClass, element.name, element.place, element.baseHz);
    for (const kept of element.settings.slice(0, earlier)) snapshot.settings.push(kept);
    return snapshot;
  }
}
