import { SaxesParser } from 'saxes';
import { InputError, LimitError, messageOf } from '#domain';
import { decodeText, printable } from '../text/index.js';
import { MODEL_LIMITS, type ModelFile } from './model.js';

/** Names come without their namespace prefix. The root element is at depth 1. */
export interface XmlVisitor {
  open?(name: string, attributes: Record<string, string>, depth: number): void;
  /** `text` is what stands between the last tag and this one. */
  close?(name: string, text: string, depth: number): void;
}

export function localName(name: string): string {
  return name.slice(name.indexOf(':') + 1);
}

/** Streams a document. One with a DOCTYPE is refused, so no entity is defined and nothing is fetched. */
export function visitXml({ name, bytes }: ModelFile, visitor: XmlVisitor): void {
  if (bytes.length > MODEL_LIMITS.xmlBytes)
    throw new LimitError(`is over ${MODEL_LIMITS.xmlBytes / 2 ** 20} MiB`, name);
  const parser = new SaxesParser();
  const place = (): string => `${name} line ${parser.line}`;
  let [depth, text] = [0, ''];
  parser.on('doctype', () => {
    throw new InputError(
      'a DOCTYPE is not read, since its entities could name other files; export the model without one',
      place(),
    );
  });
  parser.on('error', (error) => {
    throw new InputError(
      `not readable as XML (${printable(
        messageOf(error)
          .replace(/^[\d:]+ /, '')
          .slice(0, 200),
      )})`,
      place(),
    );
  });
  parser.on('opentag', (tag) => {
    if (++depth > MODEL_LIMITS.nesting)
      throw new LimitError(`elements are nested more than ${MODEL_LIMITS.nesting} deep`, place());
    text = '';
    visitor.open?.(localName(tag.name), tag.attributes, depth);
  });
  parser.on('text', (more) => (text += more));
  parser.on('cdata', (more) => (text += more));
  parser.on('closetag', (tag) => visitor.close?.(localName(tag.name), text, depth--));
  parser.write(decodeText(bytes, name).trimStart()).close();
}
