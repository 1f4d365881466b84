import { hash } from 'node:crypto';
import { toLines, useGroundTruth } from '../ground-truth.fixtures';

const { upload, browse } = useGroundTruth();

const [user, assistant, system] = ['user', 'assistant', 'system'].map((role) => (content) => ({
  role,
  content,
}));
const csv = (...rows) =>
  rows.map((cells) => cells.map((cell) => `"${cell.replaceAll('"', '""')}"`).join(',')).join('\n');
const json = JSON.stringify;

/** Imports a file, which must give these items and no warnings but those that match. */
async function expectItems(file, items, warnings = [], query = {}) {
  const { body } = await upload(Array.isArray(file) ? toLines(file) : file, query).expect(200);
  expect(body.errors).toEqual([]);
  expect(await browse()).toMatchObject(items);
  expect(body.warnings.map(({ message }) => message)).toEqual(
    warnings.map((part) => expect.stringContaining(part)),
  );
  return body;
}

describe('a question in two columns', () => {
  it('holds both, and the report names them', async () => {
    const { columns } = await expectItems(
      [
        { instruction: 'Sort these.', input: 'b, a', output: `['a', 'b']`, source: 'x' },
        { instruction: 'Greet me.', input: '', output: 'Hello.' },
        { instruction: 'Who?', context: 'Ada wrote it.', response: 'Ada.' },
      ],
      [
        { question: 'Sort these.\n\nb, a', answer: `['a', 'b']`, metadata: { source: 'x' } },
        { question: 'Greet me.' },
        { question: 'Who?\n\nAda wrote it.', answer: 'Ada.' },
      ],
    );
    expect(columns).toMatchObject({
      question: ['instruction', 'input', 'context'],
      answer: ['output', 'response'],
      metadata: ['source'],
    });
  });

  it('has its system prompt and earlier pairs as history', () =>
    expectItems(
      [
        {
          instruction: 'And then?',
          output: 'Bake.',
          system_prompt: 'Be brief.',
          history: [['First?', 'Knead.']],
        },
      ],
      [{ history: [system('Be brief.'), user('First?'), assistant('Knead.')] }],
    ));

  it('keeps a history that is no list of messages in metadata', () =>
    expectItems(
      'question,answer,history\nWhy?,So.,User: hi',
      [{ history: [], metadata: { history: 'User: hi' } }],
      ['"history" is not a list'],
    ));

  it('is one column if the user names one, with a word about the other', () =>
    expectItems(
      'instruction,input,output\nSort.,b a,a b',
      [{ question: 'Sort.', metadata: { input: 'b a' } }],
      ['"input" is kept in metadata'],
      { question: 'instruction' },
    ));
});

describe("a model's answer beside the truth", () => {
  it.each([
    ['answer', 'ground_truth'],
    ['response', 'reference'],
    ['actual_output', 'expected_output'],
    ['output', 'target'],
    ['prediction', 'answer'],
    ['Answer', 'Correct Answer'],
    ['response', 'ideal_response'],
    ['response', 'reference_response'],
    ['answer', 'gt_answer'],
    ['output', 'outputGold'],
  ])('is the candidate: %s and %s', (model, truth) =>
    expectItems(
      `question,${model},${truth}\nWhy?,Wrong,Right`,
      [{ answer: 'Right', candidate: 'Wrong' }],
      [`"${truth}" is taken for the right answer`],
    ),
  );

  it('is not the truth in a row that lacks one', () =>
    expectItems(
      [
        { question: 'One?', answer: 'Wrong', ground_truth: 'Right' },
        { question: 'Two?', answer: 'Wrong' },
      ],
      [{ answer: 'Right' }, { answer: null, candidate: 'Wrong' }],
      ['Row 1 and 1 more: "ground_truth" is taken', 'Row 2: "ground_truth" holds no answer'],
    ));

  it('is whichever column the user says', () =>
    expectItems('question,answer,ground_truth\nWhy?,A,B', [{ answer: 'A', candidate: 'B' }], [], {
      answer: 'answer',
      candidate: 'ground_truth',
    }));

  it('is the rejected one of a preference pair', () =>
    expectItems(
      [{ prompt: 'Why?', chosen: [assistant('Right')], rejected: { from: 'gpt', value: 'Wrong' } }],
      [{ answer: 'Right', candidate: 'Wrong' }],
      ['"chosen" is taken'],
    ));

  it('leaves the id that version 1 gave the row', () =>
    expectItems(
      'question,answer,response\nWhy?,Right,Wrong',
      [{ id: '843c9c982d2ab25cb8da' }],
      ['is taken'],
    ));
});

