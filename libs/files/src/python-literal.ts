// Pandas saves a list or a dict in a cell as Python prints it. If it was a NumPy array, as the
// lists of Parquet and Hugging Face datasets are, no commas part its entries.

const TOKEN = new RegExp(
  String.raw`\s*(?:` +
    [
      String.raw`u?(?<text>'[^'\\]*(?:\\.[^'\\]*)*'|"[^"\\]*(?:\\.[^"\\]*)*")`,
      String.raw`(?<number>-?\d+(?:\.\d*)?(?:e[+-]?\d+)?)(?![\w.-])`,
      String.raw`(?<word>None|True|False|nan)\b`,
      String.raw`dtype=(?:\w+|'[^']*')`,
      String.raw`(?<call>(?:array|np\.\w+)\()`,
      String.raw`(?<sign>[[\](){},:])`,
    ].join('|') +
    ')',
  'y',
);
const ESCAPE = /\\(?:x([\da-f]{2})|u([\da-f]{4})|U(000[\da-f]{5}|0010[\da-f]{4})|(.))/g;

const WORDS: Record<string, string> = { None: 'null', nan: 'null', True: 'true', False: 'false' };
const ESCAPED: Record<string, string> = {
  n: '\n',
  r: '\r',
  t: '\t',
  '\\': '\\',
  "'": "'",
  '"': '"',
};
const CLOSING: Record<string, string> = { '[': ']', '(': ')', '{': '}' };

const unescape = (text: string): string =>
  text.replace(ESCAPE, (whole, x?: string, u?: string, long?: string, letter: string = '') => {
    const digits = x ?? u ?? long;
    return digits ? String.fromCodePoint(parseInt(digits, 16)) : (ESCAPED[letter] ?? whole);
  });

/** The JSON for a Python literal, token by token. Parsing that is the test of its grammar. */
export function pythonToJson(literal: string): string | undefined {
  const source = literal.trimEnd();
  const open: { closing: string; json: string }[] = [];
  let [json, followsValue] = ['', false];
  const append = (part: string, isWhole: boolean) => {
    json += (followsValue ? ',' : '') + part;
    followsValue = isWhole;
  };
  for (TOKEN.lastIndex = 0; TOKEN.lastIndex < source.length;) {
    const groups = TOKEN.exec(source)?.groups;
    if (!groups) return undefined;
    const { text, number, word, call, sign = ',' } = groups;
    const closing = CLOSING[sign];
    if (text) append(JSON.stringify(unescape(text.slice(1, -1))), true);
    else if (number) append(number.replace(/\.(?!\d)/, '.0'), true);
    else if (word) append(WORDS[word] ?? '', true);
    else if (call) open.push({ closing: ')', json: '' });
    else if (closing) {
      append(sign === '{' ? '{' : '[', false);
      open.push({ closing, json: sign === '{' ? '}' : ']' });
    } else if (sign === ':') [json, followsValue] = [`${json}:`, false];
    else if (sign !== ',') {
      const closed = open.pop();
      if (closed?.closing !== sign) return undefined;
      [json, followsValue] = [json + closed.json, true];
    }
  }
  return json;
}
