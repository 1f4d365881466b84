import { readTable } from './index';

const columns = { question: { aliases: ['input'], required: true }, answer: {}, history: {} };
const open = (file, more = {}) =>
  readTable([Buffer.from(file)], { columns: { ...columns, ...more } });

describe('the header', () => {
  it.each([
    ['Kind,Text\nquestion,Why?\nremark,So.', ['Kind', 'Text']],
    ['Kind,Text\nremark,So.\nQuestion?,Why?', ['Kind', 'Text']],
    ['Survey\n\nKind,Text\nquestion,Why?\nremark,So.', ['Kind', 'Text']],
    ['Kind,Text\n\nquestion,Why?\n\nremark,So.', ['Kind', 'Text']],
    ['Kind,Text\nquestion,\nremark,So.', ['Kind', 'Text']],
    [',Kind,Text\n0,question,Why?', ['1', 'Kind', 'Text']],
    ['Kind,Topic,Text\nquestion,history,Who?\nquestion,art,How?', ['Kind', 'Topic', 'Text']],
    ['Frage;Antwort\nWas ist, input, hier?;Nichts\nWarum?;Darum', ['Frage', 'Antwort']],
    ['Word\napple\nquestion\npear', ['Word']],
  ])('of %j is not the row that holds the name of a column', async (file, headers) => {
    expect(await open(file)).toMatchObject({
      headers,
      missing: [expect.stringContaining(`Its columns are: "${headers.join('", "')}"`)],
    });
  });

  it.each([
    'Survey\nquestion,notes\nWhy?,x',
    'Survey,,\nBy,Ada,\nquestion,notes,owner\nWhy?,x,y',
    'By,Ada\nOn,Monday\n\nquestion,notes\nWhy?,x',
    'By,Ada\nquestion,answer\nWhy?,So.',
    'By,Ada\nquestion,answer\nWhy?,So.\nquestion,answer\nHow?,So.',
    'Survey\nquestion\nWhy, then?\nHow, then?',
  ])('of %j is found under its title', async (file) => {
    expect((await open(file)).headers[0]).toBe('question');
  });

  it('comes with a warning if one word, right under other text, is all that marks it', async () => {
    expect((await open('Word\nquestion\npear')).warnings).toEqual([
      { row: 2, message: expect.stringContaining('title') },
    ]);
    expect((await open('Survey\n\nquestion\nWhy?')).warnings).toEqual([]);
  });

  it('is the row that has the column which the user chose', async () => {
    const question = { chosen: 'question', required: true };
    expect((await open('By,Ada\nquestion,notes\nWhy?,x', { question })).missing).toEqual([]);
  });
});
