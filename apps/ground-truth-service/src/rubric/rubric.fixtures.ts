export const RUBRIC = [
  { name: 'correct', kind: 'boolean', required: true, description: 'Is every claim true?' },
  { name: 'helpful', kind: 'scale', min: 1, max: 5 },
  { name: 'tone', kind: 'choice', options: ['warm', 'plain', 'curt'] },
];
