import { type Document, LineCounter, isAlias, isMap, isNode, isScalar, isSeq, parseDocument } from 'yaml';
import { InputError, LimitError, messageOf } from '#domain';
import { type Environment, substitute, valueOf } from './environment.js';
import { type SettingPath, formatPath, isNumberOrSwitch, isOnly } from './setting-shape.js';
import { syntaxAdvice } from './syntax-advice.js';

const MAX_NESTING = 32;
/** Counted with aliases expanded, since a few nested ones can stand for billions of values. */
const MAX_VALUES = 1_000_000;

/** A configuration file's YAML or JSON, which remembers where each setting stands. */
export class ConfigText {
  private readonly lines = new LineCounter();
  private readonly document: Document;
  private readonly anchors = new Map<string, unknown>();
  private valueCount = 0;

  constructor(
    text: string,
    private readonly name: string,
    private readonly environment: Environment,
  ) {
    try {
      this.document = parseDocument(text, { lineCounter: this.lines, prettyErrors: false });
    } catch (error) {
      throw new InputError(messageOf(error), name);
    }
    const { errors, warnings, contents } = this.document;
    // The parser would drop an unknown tag, and with it the start of a password such as !abc.
    const error = errors.at(0) ?? warnings.find(({ code }) => code === 'TAG_RESOLVE_FAILED');
    if (error) {
      const line = text.split('\n')[this.lines.linePos(error.pos[0]).line - 1];
      throw new InputError(syntaxAdvice(error, line), this.placeAt(error.pos[0]));
    }
    if (contents === null) throw new InputError('holds no settings; `faultline init MODEL` writes some', name);
  }

  read(): unknown {
    return this.readNode(this.document.contents, []) ?? {};
  }

  /** The file and line of a setting, or of the nearest section above it that is written down. */
  placeOf(path: SettingPath): string {
    if (path.length === 0) return this.name;
    const parent: unknown = this.document.getIn(path.slice(0, -1), true);
    const node = isMap(parent)
      ? parent.items.find(({ key }) => isScalar(key) && key.value === path.at(-1))?.key
      : this.document.getIn(path, true);
    return isNode(node) && node.range ? this.placeAt(node.range[0]) : this.placeOf(path.slice(0, -1));
  }

  private placeAt(offset: number): string {
    return `${this.name}:${this.lines.linePos(offset).line}`;
  }

  private readNode(node: unknown, path: SettingPath, depth = 0): unknown {
    if (depth > MAX_NESTING) throw new LimitError(`is nested more than ${MAX_NESTING} deep`, this.name);
    if (++this.valueCount > MAX_VALUES) throw new LimitError(`holds more than ${MAX_VALUES} values`, this.name);
    if (isAlias(node)) {
      if (!this.anchors.has(node.source))
        throw new InputError(`*${node.source} has no anchor above it`, this.placeOf(path));
      return this.readNode(this.anchors.get(node.source), path, depth + 1);
    }
    if (isNode(node) && node.anchor) this.anchors.set(node.anchor, node);
    if (isSeq(node)) return node.items.map((item, index) => this.readNode(item, [...path, index], depth + 1));
    if (isMap(node)) {
      const merged: [string, unknown][] = [];
      const own: [string, unknown][] = [];
      for (const pair of node.items) {
        const key = isScalar(pair.key) ? (pair.key.source ?? '') : String(pair.key);
        // In braces, YAML takes "VA:1", and the 5 of "1,5", for names without values.
        if (pair.value === null) {
          const advice = 'a colon needs a space after it, a decimal needs a point, and text with a comma needs quotes';
          throw new InputError(
            `${formatPath(path)}: an entry in the braces has no value; ${advice}`,
            this.placeOf(path),
          );
        }
        const value = this.readNode(pair.value, key === '<<' ? path : [...path, key], depth + 1);
        if (key === '<<')
          merged.push(
            ...[value]
              .flat()
              .reverse()
              .flatMap((map) => Object.entries(map ?? {})),
          );
        else if (value !== undefined) own.push([key, value]);
      }
      return Object.fromEntries([...merged, ...own]);
    }
    if (isScalar(node) && node.value === null && node.anchor) {
      throw new InputError(`${formatPath(path)}: a value that starts with & needs quotes`, this.placeOf(path));
    }
    if (!isScalar(node) || node.value === null) return undefined;
    if (typeof node.value !== 'string') return isOnly('string', path) ? node.source : node.value;
    const text = substitute(node.value, this.environment, () => `${this.placeOf(path)}: ${formatPath(path)}`);
    return text === node.value && !isNumberOrSwitch(path) ? text : valueOf(text, path);
  }
}
