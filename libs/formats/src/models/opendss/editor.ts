import { InputError, LimitError } from '#domain';
import { MODEL_LIMITS } from '../model.js';
import type { ModelWarnings } from '../warnings.js';
import { Circuit, Element } from './circuit.js';
import { classNamed, hasNoBearing, indexOfAbbreviated } from './classes.js';
import type { Parameter } from './lexer.js';
import { excerpt, Setting } from './setting.js';

/** `like` copies an element's data, and leaves its connections and state alone. */
const NOT_COPIED = new Set(['bus1', 'bus2', 'bus', 'buses', 'enabled']);
const MAX_SETTINGS_PER_ELEMENT = 2000;

/** The commands that make and change elements. */
export class Editor {
  circuit = new Circuit();
  defaultHz = 60;
  private active?: Element;
  private assignments = 0;

  constructor(private readonly warnings: ModelWarnings) {}

  clear(): void {
    this.circuit = new Circuit();
    this.active = undefined;
  }

  create(label: string, place: string): void {
    const [className, name] = this.split(label, place);
    if (className.toLowerCase() === 'circuit') {
      if (this.circuit.name !== undefined) this.clear();
      this.circuit.name = name;
      this.circuit.frequencyHz = this.defaultHz;
      this.create('Vsource.source', place);
      return;
    }
    const elementClass = classNamed(className);
    const known = this.circuit.find(elementClass.name, name);
    const isRead = elementClass.properties.length > 0;
    if (known && isRead)
      this.warnings.add(known.label, 'defined twice; the second definition edits the first', 'small');
    if (!isRead && !hasNoBearing(elementClass)) this.warnings.add(label, 'this class is not modelled, and is left out');
    const baseHz = this.circuit.name === undefined ? this.defaultHz : this.circuit.frequencyHz;
    this.active = known ?? this.circuit.add(new Element(elementClass, name, place, baseHz));
  }

  select(label: string, place: string): Element {
    const [className, name] = this.split(label, place);
    this.active =
      className.toLowerCase() === 'circuit'
        ? this.circuit.find('Vsource', 'source')
        : this.circuit.find(classNamed(className).name, name);
    if (!this.active) throw new InputError(`${excerpt(label)} is not defined`, place);
    return this.active;
  }

  /** Gives the active element these values. One without a name belongs to the property after the last one set. */
  assign(parameters: readonly Parameter[], place: string, element = this.active): void {
    if (!element) throw new InputError('there is no element to continue', place);
    const { properties, name: className } = element.elementClass;
    if (properties.length === 0) return;
    let index = -1;
    for (const { name, value } of parameters) {
      index = name === undefined ? index + 1 : indexOfAbbreviated(properties, name);
      if (value === '') continue;
      const property: string | undefined = properties[index];
      if (property === undefined) {
        this.warnings.add(
          `${element.label} (${place})`,
          `${className} has no property ${excerpt(name ?? value)}; it is ignored`,
        );
        index = properties.length;
        continue;
      }
      const setting = new Setting(property, value, place, this.assignments);
      const copied = property === 'like' && this.circuit.referredTo(className, setting).settings;
      for (const added of copied ? copied.filter((one) => !NOT_COPIED.has(one.property)) : [setting])
        this.append(element, added, place);
    }
  }

  /** Counts work that a short script could otherwise multiply without end. */
  spend(assignments: number, place: string): void {
    this.assignments += assignments;
    if (this.assignments > MODEL_LIMITS.assignments)
      throw new LimitError(`more than ${MODEL_LIMITS.assignments} property values`, place);
  }

  private append(element: Element, setting: Setting, place: string): void {
    this.spend(setting.weight, place);
    element.weight += setting.weight;
    if (element.settings.push(setting) > MAX_SETTINGS_PER_ELEMENT) {
      throw new LimitError(`${element.label} has more than ${MAX_SETTINGS_PER_ELEMENT} property values`, place);
    }
  }

  private split(label: string, place: string): [className: string, name: string] {
    const dot = label.indexOf('.');
    if (dot < 0 && this.active && label !== '') return [this.active.elementClass.name, label];
    if (dot < 1 || dot === label.length - 1)
      throw new InputError(`expected Class.name, found ${excerpt(label)}`, place);
    return [label.slice(0, dot), label.slice(dot + 1)];
  }
}
