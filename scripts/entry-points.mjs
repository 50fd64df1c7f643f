/** What users import: its name, its module in src/, and its place in dist/. package.json's "exports" lists the same. */
export const ENTRY_POINTS = [
  { name: 'castile', source: 'index', output: 'index' },
  { name: 'castile/fastify', source: 'entries/fastify', output: 'fastify/index' },
  { name: 'castile/server', source: 'entries/server', output: 'server/index' },
  { name: 'castile/nestjs', source: 'entries/nestjs', output: 'nestjs/index' },
  { name: 'castile/security', source: 'security/index', output: 'security/index' },
  { name: 'castile/testing', source: 'entries/testing', output: 'testing/index' },
  { name: 'castile/generated/v1', source: 'generated/v1', output: 'generated/v1' },
];
