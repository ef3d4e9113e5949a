import type { YAMLError } from 'yaml';

const BY_CODE: Partial<Record<YAMLError['code'], string>> = {
  MULTIPLE_DOCS: 'a second document starts here; remove the ---',
  BAD_DQ_ESCAPE: 'a backslash in double quotes starts an escape; write the path with / or in single quotes',
  TAG_RESOLVE_FAILED: 'a value that starts with ! needs quotes',
};

const BY_LINE: [RegExp, string][] = [
  [/^\s*```/, 'a ``` line is Markdown; remove it'],
  [/^\s*(?:\/\/|\/\*|;)/, 'a comment starts with #'],
  [/^[\s-]*\w+:[^\s/]/, 'a colon needs a space after it'],
];

/** The parser's complaint in terms of what people mistype. The line itself is not shown, since it may hold a secret. */
export function syntaxAdvice({ code, message }: YAMLError, line: string): string {
  return BY_CODE[code] ?? BY_LINE.find(([pattern]) => pattern.test(line))?.[1] ?? message;
}
