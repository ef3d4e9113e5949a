import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { textFile } from '../../../../test/support/comtrade-text.js';
import { decodeText, parseDecimal, quoted, readTable } from './index.js';

describe('decodeText', () => {
  it.each([
    ['gbk', '东山变电站,220kV母线I_Ua,电流'],
    ['cp1251', 'Подстанция Южная,IA ВН,110кВ'],
    ['cp1251', 'ПС,ВН,НН'],
    ['cp866', 'Осциллограф,Ток фазы А'],
    ['cp1252', 'Estação São João,Übergabe – 20 °C'],
    ['utf16le', 'SUB,Süd,1999'],
    ['utf16be', 'SUB,Süd,1999'],
    ['utf8', 'SUB,터파크,1999'],
  ])('recognises %s in "%s"', (encoding, text) => {
    expect(decodeText(iconv.encode(text, encoding), 'f')).toBe(text);
    expect(decodeText(iconv.encode(text, encoding, { addBOM: true }), 'f')).toBe(text);
  });

  it('evens out line endings and drops padding', () => {
    expect(decodeText(textFile('f', 'a\r\nb\rc\r\r\nd\x1a\x1a').bytes, 'f')).toBe('a\nb\nc\nd');
  });

  it('refuses a binary file', () => {
    expect(() => decodeText(Uint8Array.of(80, 75, 3, 4, 0, 0, 8, 9, 7, 7), 'book.xlsx')).toThrow(
      /book.xlsx: this is a binary file/,
    );
  });
});

describe('readTable', () => {
  const read = (text: string) => readTable(textFile('t.csv', text).bytes, 't.csv');

  it.each([
    'from,km\na,1.5\nb,2.5',
    'from;km\na;1,5\nb;2,5',
    'from\tkm\na\t1,5\nb\t2,5',
    'from,\tkm\na,\t1.5\nb,\t2.5',
    'sep=;\nfrom;km\na;1.5\nb;2.5',
    '"from","km"\n"a","1,5"\n"b","2,5"',
    '# a note\n from , km \n\n a , 1.5 \n,\n b , 2.5e+000 \n',
  ])('reads %j', (text) => {
    const { rows, decimalComma } = read(text);
    expect(rows.map(({ cells }) => cells[0])).toEqual(['from', 'a', 'b']);
    expect(rows.slice(1).map(({ cells }) => parseDecimal(cells[1], decimalComma))).toEqual([1.5, 2.5]);
  });

  it('knows the line of each row', () => {
    expect(read('a,b\n\n\n1,2').rows.map(({ line }) => line)).toEqual([1, 4]);
  });

  it('does not take a thousands separator for a decimal comma', () => {
    expect(read('km,kw\n1.5,"1,200"').decimalComma).toBe(false);
  });

  it('names an unclosed quote', () => {
    expect(() => read('a,b\n"1,2\n3,4')).toThrow(/t.csv: not readable as CSV/);
  });
});

it.each(['', ' ', '0x10', '1e999', '1,5', '1.2.3', 'Infinity'])('parseDecimal takes %j for no number', (text) => {
  expect(parseDecimal(text)).toBeNaN();
});

it('keeps terminal controls out of messages', () => {
  expect(quoted('a\x1b[2Jb')).toBe('"a\ufffd[2Jb"');
});

describe('slips of an editor or a spreadsheet', () => {
  it('keeps UTF-8 that has one stray byte', () => {
    expect(decodeText(Buffer.concat([Buffer.from('Brücke,'), Buffer.from([0xe9, 0x0a])]), 'f')).toBe('Brücke,\ufffd\n');
  });

  it('does not drop a row that starts with an error as a comment', () => {
    const { rows } = readTable(Buffer.from('# a note, in words\n#,t\n#DIV/0!,2\n'), 'f');
    expect(rows.map(({ cells }) => cells[0])).toEqual(['#', '#DIV/0!']);
  });
});
