/** Control characters but the newline, and the marks that reorder or break a line. */
const UNPRINTABLE = /[^\n -~\xa0-\u2027\u202f-\u2065\u206a-\uffff]/g;

/** Spells out what a terminal would obey, in the way of JSON, which so keeps its meaning. */
export function asPlainText(text: string): string {
  return text.replace(UNPRINTABLE, (character) =>
    character < " "
      ? JSON.stringify(character).slice(1, -1)
      : `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}