describe('multiple choice', () => {
  const [question, shown, texts] = [
    'Which?',
    'Which?\n\nA. Oat\nB. Pea\nC. Rye',
    ['Oat', 'Pea', 'Rye'],
  ];
  const labelled = texts.map((text, at) => ({ label: 'ABC'[at], text }));

  it.each([
    ['lettered columns', 'question,A,B,C,D,label\nWhich?,Oat,Pea,Rye,,B'],
    ['named columns', 'Question,Option 1,Option 2,Option 3,Correct option\nWhich?,Oat,Pea,Rye,B'],
    ['a list', [{ question, choices: texts, answer: 'B' }]],
    ['a list with its letters', [{ question, options: ['A)Oat', 'B)Pea', 'C)Rye'], answer: 'B' }]],
    [
      'an array in a cell',
      csv(['question', 'choices', 'answer'], [question, `['Oat' 'Pea' 'Rye']`, 'B']),
    ],
    ['an object', [{ question, options: { A: 'Oat', B: 'Pea', C: 'Rye' }, answer: 'B' }]],
    ['two lists', [{ question, choices: { text: texts, label: [...'ABC'] }, answerKey: 'B' }]],
    ['a stem', [{ question: { stem: question, choices: labelled }, answerKey: 'B' }]],
    [
      'a stem in a cell',
      csv(['question', 'answerKey'], [json({ stem: question, choices: labelled }), 'B']),
    ],
    ['scores', [{ input: question, target_scores: { Oat: 0, Pea: 1, Rye: 0 } }]],
    ['a question that shows them', [{ question: shown, choices: texts, answer: 'B' }]],
  ])('is read from %s', (_name, file) => expectItems(file, [{ question: shown, answer: 'B' }]));

  it('is read from a file with no header', () =>
    expectItems('Which?,Oat,Pea,Rye,B', [{ question: shown, answer: 'B' }], ['The last column'], {
      header: false,
    }));

  it('never has option A for its answer', () =>
    expectItems(
      'question,A,B,C,key\nWhich?,Oat,Pea,Rye,B',
      [{ question: shown, answer: null }],
      ['name that in the option answer: "key"'],
    ));

  it.each([
    [[1, 0], ['B', 'A'], 'with 0 for the first.'],
    [[1, 3], ['A', 'C'], 'with 1 for the first.'],
    [[1, 2], ['B', 'C'], 'The file does not show where it starts to count'],
    [[0, 3], ['0', '3'], 'names none of the options'],
  ])('with the numbers %j has the answers %j', (numbers, answers, warning) =>
    expectItems(
      numbers.map((answer, id) => ({ id, question, choices: texts, answer })),
      answers.map((answer) => ({ answer })),
      [warning],
    ),
  );

  it('counts a blank option too', () =>
    expectItems(
      'question,A,B,C,D,label\nq0,w,x,y,z,0\nq1,w,x,y,z,3\nq2,one,,three,four,2\nq3,,x,,z,3',
      [...'ADCD'].map((answer) => ({ answer })),
      ['with 0 for the first.', 'Row 4 and 1 more: An option before the last is blank'],
    ));

  it('takes a number for the text of an option where all of them are', () =>
    expectItems(
      [{ question, choices: [1.5, 12, 30], answer: 12 }],
      [{ question: 'Which?\n\nA. 1.5\nB. 12\nC. 30', answer: '12' }],
    ));

  it('is not what operands or settings are', () =>
    expectItems(
      [{ question: 'Sum?', a: 1, b: 2, answer: 3, options: { seed: 1 } }],
      [{ question: 'Sum?', answer: '3', metadata: { a: 1, b: 2, options: { seed: 1 } } }],
      ['"options" is not read', '"a" is kept'],
    ));
});

