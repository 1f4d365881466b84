// Columns that no field took, though their names suggest that one should have.

const ANSWER =
  /^(answer|response|reply|output|completion|solution|truth|gt|gold|golden|ideal|expected|reference|target)s?$/;
const INPUT =
  /^(question|prompt|instruction|input|premise|hypothesis|sentence|text|document|doc|passage|paragraph|article|context|support|evidence|background|scenario|snippet|schema|choice|option)s?$/;
/** The other arguments of the call that the question is from. */
const ARGUMENT = /^inputs?\./i;

/** The word that says what a column is: `answer` in `bestAnswer2` and `answer_text`, `time` in `response_time`. */
function nounOf(header: string): string {
  const words =
    header
      .replace(/([a-z])([A-Z])/g, '$1 $2')
      .toLowerCase()
      .match(/[a-z]{2,}/g) ?? [];
  const [last = '', before = ''] = words.toReversed();
  return last === 'text' && ANSWER.test(before) ? before : last;
}

export const looksLikeAnswer = (header: string): boolean =>
  !ARGUMENT.test(header) && ANSWER.test(nounOf(header));

export const looksLikeInput = (header: string): boolean =>
  ARGUMENT.test(header) ? nounOf(header) !== 'id' : INPUT.test(nounOf(header));
