import { groupBy, LimitError } from '#domain';
import { quoted } from '../../text/index.js';
import { Fields } from '../fields.js';
import { MODEL_LIMITS, type ModelFile } from '../model.js';
import { localName, visitXml } from '../xml.js';

/** Classes that fill much of a file and say nothing of the network. */
const SKIPPED = /Limit|^Diagram|^TextDiagram|^Name|^Analog|^Discrete|^SvVoltage|^SvStatus/;

/** A line code or a container has thousands of referrers, so a search among more than this many is kept. */
const FEW_REFERRERS = 16;

/** `#_a1`, `_A1` and `urn:uuid:a1` are one object. */
function idOf(written: string): string {
  return written
    .slice(written.lastIndexOf('#') + 1)
    .replace(/^(?:urn:uuid:)?_?/, '')
    .toLowerCase();
}

/** An object, with its properties named without their class. */
export class CimObject extends Fields {
  readonly values = new Map<string, string>();
  /** The objects that name this one, with the property by which they do. */
  readonly referrers: [property: string, CimObject][] = [];
  readonly links = new Map<string, CimObject>();
  /** Empty while the object has only been named. */
  type = '';
  private found?: Map<string, CimObject[]>;

  constructor(
    readonly id: string,
    public file: string,
  ) {
    super();
  }

  get name(): string {
    return this.text('name', 'aliasName') ?? this.id;
  }

  get place(): string {
    return `${this.file}, ${this.type} ${quoted(this.name)}`;
  }

  get inService(): boolean {
    return this.flag('inService') ?? this.flag('normallyInService') ?? true;
  }

  /** The object that the first of these properties names, if the files hold it. */
  link(...properties: string[]): CimObject | undefined {
    return properties.map((property) => this.links.get(property)).find((target) => target?.type);
  }

  /** The objects of a class that name this one, in the order of their `sequenceNumber` or `endNumber`. */
  parts(type: string, property?: string): CimObject[] {
    const key = `${type} ${property}`;
    const known = this.found?.get(key);
    if (known) return [...known];
    const referrers = this.referrers.filter(
      ([by, part]) => part.type === type && (property === undefined || by === property),
    );
    const order = (part: CimObject): number => part.number('sequenceNumber', 'endNumber') ?? 0;
    const parts = [...new Set(referrers.map(([, part]) => part))].sort((a, b) => order(a) - order(b));
    if (this.referrers.length > FEW_REFERRERS) (this.found ??= new Map()).set(key, [...parts]);
    return parts;
  }

  protected value(name: string): unknown {
    return this.values.get(name);
  }
}

/** The objects of some RDF/XML files. A later file adds to, and overrules, what an earlier one said of an object. */
export class CimGraph {
  private readonly objects = new Map<string, CimObject>();
  private byType?: Map<string, CimObject[]>;

  add(file: ModelFile): void {
    let object: CimObject | undefined;
    let isLink = false;
    visitXml(file, {
      open: (name, attributes, depth) => {
        if (depth === 2) object = SKIPPED.test(name) ? undefined : this.describe(name, attributes, file.name);
        if (depth !== 3 || !object) return;
        const resource = attributes['rdf:resource'] ?? attribute(attributes, 'resource');
        isLink = resource !== undefined;
        if (resource !== undefined) this.relate(object, name.slice(name.indexOf('.') + 1), resource);
      },
      close: (name, text, depth) => {
        if (depth === 3 && !isLink && name !== 'IdentifiedObject.mRID')
          object?.values.set(name.slice(name.indexOf('.') + 1), text);
      },
    });
  }

  all(...types: string[]): CimObject[] {
    const byType = (this.byType ??= groupBy(this.objects.values(), ({ type }) => type));
    return types.flatMap((type) => byType.get(type) ?? []);
  }

  private describe(type: string, attributes: Record<string, string>, file: string): CimObject | undefined {
    const [defined, about] = [attribute(attributes, 'ID'), attribute(attributes, 'about')];
    const id = defined ?? about;
    if (id === undefined) return undefined;
    const object = this.objectOf(id, file);
    // Another profile may speak of an object by a parent class, such as Equipment.
    if (type !== 'Description' && (defined !== undefined || /^(?:|Equipment|Switch)$/.test(object.type)))
      Object.assign(object, { type, file });
    return object;
  }

  private relate(object: CimObject, property: string, resource: string): void {
    if (SKIPPED.test(property)) return;
    const [, className, literal] = /^http.*#([A-Z]\w*)(?:\.(\w+))?$/.exec(resource) ?? [];
    if (property === 'type' && className) object.type = className;
    else if (literal) object.values.set(property, literal);
    else {
      const target = this.objectOf(resource, object.file);
      object.links.set(property, target);
      target.referrers.push([property, object]);
    }
  }

  private objectOf(written: string, file: string): CimObject {
    const id = idOf(written);
    const known = this.objects.get(id);
    if (known) return known;
    if (this.objects.size >= MODEL_LIMITS.records)
      throw new LimitError(`more than ${MODEL_LIMITS.records} objects`, file);
    const object = new CimObject(id, file);
    this.objects.set(id, object);
    return object;
  }
}

function attribute(attributes: Record<string, string>, name: string): string | undefined {
  for (const key in attributes) if (localName(key) === name) return attributes[key];
  return undefined;
}