describe('a chat', () => {
  const call = { ...assistant(null), tool_calls: [{ id: 't', function: { name: 'find' } }] };
  const result = { role: 'tool', tool_call_id: 't', content: 'found' };

  it.each([
    [
      'ShareGPT',
      'conversations',
      (role, value) => ({ from: role === 'user' ? 'human' : 'gpt', value }),
    ],
    ['content parts', 'messages', (role, text) => ({ role, content: [{ type: 'text', text }] })],
    [
      'Gemini',
      'messages',
      (role, text) => ({ role: role === 'user' ? role : 'model', parts: [{ text }] }),
    ],
    [
      'LangChain',
      'input',
      (role, content) => ({ type: role === 'user' ? 'human' : 'ai', data: { content } }),
    ],
  ])('of %s ends in its question and answer', (_name, column, message) => {
    const chat = ['One?', '1', 'Two?', '2'].map((text, at) =>
      message(at % 2 ? 'assistant' : 'user', text),
    );
    const item = { history: [user('One?'), assistant('1')], question: 'Two?', answer: '2' };
    return expectItems([{ [column]: chat }], [item]);
  });

  it('is read from a cell', () =>
    expectItems(
      csv(
        ['messages'],
        [`[{'role': 'user', 'content': "Who's there?"}\n {'role': 'assistant', 'content': 'Me'}]`],
      ),
      [{ question: "Who's there?", answer: 'Me' }],
    ));

  it('is answered after its tool calls, which are kept', () =>
    expectItems(
      [
        {
          messages: [
            user('Where?'),
            { ...call, content: 'Let me see.' },
            result,
            assistant('Here.'),
          ],
        },
        { messages: [user('When?'), { ...call, content: 'Let me see.' }] },
        {
          messages: [
            user('Where?'),
            call,
            result,
            assistant('Here.'),
            user('Why?'),
            assistant('So.'),
          ],
        },
        {
          messages: [
            user('Who?'),
            assistant([{ type: 'tool_use', id: 't' }]),
            user([{ type: 'tool_result', tool_use_id: 't', content: 'Ada' }]),
            assistant('Ada.'),
          ],
        },
      ],
      [
        { question: 'Where?', answer: 'Here.', metadata: { messages: [{}, {}, result, {}] } },
        { question: 'When?', answer: null },
        { question: 'Why?', history: [{}, { ...call, content: '' }, result, {}] },
        { question: 'Who?', answer: 'Ada.' },
      ],
      ['Row 1 and 2 more: "messages" ends in more', 'Row 2: No answer was found'],
    ));

  it("keeps a model's reasoning, whatever the spelling of its role", () =>
    expectItems(
      [
        {
          messages: [
            user('Why?'),
            { role: ' Assistant ', content: 'So.', reasoning_content: 'Hm.' },
          ],
        },
      ],
      [{ answer: 'So.', metadata: { messages: [{}, { reasoning_content: 'Hm.' }] } }],
      ['ends in more'],
    ));

  it('keeps an image in metadata', () => {
    const image = { type: 'image_url', image_url: { url: 'https://example.com/a.png' } };
    return expectItems(
      [{ messages: [user([{ type: 'text', text: 'What?' }, image]), assistant('A pea.')] }],
      [{ question: 'What?', metadata: { messages: [{ parts: [image] }, {}] } }],
      ['an image'],
    );
  });

  it('may be all in a system message, or stand beside its first question', () =>
    expectItems(
      [
        { input: [system('Add 1 and 1.')], ideal: '2' },
        { prompt: 'Hi?', messages: [user('Hi?'), assistant('Hello.')] },
      ],
      [
        { question: 'Add 1 and 1.', answer: '2' },
        { question: 'Hi?', answer: 'Hello.' },
      ],
      ['its last system message'],
    ));

  it('is refused with its roles if none is the user', async () => {
    const { body } = await upload(json({ messages: [{ from: 'Ada', value: 'Hi' }] }));
    expect(body.errors[0].message).toContain('Its roles are: "Ada"');
  });
});

