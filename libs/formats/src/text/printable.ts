const QUOTED_CHARACTERS = 60;

/** Text from a file, without the control characters that would move a cursor or reorder a line. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, '\ufffd');
}

/** Text from a file, short and safe enough to stand in a message. */
export function quoted(text: string): string {
  return `"${printable(text.slice(0, QUOTED_CHARACTERS))}${text.length > QUOTED_CHARACTERS ? '...' : ''}"`;
}