describe('several answers', () => {
  it.each([
    ['ideals', '{"input":"Q?","ideal":[1.50,"one and a half",1.50]}'],
    [
      'spans',
      [{ question: 'Q?', answers: { text: ['1.50', 'one and a half'], answer_start: [1, 9] } }],
    ],
    ['aliases', [{ question: 'Q?', answer: { value: '1.50', aliases: ['one and a half'] } }]],
    ['a cell', csv(['question', 'ground_truths'], ['Q?', `['1.50', 'one and a half']`])],
  ])('are read from %s', (_name, file) =>
    expectItems(file, [{ answer: '1.50', acceptedAnswers: ['one and a half'] }]),
  );

  it('are split at semicolons in a column of their own', () =>
    expectItems(
      'Question,Best Answer,Correct Answers\nQ?,a,a; b',
      [{ answer: 'a', acceptedAnswers: ['b'] }],
      ['semicolons'],
    ));

  const listed = csv(['question', 'answer'], ['Q?', `['a', 'b']`]);

  it('are not assumed of a cell that could be one answer', () =>
    expectItems(listed, [{ answer: `['a', 'b']` }], ['the option acceptedAnswers']));

  it('are read from the column that the user names', () =>
    expectItems(listed, [{ answer: 'a', acceptedAnswers: ['b'] }], [], {
      acceptedAnswers: 'answer',
    }));
});

it('lists as pandas writes them are lists', () =>
  expectItems(
    csv(
      ['question', 'answer', 'contexts', 'tags'],
      ['Q?', 'A', `['One, two.', "It's three."]`, `['a', 'b']`],
    ),
    [{ refs: ['One, two.', "It's three."], tags: ['a', 'b'] }],
  ));

describe('a row of several questions', () => {
  const qas = [
    {
      id: 'a',
      question: 'How long?',
      answers: [{ text: 'an hour', answer_start: 6 }, { text: 'hour' }],
    },
    { id: 'b', question: 'How hot?', answers: [], is_impossible: true },
  ];

  it('is an item for each of a paragraph', () =>
    expectItems(
      json({
        version: '2',
        data: [{ title: 'Peas', paragraphs: [{ context: 'Takes an hour.', qas }] }],
      }),
      [
        {
          id: 'a',
          answer: 'an hour',
          acceptedAnswers: ['hour'],
          refs: ['Takes an hour.'],
          metadata: { title: 'Peas' },
        },
        { id: 'b', answer: null, refs: ['Takes an hour.'] },
      ],
      ['holds no answer'],
    ));

  it('is an item for each turn', () =>
    expectItems(
      [
        { question_id: 7, turns: ['One?', 'Two?'], reference: ['1', '2'] },
        { question_id: 8, turns: ['Sing.', 'Louder.'] },
      ],
      [
        { id: '7-1', question: 'One?', answer: '1', history: [] },
        { id: '7-2', question: 'Two?', answer: '2', history: [user('One?'), assistant('1')] },
        { id: '8-1', answer: null },
        { id: '8-2', question: 'Louder.', history: [user('Sing.')] },
      ],
      ['Row 2: No answer'],
    ));

  it('loses only the question that is bad, and is refused if it would grow too large', async () => {
    const many = Array.from({ length: 40 }, () => qas[0]);
    const { body } = await upload(
      toLines([{ qas: [{ question: '' }, qas[0]] }, { context: 'x'.repeat(1_000_000), qas: many }]),
    );
    expect(body).toMatchObject({ imported: 1, rejected: 2 });
    expect(body.errors.map(({ message }) => message)).toEqual([
      'Row 1, column "question": is empty (question 1 of that row)',
      'Row 2 makes more than 32 MiB of items: split it',
    ]);
  });
});

describe('the export of a tracing tool', () => {
  it.each([
    ['LangSmith', [{ inputs: { question: 'Why?' }, outputs: { answer: 'So.' } }]],
    [
      'a LangSmith chat',
      [{ inputs: { messages: [user('Why?')] }, outputs: { message: assistant('So.') } }],
    ],
    ['LangSmith as CSV', 'input_question,output_answer\nWhy?,So.'],
    [
      'Langfuse',
      csv(['input', 'expectedOutput'], [json({ question: 'Why?' }), json({ answer: 'So.' })]),
    ],
    ['Langfuse with texts', csv(['input', 'expectedOutput'], ['Why?', 'So.'])],
    ['Braintrust', [{ input: { query: 'Why?' }, expected: 'So.' }]],
    ['a list named like a column', json({ inputs: [{ question: 'Why?', answer: 'So.' }] })],
  ])('is plain text from %s', (_name, file) =>
    expectItems(file, [{ question: 'Why?', answer: 'So.' }]),
  );

  it('keeps what else the call had', () =>
    expectItems(
      [
        {
          inputs: { question: 'Why?', context: 'Thus.', id: 3 },
          outputs: { answer: 'So.', cost: 2 },
        },
      ],
      [{ refs: ['Thus.'], metadata: { 'inputs.id': 3, outputs: { answer: 'So.', cost: 2 } } }],
      ['"outputs" holds more'],
    ));

  it('takes a shape that it does not know as JSON, and says so', () =>
    expectItems(
      '{"inputs":{"city":"Oslo","days":2},"outputs":{"rain":0.50}}',
      [{ question: '{"city":"Oslo","days":2}', answer: '{"rain":0.50}' }],
      ['"inputs" is a list or an object', '"outputs" is a list or an object'],
    ));

  it('leaves JSON alone where it is the text', () =>
    expectItems(csv(['question', 'answer'], ['{"text":"a"}', '{"answer":"b"}']), [
      { question: '{"text":"a"}', answer: '{"answer":"b"}' },
    ]));
});

it('a file of unknown columns is refused with them, though a row holds a known word', async () => {
  const { body } = await upload('Kind,Text\nremark,Fine.\nquestion,Why?\nremark,So.').expect(400);
  expect(body.error.message).toContain('Its columns are: "Kind", "Text"');
});

describe('a column that is left over', () => {
  it.each([
    [{ premise: 'P.', question: 'cause', answer: 'A' }, 'may need it: "premise"'],
    [{ inputs: { question: 'Q?', document: 'D' }, outputs: 'A' }, 'may need it: "inputs.document"'],
    [{ question: 'Q?', answer_1: 'a', answer_2: 'b', answer: '2' }, '"answer_1", "answer_2"'],
    [{ question: 'Q?', response: 'A', expertAnswer: 'B' }, 'an option: "expertAnswer"'],
  ])('gets a warning in %j', (row, warning) => expectItems([row], [{}], [warning]));

  it('gets none if it only describes the row', () =>
    expectItems('question,answer,response_time,question_type\nQ?,A,3,open', [{ answer: 'A' }]));
});

describe('a file that version 1 read correctly', () => {
  it.each(['[]', '[[]]', '[["a","b"]]', '[{"role":"admin","text":"x"}]'])(
    'still has the question %s',
    (question) => expectItems(csv(['input', 'output'], [question, '0']), [{ question }]),
  );

  it('still has an object for its question', () => {
    const question = json({ text: 'hi', lang: 'fr' });
    return expectItems(csv(['input', 'output'], [question, 'salut']), [{ question }], ['whole']);
  });

  it.each([
    ['context', 'c'],
    ['retrieved_contexts', ['c', 'd']],
    ['system_prompt', 'Be brief.'],
    ['chat_history', [user('Hi')]],
    ['accepted_answers', ['a', 'b']],
  ])('keeps its ids with a column %s', (column, value) => {
    const metadata = [typeof value === 'string' ? value : json(value)];
    const id = hash('sha256', json(['default', 'q', 'a', [], [], metadata])).slice(0, 20);
    return expectItems([{ question: 'q', answer: 'a', [column]: value }], [{ id }]);
  });
});
